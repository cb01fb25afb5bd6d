#pragma once

#include <cstdint>
#include <limits>
#include <optional>

namespace tokenwarp {

/// Simulated time, in ticks of the net's resolution.
using ticks = std::int64_t;

/// The due time of something that is not scheduled.
inline constexpr ticks never = std::numeric_limits<ticks>::max();

/// The latest horizon. Longer delays are cut to one more tick, so a clock plus a delay cannot overflow.
inline constexpr ticks last_tick = (ticks{1} << 62) - 2;

/// Whether a run can reach it. For numbers from a file or a message.
constexpr bool is_clock(ticks number) {
  return number >= 0 && number <= last_tick;
}

/// Rounds a count of ticks that is not negative to the nearest whole one.
inline ticks round_ticks(double count) {
  constexpr auto too_long = static_cast<double>(ticks{1} << 62);
  // From 2^52 on a double is whole, and adding a half would round odd ones up.
  if (count < 0x1p52) [[likely]]
    return static_cast<ticks>(count + 0.5); // NOLINT(bugprone-incorrect-roundings): never negative
  return count < too_long ? static_cast<ticks>(count) : last_tick + 1;
}

/// Converts between a model's time units and ticks.
struct time_scale {
  double ticks_per_unit = 1e9;

  /// `time` is not negative.
  [[nodiscard]] ticks to_ticks(double time) const { return round_ticks(time * ticks_per_unit); }

  [[nodiscard]] double to_time(ticks clock) const { return static_cast<double>(clock) / ticks_per_unit; }

  /// Empty if the clock cannot reach `time`.
  [[nodiscard]] std::optional<ticks> to_horizon(double time) const {
    if (!(time >= 0) || to_ticks(time) > last_tick)
      return std::nullopt;
    return to_ticks(time);
  }
};

} // namespace tokenwarp
