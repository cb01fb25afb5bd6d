#include "runtime/partition/bisect.hpp"

#include "model/base/errors.hpp"
#include "runtime/partition/disjoint_sets.hpp"

#include <metis.h>

#include <cmath>
#include <csignal>
#include <cstdlib>
#include <mutex>

namespace tokenwarp {
namespace {

static_assert(std::is_same_v<idx_t, std::int32_t>, "METIS must be built with 32-bit indices");

struct goal {
  double total_load = 0;
  double first_load = 0;
  /// How far the first side's load may be from that.
  double slack = 0;
};

/// A cut of no edge at all, if whole components happen to balance. METIS does not look for one.
std::optional<bisection> between_components(const unit_graph& graph, const goal& wanted) {
  disjoint_sets components(graph.size());
  for (std::uint32_t vertex = 0; vertex < graph.size(); ++vertex)
    graph.for_each_edge(vertex, [&](std::uint32_t other, std::int32_t) { components.join(vertex, other); });
  std::vector<double> loads(graph.size());
  std::vector<std::uint32_t> roots;
  for (std::uint32_t vertex = 0; vertex < graph.size(); ++vertex) {
    loads[components.least(vertex)] += graph.loads[vertex];
    if (components.least(vertex) == vertex)
      roots.push_back(vertex);
  }
  std::ranges::sort(roots, {}, [&](std::uint32_t root) { return std::pair{-loads[root], root}; });

  bisection sides(graph.size(), 1);
  double missing = wanted.first_load;
  for (const std::uint32_t root : roots) {
    if (loads[root] <= missing + wanted.slack && loads[root] < 2 * missing) {
      sides[root] = 0;
      missing -= loads[root];
    }
  }
  if (std::abs(missing) > wanted.slack)
    return std::nullopt;
  for (std::uint32_t vertex = 0; vertex < graph.size(); ++vertex)
    sides[vertex] = sides[components.least(vertex)];
  return sides;
}

/// One call of METIS at a time, after which the process is as it was. METIS seeds and draws from `rand`; and
/// it traps two signals, whose handlers it puts back without their flags, to be called only once.
class metis_turn {
public:
  metis_turn() {
    ::sigaction(SIGABRT, nullptr, &on_abort_);
    ::sigaction(SIGTERM, nullptr, &on_terminate_);
  }

  metis_turn(const metis_turn&) = delete;
  metis_turn& operator=(const metis_turn&) = delete;

  ~metis_turn() {
    ::sigaction(SIGABRT, &on_abort_, nullptr);
    ::sigaction(SIGTERM, &on_terminate_, nullptr);
    ::setstate(random_state_before_);
  }

private:
  static inline std::mutex one_at_a_time;

  std::scoped_lock<std::mutex> lock_{one_at_a_time};
  /// The size of the C library's own, so the numbers are the same.
  alignas(std::int32_t) std::array<char, 128> random_state_{};
  char* random_state_before_ = ::initstate(1, random_state_.data(), random_state_.size());
  struct sigaction on_abort_{};
  struct sigaction on_terminate_{};
};

/// Always two parts: asked for more, METIS prints to standard output when one of them comes out empty.
bisection by_metis(unit_graph graph, const goal& wanted) {
  std::array<idx_t, METIS_NOPTIONS> options{};
  METIS_SetDefaultOptions(options.data());
  options[METIS_OPTION_SEED] = 1;
  options[METIS_OPTION_UFACTOR] = std::max(1, static_cast<idx_t>(2000 * wanted.slack / wanted.total_load));
  const auto first_share = static_cast<real_t>(wanted.first_load / wanted.total_load);
  std::array<real_t, 2> shares{first_share, 1 - first_share};
  auto vertices = static_cast<idx_t>(graph.size());
  idx_t constraints = 1;
  idx_t parts = 2;
  idx_t cut = 0;
  bisection sides(graph.size());

  const metis_turn turn;
  if (METIS_PartGraphRecursive(&vertices, &constraints, graph.first_edge.data(), graph.neighbours.data(),
                               graph.loads.data(), nullptr, graph.traffic.data(), &parts, shares.data(),
                               nullptr, options.data(), &cut, sides.data()) != METIS_OK)
    throw run_error("METIS could not partition the net; it may have run out of memory");
  return sides;
}

/// The loaded vertices of a side, those first whose leaving would add the least to the cut.
std::vector<std::uint32_t> cheapest_to_move(const unit_graph& graph, const bisection& sides,
                                            std::int32_t side) {
  std::vector<std::uint32_t> vertices;
  std::vector<std::int64_t> costs(graph.size());
  for (std::uint32_t vertex = 0; vertex < graph.size(); ++vertex) {
    if (sides[vertex] != side || graph.loads[vertex] == 0)
      continue;
    vertices.push_back(vertex);
    graph.for_each_edge(vertex, [&](std::uint32_t other, std::int32_t traffic) {
      costs[vertex] += sides[other] == side ? traffic : -traffic;
    });
  }
  std::ranges::sort(vertices, {}, [&](std::uint32_t vertex) { return std::pair{costs[vertex], vertex}; });
  return vertices;
}

/// On small or lumpy graphs METIS can miss a balance that single moves reach.
void even_out(const unit_graph& graph, const goal& wanted, bisection& sides) {
  double excess = -wanted.first_load;
  for (std::uint32_t vertex = 0; vertex < graph.size(); ++vertex)
    excess += sides[vertex] == 0 ? graph.loads[vertex] : 0;
  const std::int32_t heavy = excess > 0 ? 0 : 1;
  excess = std::abs(excess);
  if (excess <= wanted.slack)
    return;
  for (const std::uint32_t vertex : cheapest_to_move(graph, sides, heavy)) {
    if (excess > wanted.slack && graph.loads[vertex] < 2 * excess) {
      sides[vertex] = 1 - heavy;
      excess -= graph.loads[vertex];
    }
  }
}

void leave_no_worker_idle(const unit_graph& graph, std::int32_t side, std::uint32_t workers,
                          bisection& sides) {
  std::uint32_t loaded = 0;
  for (std::uint32_t vertex = 0; vertex < graph.size(); ++vertex)
    loaded += sides[vertex] == side && graph.loads[vertex] > 0 ? 1 : 0;
  if (loaded >= workers)
    return;
  const std::vector<std::uint32_t> spare = cheapest_to_move(graph, sides, 1 - side);
  for (std::uint32_t i = 0; i < workers - loaded; ++i)
    sides[spare[i]] = side;
}

} // namespace

bisection bisect(const unit_graph& graph, std::array<std::uint32_t, 2> workers, double tolerance) {
  const double total = std::accumulate(graph.loads.begin(), graph.loads.end(), 0.0);
  const double per_worker = total / (workers[0] + workers[1]);
  const goal wanted{total, per_worker * workers[0],
                    tolerance * per_worker * std::min(workers[0], workers[1])};

  bisection sides(graph.size());
  if (auto whole = between_components(graph, wanted))
    sides = std::move(*whole);
  else if (!graph.neighbours.empty())
    sides = by_metis(graph, wanted);
  even_out(graph, wanted, sides);
  leave_no_worker_idle(graph, 0, workers[0], sides);
  leave_no_worker_idle(graph, 1, workers[1], sides);
  return sides;
}

} // namespace tokenwarp
