#pragma once

#include "runtime/engines/conservative/outlook.hpp"

#include <algorithm>

namespace tokenwarp {

/// How far a worker may run ahead of the GVT. One that nothing holds back would otherwise fill its
/// neighbour's queue, keep its whole trace, and be at the horizon when a checkpoint is wanted.
///
/// The length follows the GVT's strides, so it suits any time scale, and is the same on every worker.
class run_ahead_limit {
public:
  void start_at(ticks clock) { gvt_ = clock; }

  void follow(ticks gvt) {
    if (gvt <= gvt_)
      return;
    length_ = std::max(length_ - length_ / 4, std::min(gvt - gvt_, last_tick / strides) * strides);
    gvt_ = gvt;
  }

  [[nodiscard]] ticks last_clock() const { return later_by(gvt_, length_); }

private:
  static constexpr ticks strides = 16;

  ticks gvt_ = 0;
  ticks length_ = 0;
};

} // namespace tokenwarp
