#pragma once

#include <string>

namespace tokenwarp {

/// Never ends by itself, and has no lookahead.
inline std::string ring_net(int stations) {
  return "param n = " + std::to_string(stations) + R"(
    place queue[i < n] = 2
    transition serve[i < n] { take queue[i]; after exponential(rate = 1); put queue[(i + 1) % n] }
    measure sojourn = observe(serve[*], now)
  )";
}

/// One token: every firing waits for the one before, on another worker.
inline constexpr auto relay_net = R"(
  place a = 1; place b; place c
  transition first { take a; after exponential(rate = 1); put b }
  transition second { take b; put c }
  transition third { take c; put a }
)";

/// Divides by zero at time 9, while the ring goes on.
inline std::string faulty_net() {
  return ring_net(8) + R"(
    place left = 20
    place out: int
    transition down { take left; after 1; put out: 10 div (#left - 12) }
  )";
}

/// Further than any test gets.
inline constexpr double far_away = 1e9;

} // namespace tokenwarp
