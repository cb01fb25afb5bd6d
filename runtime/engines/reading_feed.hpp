#pragma once

#include "runtime/clock/pacer.hpp"
#include "runtime/clock/stopwatch.hpp"
#include "runtime/engines/engine.hpp"
#include "runtime/engines/reading.hpp"

namespace tokenwarp {

/// The readings of an engine that counts as one worker, and whose every firing is final.
class reading_feed {
public:
  reading_feed(const run_observers& observers, std::uint32_t units) : observers_(observers), units_(units) {}

  void show_if_due(std::uint64_t firings, double time) {
    if (!observers_.readings || !readings_.is_due())
      return;
    const double seconds = running_.seconds();
    const worker_reading only{.processed = firings,
                              .committed = firings,
                              .units = units_,
                              .gvt = time,
                              .simulating_seconds = seconds};
    observers_.readings(0, {series_, {only}});
  }

private:
  const run_observers& observers_;
  std::uint32_t units_;
  std::uint64_t series_ = fresh_series();
  stopwatch running_;
  pacer readings_{reading_period};
};

} // namespace tokenwarp
