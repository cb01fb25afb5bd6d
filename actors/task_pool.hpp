#pragma once

#include "actors/doorbell.hpp"
#include "runtime/engines/reading.hpp"
#include "runtime/study/task_performer.hpp"
#include "runtime/transport/job.hpp"

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

namespace tokenwarp {

/// The threads of one process that do a study's tasks. They share each point's net while some need it.
class task_pool {
public:
  /// `spec` must outlive it. Throws `run_error`.
  task_pool(const job_spec& spec, std::uint32_t workers, doorbell::sleeper kind, engine_call engine = {});
  task_pool(const task_pool&) = delete;
  task_pool& operator=(const task_pool&) = delete;
  /// Drops the tasks that are not done.
  ~task_pool();

  /// Throws `run_error` if the study has no such point.
  void give(const study_task& task);

  /// Rings when there is an answer.
  doorbell& bell() { return bell_; }
  std::vector<task_answer> take_answers();

  /// Of the tasks that are done.
  node_reading reading();

private:
  struct shared_point {
    std::mutex loading;
    std::weak_ptr<const point_net> loaded;
  };

  void serve(std::uint32_t worker);
  std::optional<study_task> await_task();
  void load(std::uint32_t point, std::shared_ptr<const point_net>& into);
  void stop();

  const job_spec& spec_;
  engine_call engine_;
  std::vector<shared_point> points_;
  doorbell bell_;
  std::atomic<bool> is_stopping_ = false;

  std::mutex mutex_;
  std::condition_variable has_task_;
  std::deque<study_task> tasks_;
  std::vector<task_answer> answers_;
  node_reading reading_;

  std::vector<std::jthread> threads_;
};

} // namespace tokenwarp
