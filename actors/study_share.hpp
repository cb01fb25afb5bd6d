#pragma once

#include "actors/epoch_share.hpp"
#include "actors/task_pool.hpp"
#include "runtime/clock/pacer.hpp"
#include "runtime/clock/stopwatch.hpp"

namespace tokenwarp {

/// A share of an epoch of a study: it does the tasks that the coordinator sends, and needs no peers.
class study_share final : public epoch_share {
public:
  /// Throws `run_error`.
  study_share(epoch_order order, reporter tell)
      : order_(std::move(order)), tell_(std::move(tell)),
        pool_(order_.spec, order_.workers_of_node[order_.node], doorbell::sleeper::in_poll) {}

  bool obey(message& order) override {
    const auto* given = std::get_if<task_order>(&order);
    if (given != nullptr)
      pool_.give(given->task);
    return given != nullptr;
  }

  void report() override {
    for (task_answer& answer : pool_.take_answers())
      tell_(task_result{order_.epoch, std::move(answer), running_.seconds()});
    if (notes_.is_due())
      tell_(progress_note{order_.epoch, 0, 0, {}, pool_.reading()});
  }

  std::optional<node_reading> reading() override { return pool_.reading(); }
  doorbell* bell() override { return &pool_.bell(); }

private:
  epoch_order order_;
  reporter tell_;
  stopwatch running_;
  pacer notes_{reading_period};
  task_pool pool_;
};

} // namespace tokenwarp
