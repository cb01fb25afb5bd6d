#pragma once

#include "runtime/engines/timewarp/gvt_token.hpp"
#include "runtime/statistics/live_values.hpp"

namespace tokenwarp {

class sampler;
class token_census;

/// One node's place in the ring that finds the GVT (Mattern's algorithm) and ends the run, as a state
/// machine.
///
/// Node 0 leads. It sends each wave off at once and asks its own workers last, so that a new GVT never waits
/// for them before it travels.
class gvt_ring {
public:
  /// What the node must do next, in this order.
  struct step {
    /// Only at the leader: the next stretch of the run's trace, in key order.
    std::vector<trace_entry> trace;
    /// The node's workers have saved their units. At the leader, `trace` ends at the snapshot's clock.
    bool saved = false;
    /// Only at the leader: what belongs in that snapshot of its sampler, and what a new sample says.
    std::vector<word> record;
    std::optional<live_values> live;
    /// Only at the leader: what all workers have answered to the latest `order`.
    std::optional<load_survey> survey;
    /// For each of the node's workers.
    std::optional<gvt_request> ask;
    /// For node `successor()`.
    std::optional<gvt_token> pass;
    /// The last wave has been here.
    bool ended = false;
  };

  gvt_ring(std::uint32_t node, std::uint32_t nodes, std::uint32_t workers);

  /// Only at the leader, before the start. It has the run sampled for `samples`, which must outlive it, and
  /// commits nothing past a decision that is still open.
  void sample_for(sampler& samples) { samples_ = &samples; }
  /// Likewise. It ends the run at the firing that passes the limit.
  void count_for(token_census& census) { census_ = &census; }

  /// Once every unit of every node is adopted. Only the leader has anything to do.
  step start();
  step receive(gvt_token token);
  step receive(gvt_answer answer);

  /// Only at the leader. It begins with the next GVT, unless one is being made already.
  void request_checkpoint() { wants_checkpoint_ = !held_at_; }

  /// Only at the leader, once the survey of the order before is in. It rides on the next `first` wave that no
  /// checkpoint needs.
  void order(balance_order next) { order_ = std::move(next); }

  [[nodiscard]] std::uint32_t successor() const { return (node_ + 1) % nodes_; }

  /// Only the leader knows these: the latest GVT's clock, the rounds it took, and the error that committed.
  [[nodiscard]] ticks committed_clock() const { return committed_clock_; }
  [[nodiscard]] std::uint64_t rounds() const { return rounds_; }
  [[nodiscard]] const std::optional<fault>& committed_fault() const { return committed_fault_; }

private:
  step launch(gvt_request request);
  step conclude();
  void take_census();
  gvt_request next_request();
  std::vector<ticks> points_below(event_key& gvt) const;
  gvt_request open_round(std::uint32_t round, const event_key& gvt, std::vector<ticks> points);

  std::uint32_t node_;
  std::uint32_t nodes_;
  std::uint32_t workers_;
  sampler* samples_ = nullptr;
  token_census* census_ = nullptr;
  /// The token stays here while answers are missing.
  gvt_token token_;
  std::uint32_t missing_answers_ = 0;
  ticks committed_clock_ = 0;
  std::uint64_t rounds_ = 0;
  std::optional<fault> committed_fault_;
  bool wants_checkpoint_ = false;
  /// The clock of the checkpoint that is being made.
  std::optional<ticks> held_at_;
  std::optional<balance_order> order_;
  bool order_has_turn_ = false;
};

} // namespace tokenwarp
