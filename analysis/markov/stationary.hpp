#pragma once

#include "analysis/common/edge_lists.hpp"
#include "analysis/markov/chain_work.hpp"

#include <optional>

namespace tokenwarp::analysis {

/// A Markov chain as its balance equations need it.
struct balance_system {
  /// `produce(add)` calls `add(from, to, rate)` for each edge, and does the same when called again.
  template <class Produce>
  balance_system(state_id size, Produce produce) : outflow(size, 0) {
    incoming = edge_lists::gathered(size, [&](auto add) {
      std::ranges::fill(outflow, 0);
      produce([&](state_id from, state_id to, double rate) {
        if (from == to)
          return;
        add(to, from, rate);
        outflow[from] += rate;
      });
    });
  }

  /// What it takes, before it is built.
  static std::uint64_t bytes_for(std::uint64_t states, std::uint64_t edges) {
    return 24 * states + 12 * edges;
  }

  [[nodiscard]] state_id size() const { return incoming.size(); }

  [[nodiscard]] double inflow(state_id to, const double* shares) const {
    double sum = 0;
    incoming.for_each(to, [&](state_id from, double rate) { sum += shares[from] * rate; });
    return sum;
  }

  /// The share of all flow that these probabilities leave unbalanced.
  [[nodiscard]] double residual(const std::vector<double>& shares) const;

  /// Row `s` lists the states that lead to `s`, without `s` itself.
  edge_lists incoming;
  std::vector<double> outflow;
};

/// Iteration does not care for the digits of a probability below this.
inline constexpr double least_share = 1e-100;

/// Which probabilities have their digits: `bulk` leaves an error on each that swamps the very small.
enum class convergence : std::uint8_t { none, bulk, each };

/// The steady state of an irreducible chain. Throws `unsolved_error` if it cannot do as well as is `needed`.
std::vector<double> stationary(const balance_system& system, convergence needed, chain_work& work);

/// The same by the elimination of Grassmann, Taksar and Heyman, which subtracts nothing and so keeps even the
/// least probability exact to rounding. Empty if it would take more than `most_steps`, or too much memory.
std::optional<std::vector<double>> stationary_by_elimination(const balance_system& system, double most_steps,
                                                             chain_work& work);

/// Improves a guess by Gauss-Seidel sweeps, which BiCGStab accelerates: about so many for the bulk, and as
/// many again for the rest. It cannot tell how probability divides between parts that seldom exchange any.
convergence improve_by_iteration(const balance_system& system, std::vector<double>& shares,
                                 std::uint64_t sweeps, chain_work& work);

/// The same in turns with the aggregation of Koury, McAllister and Stewart, which settles that too.
convergence improve_by_aggregation(const balance_system& system, std::vector<double>& shares,
                                   std::uint64_t sweeps, chain_work& work);

} // namespace tokenwarp::analysis
