#pragma once

#include "runtime/partition/units.hpp"

#include <vector>

namespace tokenwarp {

/// The first worker of each unit: even loads and a small cut, by METIS, between nodes first.
/// Node `n` has the workers from `n * workers_per_node` on. Every worker gets a unit if there are enough.
std::vector<worker_id> place_units(const net& model, const unit_map& units, std::uint32_t nodes,
                                   std::uint32_t workers_per_node);

} // namespace tokenwarp
