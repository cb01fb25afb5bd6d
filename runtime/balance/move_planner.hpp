#pragma once

#include "runtime/engines/timewarp/migration.hpp"
#include "runtime/partition/unit_graph.hpp"

namespace tokenwarp {

/// Where the work is.
struct load_picture {
  /// By unit.
  std::span<const worker_id> owners;
  /// By worker.
  std::span<const std::uint32_t> node_of_worker;
  std::span<const double> speeds;
  /// Units that are not listed are idle.
  std::span<const unit_load> profile;
};

/// What migrating costs, as shares of the time for which it is expected to be of use.
struct move_prices {
  double per_plan = 0;
  double per_unit = 0;
};

/// Moves connected regions from the workers that take longest to those that have time. Empty unless the time
/// saved pays for the moves and for the messages across the new borders. Vertex `v` of `graph` is unit `v`.
std::vector<unit_move> plan_moves(const unit_graph& graph, const load_picture& load, move_prices prices);

} // namespace tokenwarp
