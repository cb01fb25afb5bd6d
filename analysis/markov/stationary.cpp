#include "analysis/markov/stationary.hpp"

#include <fmt/core.h>

#include <cmath>

namespace tokenwarp::analysis {
namespace {

/// Elimination is tried first if ordering the states is quick, and taken if it needs about a second.
constexpr std::uint64_t most_edges_to_order_first = 400'000;
constexpr double quick_steps = 1e9;
/// Chains on which iteration is slow are often long and narrow, and those suit elimination.
constexpr std::uint64_t first_sweeps = 600;
constexpr std::uint64_t most_edges_to_order = 12'000'000;
constexpr double patient_steps = 1e11;
constexpr std::uint64_t most_sweeps = 25'000;
constexpr double worst_residual = 1e-10;

std::vector<double> solve_balance(const balance_system& system, convergence needed, chain_work& work) {
  const auto eliminate = [&](std::uint64_t most_edges, double most_steps) {
    std::optional<std::vector<double>> exact;
    if (system.incoming.targets.size() <= most_edges)
      exact = stationary_by_elimination(system, most_steps, work);
    return exact && system.residual(*exact) <= worst_residual ? exact : std::nullopt;
  };
  if (std::optional<std::vector<double>> exact = eliminate(most_edges_to_order_first, quick_steps))
    return *std::move(exact);
  std::vector<double> shares(system.size(), 1.0 / system.size());
  if (improve_by_aggregation(system, shares, first_sweeps, work) >= needed)
    return shares;
  if (std::optional<std::vector<double>> exact = eliminate(most_edges_to_order, patient_steps))
    return *std::move(exact);
  for (std::uint64_t sweeps = 2 * first_sweeps; sweeps < most_sweeps; sweeps *= 2)
    if (improve_by_aggregation(system, shares, sweeps, work) >= needed)
      return shares;
  throw unsolved_error(fmt::format("the chain does not converge: its probabilities have not settled after {} "
                                   "iterations, with a residual of {:.1e}",
                                   work.sweeps, system.residual(shares)));
}

} // namespace

double balance_system::residual(const std::vector<double>& shares) const {
  double unbalanced = 0;
  double flow = 0;
  for (state_id id = 0; id < size(); ++id) {
    unbalanced += std::abs(inflow(id, shares.data()) - shares[id] * outflow[id]);
    flow += shares[id] * outflow[id];
  }
  return flow == 0 ? 0 : unbalanced / flow;
}

std::vector<double> stationary(const balance_system& system, convergence needed, chain_work& work) {
  std::vector<double> shares = solve_balance(system, needed, work);
  work.residual = std::max(work.residual, system.residual(shares));
  return shares;
}

} // namespace tokenwarp::analysis
