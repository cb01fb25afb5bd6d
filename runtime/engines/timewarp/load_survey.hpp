#pragma once

#include "runtime/engines/timewarp/migration.hpp"

#include <vector>

namespace tokenwarp {

/// What the load balancer wants to know. Every query but `none` also gets each worker's figures.
enum class load_query : std::uint8_t { none, workers, start_profile, take_profile };

/// From the load balancer to every worker, on a `first` wave.
struct balance_order {
  load_query query = load_query::none;
  /// No unit is named twice.
  std::vector<unit_move> moves;
};

struct worker_times {
  double busy_seconds = 0;
  double waiting_seconds = 0;

  bool operator==(const worker_times&) const = default;
};

/// Totals since the worker started.
struct worker_load {
  worker_id worker{};
  /// Words of history, undone ones included.
  std::uint64_t work = 0;
  /// Firings.
  std::uint64_t processed = 0;
  std::uint64_t rolled_back = 0;
  worker_times times;

  bool operator==(const worker_load&) const = default;
};

/// The answers to a `load_query`, in no special order.
struct load_survey {
  std::vector<worker_load> workers;
  /// Only after `take_profile`.
  std::vector<unit_load> units;
};

} // namespace tokenwarp
