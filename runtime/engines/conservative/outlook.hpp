#pragma once

#include "runtime/order/event_key.hpp"

namespace tokenwarp {

/// A clock some time later, where either may be `never`. The clock may lie before 0.
inline ticks later_by(ticks clock, ticks delay) {
  return clock > never - delay ? never : clock + delay;
}

/// What a worker can say of the next message that it will send.
struct outlook {
  /// It is not below this key, unless a message that is yet to come causes it.
  event_key unprompted = event_key::infinity();
  /// Then it is at least this much later than that message.
  ticks lookahead = never;

  void merge(const outlook& other) {
    if (other.unprompted < unprompted)
      unprompted = other.unprompted;
    lookahead = std::min(lookahead, other.lookahead);
  }

  /// Its least key, if no message comes below `input`.
  [[nodiscard]] event_key earliest(const event_key& input) const {
    if (lookahead == 0)
      return std::min(unprompted, input);
    return std::min(unprompted, event_key{later_by(input.clock, lookahead)});
  }
};

} // namespace tokenwarp
