#pragma once

#include "runtime/order/event_key.hpp"

#include <compare>
#include <string>

namespace tokenwarp {

/// An error of the model, at the event that it belongs to. A run reports the least one that commits.
struct fault {
  event_key key;
  unit_id unit{};
  /// Orders the errors of one unit at one event.
  std::uint32_t part = 0;
  std::string message;

  auto operator<=>(const fault&) const = default;
};

} // namespace tokenwarp
