#pragma once

#include "runtime/balance/load_meter.hpp"
#include "runtime/partition/unit_graph.hpp"

#include <optional>

namespace tokenwarp {

struct balance_plan {
  /// Always has a query, so that a survey comes back.
  balance_order order;
  /// How long to wait before giving it.
  double wait_seconds = 0;
};

/// Decides when which units migrate, as a state machine: every survey is answered with the next order. It has
/// no clock but the seconds that the workers report. While the load is even it never looks at a unit.
class load_balancer {
public:
  /// `model` and `units` must outlive it. `owners` gives the first worker of every unit.
  load_balancer(const net& model, const unit_map& units, std::vector<worker_id> owners,
                std::span<const std::uint32_t> workers_of_node);

  static balance_plan start();

  /// Throws `run_error` if the survey does not fit the run.
  balance_plan receive(const load_survey& survey);

private:
  /// What the order that is under way is for.
  enum class stage : std::uint8_t { watching, starting_profile, profiling, moving, settling };

  /// Moves that have yet to show that they help.
  struct trial {
    double rate_before = 0;
    std::vector<unit_move> way_back;
    load_sample stretch{};
    double best_rate = 0;
    int samples = 0;
  };

  balance_plan watch(const load_sample& sample);
  balance_plan judge(const load_sample& sample);
  balance_plan decide(const std::vector<unit_load>& profile);
  [[nodiscard]] bool is_worth_planning(const std::vector<unit_load>& profile) const;
  balance_plan move(std::vector<unit_move> moves);
  balance_plan keep_watching();
  void scale_patience(double factor);

  const net* model_;
  const unit_map* units_;
  std::optional<unit_graph> graph_;
  std::vector<worker_id> owners_;
  std::vector<std::uint32_t> node_of_worker_;
  load_meter meter_;
  stage stage_ = stage::watching;

  /// The latest samples, as far back as they are uneven.
  load_sample uneven_;
  int uneven_samples_ = 0;
  /// The seconds that an imbalance must have lost before it is looked into.
  double patience_seconds_;
  std::optional<trial> trial_;

  double seconds_per_move_;
  /// Of the migration that is under way.
  std::size_t moving_units_ = 0;
  double moving_seconds_ = 0;
};

} // namespace tokenwarp
