#pragma once

#include "model/net/rule.hpp"

#include <algorithm>

namespace tokenwarp {

/// What the `during` clauses of a transition say at one clock.
struct window_state {
  bool is_open = true;
  /// When that may next change.
  ticks next_edge = never;
};

inline window_state window_state_at(const rule& source, const word* constants, ticks clock) {
  if (source.window_count == 0)
    return {};
  ticks closes = never;
  ticks opens = never;
  for (std::size_t i = 0; i < source.window_count; ++i) {
    const word* window = constants + source.windows_at + 3 * i;
    const auto period = static_cast<ticks>(window[0]);
    const auto begin = static_cast<ticks>(window[1]);
    const auto end = static_cast<ticks>(window[2]);
    const ticks into = clock % period;
    if (begin <= into && into < end)
      closes = std::min(closes, clock + (end - into));
    else if (begin < end)
      opens = std::min(opens, clock + (into < begin ? begin - into : period - into + begin));
  }
  return closes != never ? window_state{true, closes} : window_state{false, opens};
}

} // namespace tokenwarp
