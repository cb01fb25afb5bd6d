#pragma once

#include "runtime/engines/timewarp/gvt_token.hpp"
#include "runtime/engines/timewarp/timewarp_worker.hpp"

namespace tokenwarp {

/// A worker's side of the GVT ring: it carries out what a wave announces, and decides when to answer.
class gvt_member {
public:
  /// What a wave leaves to the units. The answer waits for it, and for every newcomer to be restored, so no
  /// unit is between two workers when a round ends.
  struct chores {
    /// Each must `hand_over`.
    std::vector<unit_id> leaving;
    /// Every unit here must `save_unit`; `finish_saving` follows.
    bool saves = false;
  };

  gvt_member(timewarp_worker& worker, worker_id self) : worker_(worker), self_(self) {}

  chores receive(const gvt_request& request);

  /// Adds what is pooled, and lets the worker go on.
  void finish_saving(snapshot& out);

  /// `state` is what the worker's latest `advance` returned.
  [[nodiscard]] bool answer_is_due(worker_state state) const {
    return asked_ && (kind_ != wave::first || state == worker_state::waiting || worker_.wants_gvt()) &&
           !is_saving_ && !worker_.has_departures() && !worker_.has_newcomers();
  }

  /// Only when it is due. The worker may have batches ready afterwards.
  gvt_answer answer(worker_times times);

  /// After the last wave's request the worker must not advance or receive any more.
  [[nodiscard]] bool ended() const { return ended_; }

private:
  timewarp_worker& worker_;
  worker_id self_;
  bool asked_ = false;
  bool ended_ = false;
  bool is_saving_ = false;
  bool is_surveyed_ = false;
  wave kind_ = wave::first;
  std::uint32_t round_ = 0;
  gvt_answer answer_;
};

} // namespace tokenwarp
