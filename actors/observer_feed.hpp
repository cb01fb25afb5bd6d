#pragma once

#include "runtime/clock/pacer.hpp"
#include "runtime/engines/engine.hpp"
#include "runtime/engines/reading.hpp"

#include <chrono>
#include <span>
#include <utility>

namespace tokenwarp {

/// How long the threads that follow a run sleep at most, and how often they report progress.
inline constexpr std::chrono::milliseconds progress_period{50};

/// Calls a run's observers. Each member throws `run_cancelled` if they ask for it.
class observer_feed {
public:
  explicit observer_feed(const run_observers& observers) : observers_(observers) {}

  void set_committed_clock(ticks clock) { committed_clock_ = clock; }

  void show(const live_values& latest) {
    if (observers_.sampled && std::exchange(sampled_clock_, latest.clock) != latest.clock)
      observers_.sampled(latest);
  }

  void report_progress() const {
    if (observers_.progress && !observers_.progress(committed_clock_))
      throw run_cancelled{};
  }

  void report_progress_if_due() {
    if (reports_.is_due())
      report_progress();
  }

  /// True once in each `reading_period`.
  bool readings_are_due() { return readings_.is_due(); }

  /// A slow sink does not put off progress, and with it cancelling.
  void write(std::span<const trace_entry> entries) {
    if (!observers_.trace)
      return;
    for (const trace_entry& entry : entries) {
      observers_.trace(entry);
      report_progress_if_due();
    }
  }

private:
  const run_observers& observers_;
  ticks committed_clock_ = 0;
  ticks sampled_clock_ = 0;
  pacer reports_{progress_period};
  pacer readings_{reading_period};
};

} // namespace tokenwarp
