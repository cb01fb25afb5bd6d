#include "actors/task_pool.hpp"

#include <system_error>

namespace tokenwarp {

task_pool::task_pool(const job_spec& spec, std::uint32_t workers, doorbell::sleeper kind, engine_call engine)
    : spec_(spec), engine_(std::move(engine)), points_(spec.study.points.size()), bell_(kind),
      reading_{fresh_series(), std::vector<worker_reading>(workers)} {
  threads_.reserve(workers);
  try {
    for (std::uint32_t worker = 0; worker < workers; ++worker)
      threads_.emplace_back([this, worker] { serve(worker); });
  } catch (const std::system_error& error) {
    stop();
    throw run_error("cannot start worker " + std::to_string(threads_.size()) + ": " + error.what());
  }
}

task_pool::~task_pool() {
  stop();
}

void task_pool::stop() {
  const std::scoped_lock lock{mutex_};
  is_stopping_ = true;
  has_task_.notify_all();
}

void task_pool::give(const study_task& task) {
  if (task.point >= points_.size())
    throw run_error("a task is for a point that the study does not have");
  const std::scoped_lock lock{mutex_};
  tasks_.push_back(task);
  has_task_.notify_one();
}

std::vector<task_answer> task_pool::take_answers() {
  bell_.answer();
  const std::scoped_lock lock{mutex_};
  return std::exchange(answers_, {});
}

node_reading task_pool::reading() {
  const std::scoped_lock lock{mutex_};
  return reading_;
}

std::optional<study_task> task_pool::await_task() {
  std::unique_lock lock{mutex_};
  has_task_.wait(lock, [this] { return is_stopping_ || !tasks_.empty(); });
  if (is_stopping_)
    return std::nullopt;
  const study_task next = tasks_.front();
  tasks_.pop_front();
  return next;
}

void task_pool::load(std::uint32_t point, std::shared_ptr<const point_net>& into) {
  const std::scoped_lock lock{points_[point].loading};
  // The net before is let go first, so that the two do not take memory at once.
  into = points_[point].loaded.lock();
  if (!into)
    points_[point].loaded = into = std::make_shared<const point_net>(
        spec_.file, spec_.study.options_at(point, spec_.options), spec_.settings.cuts);
}

void task_pool::serve(std::uint32_t worker) {
  const std::function<bool()> is_wanted = [this] { return !is_stopping_.load(std::memory_order_relaxed); };
  std::shared_ptr<const point_net> loaded;
  auto lap = [last = std::chrono::steady_clock::now()]() mutable {
    const auto before = std::exchange(last, std::chrono::steady_clock::now());
    return std::chrono::duration<double>(last - before).count();
  };
  while (const std::optional<study_task> task = await_task()) {
    const double waited_seconds = lap();
    task_answer answer{*task};
    try {
      load(task->point, loaded);
      answer = perform(*task, {*loaded, spec_.study.settings_at(task->point, spec_.settings),
                               spec_.study.is_sweep(), engine_, is_wanted});
    } catch (const run_cancelled&) {
      return;
    } catch (const std::bad_alloc&) {
      answer.failure = "out of memory";
    } catch (const std::exception& error) {
      answer.failure = error.what();
    }
    const std::scoped_lock lock{mutex_};
    worker_reading& own = reading_.workers[worker];
    own.committed = own.processed += answer.processed;
    own.simulating_seconds += lap();
    own.waiting_seconds += waited_seconds;
    answers_.push_back(std::move(answer));
    bell_.ring();
  }
}

} // namespace tokenwarp
