#pragma once

#include "model/base/ids.hpp"
#include "model/base/time.hpp"

namespace tokenwarp {

enum class trace_level : std::uint8_t {
  none,
  firings,
  firings_and_arrivals,
  /// With what each firing does to the marking. That is not sent between nodes.
  firings_and_changes,
};

/// Which of the kernel's short cuts are used. None changes a result; tests hold one against another.
enum class short_cuts : std::uint8_t {
  /// Where they pay.
  tuned,
  none,
  /// Wherever they apply, however small the place or unit.
  eager,
};

/// How workers keep their events in order. None changes a result.
enum class protocol : std::uint8_t {
  /// Run ahead, and roll back.
  timewarp,
  /// Wait until every channel's clock has passed the event.
  conservative,
  /// Wait until the common window holds the event.
  window,
};

/// When Time Warp takes back what an undone firing has sent to another worker.
enum class cancellation : std::uint8_t {
  aggressive,
  /// Only once it is clear that the firing does not send the same again.
  lazy,
};

/// What a run is to estimate, and so when it is sampled and when it may stop.
struct statistics_settings {
  /// Events up to this clock count in no average.
  ticks warmup = 0;
  bool finds_warmup = false;
  double confidence = 0.95;
  /// The half-width to stop at, as a share of the value; 0 to run to the horizon.
  double precision = 0;
  /// With a precision: how long after `warmup` the first decision is made, at the earliest. It also sets the
  /// finest batches of a run with checkpoints.
  ticks first_decision = 0;
  /// With a precision: the horizon is only the end of the clock, and a number of firings caps the run.
  /// Each replication ends at its own deadlock.
  bool is_open_ended = false;
  /// Each gets its own streams. With a precision, this many at least.
  std::uint64_t replications = 1;
  /// The most batches to cut the run into: a power of two from 16 on, or 0 for none.
  std::uint32_t most_batches = 256;
  /// Only the measures need intervals.
  bool is_brief = false;
  /// Somebody follows the measures while it runs, so they are sampled early.
  bool is_watched = false;
  /// Between two rows of a time series; 0 for no series.
  ticks series_step = 0;

  bool operator==(const statistics_settings&) const = default;
};

/// What every worker of a run must agree on.
struct run_settings {
  ticks horizon = 0;
  word seed = 1;
  word replication = 0;
  std::uint32_t max_instant_firings = 10'000'000;
  /// Of coloured tokens and timers, in all. Plain tokens take no memory.
  std::uint32_t max_tokens = 10'000'000;
  trace_level trace = trace_level::none;
  short_cuts cuts = short_cuts::tuned;
  /// Whether units may migrate to even out the load.
  bool balances = true;
  protocol order = protocol::timewarp;
  cancellation cancels = cancellation::aggressive;
  /// Whether Time Warp hesitates before events beyond the next arrival that it forecasts.
  bool throttles = false;
  statistics_settings statistics{};
};

} // namespace tokenwarp
