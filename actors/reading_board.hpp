#pragma once

#include "runtime/clock/pacer.hpp"
#include "runtime/engines/reading.hpp"

#include <mutex>
#include <optional>

namespace tokenwarp {

/// Where a node's workers post their readings. Mail would wake the node's thread for each.
class reading_board {
public:
  void post(std::uint32_t worker, const worker_reading& reading, const round_times& rounds) {
    const std::lock_guard lock{mutex_};
    latest_.workers.resize(std::max<std::size_t>(latest_.workers.size(), worker + 1));
    latest_.workers[worker] = reading;
    // Every worker sees every round.
    if (worker == 0)
      latest_.rounds = rounds;
  }

  [[nodiscard]] node_reading latest() const {
    const std::lock_guard lock{mutex_};
    return latest_;
  }

private:
  mutable std::mutex mutex_;
  node_reading latest_{fresh_series()};
};

/// Times the rounds that one worker sees, and paces its readings.
class round_watch {
public:
  /// Returns whether a reading is due.
  bool enter(std::uint32_t round) {
    const auto now = std::chrono::steady_clock::now();
    if (round != round_) {
      if (began_)
        times_.add(std::chrono::duration<double>(now - *began_).count());
      round_ = round;
      began_ = now;
    }
    return readings_.is_due(now);
  }

  [[nodiscard]] const round_times& times() const { return times_; }

private:
  std::uint32_t round_ = 0;
  std::optional<std::chrono::steady_clock::time_point> began_;
  pacer readings_{reading_period};
  round_times times_;
};

} // namespace tokenwarp
