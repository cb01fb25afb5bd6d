#pragma once

#include "runtime/order/event_key.hpp"

#include <functional>
#include <string>

namespace tokenwarp {

enum class phase : std::uint8_t { fire, start, end, arrival };

/// One committed event.
struct trace_entry {
  event_key key;
  unit_id unit{};
  phase what = phase::fire;
  /// Neither is set for an arrival.
  transition_id transition{};
  std::string binding;

  // For the causality audit; Time Warp sets them.
  /// Names the firing. An arrival has the id of the firing that sent it.
  word firing_id = 0;
  /// Grows in the order in which the unit really processed its events.
  word sequence = 0;
};

/// Gets the entries in key order, one call at a time.
using trace_sink = std::function<void(const trace_entry&)>;

} // namespace tokenwarp
