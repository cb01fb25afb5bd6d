#include "actors/epoch_runner.hpp"

#include "actors/study_share.hpp"
#include "model/base/errors.hpp"
#include "runtime/logging/log.hpp"

namespace tokenwarp {

void epoch_runner::obey(incarnation coordinator, message order) {
  const std::optional<epoch_id> epoch = epoch_of(order);
  if (auto* next = std::get_if<epoch_order>(&order)) {
    drop();
    log_info("job " + next->job + ": working as node " + std::to_string(next->node + 1) + " of " +
             std::to_string(next->workers_of_node.size()));
    coordinator_ = coordinator;
    begin(std::move(*next));
  } else if (!epoch) {
    log_warning("ignored an unexpected message from the coordinator");
  } else if (!share_ || epoch_ != *epoch) {
    log_debug("ignored a message of a past epoch");
  } else if (std::holds_alternative<end_order>(order)) {
    drop();
  } else {
    attempt([&] {
      if (!share_->obey(order))
        log_warning("ignored an order that has no place at this point of the epoch");
    });
  }
}

void epoch_runner::begin(epoch_order order) {
  epoch_ = order.epoch;
  job_ = order.job;
  const auto tell = [this](const message& news) { control_.send(coordinator_, news); };
  attempt([&] {
    if (order.spec.is_study())
      share_ = std::make_unique<study_share>(std::move(order), tell);
    else
      share_ = std::make_unique<run_share>(std::move(order), access_, loader_, tell);
  });
}

void epoch_runner::work() {
  if (share_)
    attempt([this] { share_->report(); });
  control_.flush();
  if (share_ && watcher_ && readings_.is_due())
    if (const std::optional<node_reading> reading = share_->reading())
      watcher_(*reading);

  if (doorbell* bell = share_ && !has_failed_ ? share_->bell() : nullptr)
    bell->sleep_in([this](int descriptor) { control_.wait(progress_period, descriptor); });
  else if (!loader_.wait(progress_period))
    control_.wait(progress_period);
}

void epoch_runner::drop() {
  loader_.abandon();
  has_failed_ = false;
  if (!share_)
    return;
  show_last_reading();
  // The actors must end on this thread, and a million of them take a while: another keeps the link alive.
  std::promise<void> dropped;
  std::future<void> pulse = std::async(std::launch::async, [this, over = dropped.get_future()] {
    while (over.wait_for(progress_period) != std::future_status::ready)
      control_.flush();
  });
  share_.reset();
  dropped.set_value();
  pulse.get();
}

void epoch_runner::show_last_reading() {
  std::optional<node_reading> reading = share_->reading();
  if (!watcher_ || !reading)
    return;
  for (worker_reading& idle : reading->workers) {
    idle.history_bytes = idle.units = 0;
    idle.lead = 0;
  }
  watcher_(*reading);
}

void epoch_runner::attempt(const std::function<void()>& step) {
  if (has_failed_)
    return;
  try {
    step();
  } catch (const std::exception& error) {
    has_failed_ = true;
    loader_.abandon();
    const bool bad_model = dynamic_cast<const model_error*>(&error) != nullptr;
    const std::string cause =
        dynamic_cast<const std::bad_alloc*>(&error) != nullptr
            ? "out of memory on a node: the net is too large, or a place grows without bound; add "
              "nodes or memory, or lower --max-tokens"
            : error.what();
    log_warning("job " + job_ + ": " + cause);
    control_.send(coordinator_, node_failed{epoch_, {cause, bad_model}});
  }
}

} // namespace tokenwarp
