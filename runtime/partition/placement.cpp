#include "runtime/partition/placement.hpp"

#include "runtime/partition/bisect.hpp"

#include <algorithm>
#include <bit>
#include <map>

namespace tokenwarp {
namespace {

/// How far a worker's load may lie above the mean.
constexpr double imbalance = 0.01;

struct worker_range {
  std::uint32_t first = 0;
  std::uint32_t count = 0;
};

struct halving {
  std::uint32_t workers_per_node = 1;
  double tolerance = 0;
  std::vector<worker_id>* placement = nullptr;

  /// Halves the nodes while there are several, and then the workers of each.
  void spread(const unit_graph& graph, worker_range workers) const {
    if (workers.count == 1) {
      for (const unit_id unit : graph.units)
        (*placement)[index_of(unit)] = worker_id{workers.first};
      return;
    }
    const std::uint32_t block = workers.count > workers_per_node ? workers_per_node : 1;
    const std::uint32_t half = workers.count / block / 2 * block;
    const bisection sides = bisect(graph, {half, workers.count - half}, tolerance);
    spread(side_of(graph, sides, 0), {workers.first, half});
    spread(side_of(graph, sides, 1), {workers.first + half, workers.count - half});
  }
};

/// Where most of its traffic is, among the units before it.
worker_id busiest_neighbour(const unit_graph& graph, std::uint32_t unit,
                            const std::vector<worker_id>& placement) {
  std::map<worker_id, std::int64_t> traffic_with{{placement[unit], 0}};
  graph.for_each_edge(unit, [&](std::uint32_t other, std::int32_t traffic) {
    if (other < unit)
      traffic_with[placement[other]] += traffic;
  });
  return std::ranges::max_element(traffic_with, {}, [](const auto& entry) { return entry.second; })->first;
}

} // namespace

std::vector<worker_id> place_units(const net& model, const unit_map& units, std::uint32_t nodes,
                                   std::uint32_t workers_per_node) {
  std::vector<worker_id> placement(units.count);
  const std::uint32_t workers = nodes * workers_per_node;
  if (workers <= 1)
    return placement;

  const unit_graph graph = graph_of(model, units);
  if (units.active_count > workers) {
    const auto levels = static_cast<double>(std::bit_width(nodes - 1) + std::bit_width(workers_per_node - 1));
    halving{workers_per_node, imbalance / levels, &placement}.spread(graph, {0, workers});
  } else {
    // One each, and node by node in turn, so that no node is idle while another has two.
    for (std::uint32_t unit = 0; unit < std::min(units.count, workers); ++unit)
      placement[unit] = worker_id{unit % nodes * workers_per_node + unit / nodes};
  }
  for (std::uint32_t unit = std::max(units.active_count, workers); unit < units.count; ++unit)
    placement[unit] = busiest_neighbour(graph, unit, placement);
  return placement;
}

} // namespace tokenwarp
