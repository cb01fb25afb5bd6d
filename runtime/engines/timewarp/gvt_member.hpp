#pragma once

#include "runtime/engines/timewarp/gvt_token.hpp"
#include "runtime/engines/timewarp/timewarp_worker.hpp"

namespace tokenwarp {

/// A worker's side of the GVT ring: it commits what a wave announces, and decides when to answer.
class gvt_member {
public:
  explicit gvt_member(timewarp_worker& worker) : worker_(worker) {}

  void receive(const gvt_request& request);

  /// `state` is what the worker's latest `advance` returned.
  [[nodiscard]] bool answer_is_due(worker_state state) const {
    return asked_ && (kind_ != wave::first || state == worker_state::waiting || worker_.wants_gvt());
  }

  /// Only when it is due. The worker may have batches ready afterwards.
  gvt_answer answer();

  /// After the last wave's request the worker must not advance or receive any more.
  [[nodiscard]] bool ended() const { return ended_; }

private:
  timewarp_worker& worker_;
  bool asked_ = false;
  bool ended_ = false;
  wave kind_ = wave::first;
  std::uint32_t round_ = 0;
  std::vector<trace_entry> committed_;
};

} // namespace tokenwarp
