#include "analysis/markov/stationary.hpp"
#include "runtime/partition/disjoint_sets.hpp"

#include <absl/container/btree_map.h>

#include <cmath>

namespace tokenwarp::analysis {
namespace {

/// Iteration loses about as many digits as the share of a block's flow that leaves it has zeros.
constexpr double weak_coupling = 1e-5;
/// Of each block's probability, against itself.
constexpr double settled_correction = 1e-10;
/// Iteration alone may stall for as long as the blocks are out of balance.
constexpr std::uint64_t sweeps_between_corrections = 100;
/// A block that has been given far too little shows only once the small probabilities have their digits.
constexpr std::uint64_t sweeps_to_uncover = 4000;

/// Calls `visit(from, to, flow)` for each edge. The flow is 0 where it has no digits.
template <class Visit>
void for_each_flow(const balance_system& system, const std::vector<double>& shares, Visit visit) {
  for (state_id to = 0; to < system.size(); ++to)
    system.incoming.for_each(to, [&](state_id from, double rate) {
      visit(from, to, shares[from] < least_share ? 0 : shares[from] * rate);
    });
}

/// Sets of states that probability seldom enters or leaves: because the rates between them are low, or
/// because the way leads through unlikely states.
class weak_blocks {
public:
  /// Starts from single states, and joins each block that is often left to the one that feeds it most.
  weak_blocks(const balance_system& system, const std::vector<double>& shares)
      : size_(system.size()), of_state_(system.size()) {
    std::iota(of_state_.begin(), of_state_.end(), 0);
    for (state_id before = 0; size_ > 1 && size_ != before;) {
      before = size_;
      join_to_feeders(traffic_of_blocks(system, shares));
    }
  }

  [[nodiscard]] state_id size() const { return size_; }
  [[nodiscard]] state_id of(state_id state) const { return of_state_[state]; }

private:
  struct traffic {
    /// From its states, and the part of that which leaves it.
    double all_flow = 0;
    double leaving_flow = 0;
    double feeder_flow = -1;
    state_id feeder = no_state;
  };

  [[nodiscard]] std::vector<traffic> traffic_of_blocks(const balance_system& system,
                                                       const std::vector<double>& shares) const {
    std::vector<traffic> found(size_);
    for_each_flow(system, shares, [&](state_id from, state_id to, double flow) {
      found[of(from)].all_flow += flow;
      if (of(from) == of(to))
        return;
      found[of(from)].leaving_flow += flow;
      if (traffic& fed = found[of(to)]; flow > fed.feeder_flow) {
        fed.feeder_flow = flow;
        fed.feeder = of(from);
      }
    });
    return found;
  }

  void join_to_feeders(const std::vector<traffic>& blocks) {
    disjoint_sets joined(size_);
    for (state_id id = 0; id < size_; ++id)
      if (const traffic& block = blocks[id];
          block.feeder != no_state && block.leaving_flow >= weak_coupling * block.all_flow)
        joined.join(id, block.feeder);
    std::vector<state_id> renumbered(std::exchange(size_, 0));
    for (state_id id = 0; id < renumbered.size(); ++id)
      renumbered[id] = joined.least(id) == id ? size_++ : renumbered[joined.least(id)];
    for (state_id& block : of_state_)
      block = renumbered[block];
  }

  state_id size_;
  std::vector<state_id> of_state_;
};

/// Gives each block the probability that the chain between the blocks calls for. Returns the greatest
/// relative change, or nothing if the flows between them are too small to tell.
std::optional<double> rebalance(const balance_system& system, const weak_blocks& blocks,
                                std::vector<double>& shares, chain_work& work) {
  std::vector<double> masses(blocks.size());
  for (state_id id = 0; id < system.size(); ++id)
    masses[blocks.of(id)] += shares[id];
  absl::btree_map<std::pair<state_id, state_id>, double> flows;
  for_each_flow(system, shares, [&](state_id from, state_id to, double flow) {
    if (blocks.of(from) != blocks.of(to) && flow > 0)
      flows[{blocks.of(from), blocks.of(to)}] += flow;
  });
  const held_memory held(work, 3 * balance_system::bytes_for(blocks.size(), flows.size()));
  const balance_system between(blocks.size(), [&](auto add) {
    for (const auto& [ends, flow] : flows)
      add(ends.first, ends.second, flow / masses[ends.first]);
  });
  if (components(between.incoming).size() > 1)
    return std::nullopt;

  const std::vector<double> wanted = stationary(between, convergence::each, work);
  double correction = 0;
  for (state_id block = 0; block < blocks.size(); ++block)
    correction = std::max(correction, std::abs(wanted[block] / masses[block] - 1));
  for (state_id id = 0; id < system.size(); ++id)
    shares[id] *= wanted[blocks.of(id)] / masses[blocks.of(id)];
  return correction;
}

} // namespace

convergence improve_by_aggregation(const balance_system& system, std::vector<double>& shares,
                                   std::uint64_t sweeps, chain_work& work) {
  const std::uint64_t first_sweep = work.sweeps;
  for (std::uint64_t turn = sweeps;; turn = sweeps_between_corrections) {
    const convergence within = improve_by_iteration(system, shares, turn, work);
    const std::uint64_t spent = work.sweeps - first_sweep;
    // This takes less memory than the iteration has just had.
    const weak_blocks blocks(system, shares);
    if (blocks.size() == 1) {
      if (within != convergence::bulk || spent >= sweeps_to_uncover)
        return within;
      continue;
    }
    const std::optional<double> correction = rebalance(system, blocks, shares, work);
    if (within == convergence::each && correction && *correction <= settled_correction)
      return within;
    if (spent >= 2 * sweeps || (within == convergence::each && !correction))
      return convergence::none;
  }
}

} // namespace tokenwarp::analysis
