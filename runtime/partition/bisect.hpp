#pragma once

#include "runtime/partition/unit_graph.hpp"

#include <array>

namespace tokenwarp {

/// Cuts little traffic, and gives each side a load in proportion to its `workers`, missing that by at most
/// the share `tolerance` where the loads allow. The graph has at least as many vertices with a load as there
/// are workers, and so has each side.
bisection bisect(const unit_graph& graph, std::array<std::uint32_t, 2> workers, double tolerance);

} // namespace tokenwarp
