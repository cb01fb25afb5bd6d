#pragma once

#include "model/base/ids.hpp"
#include "model/base/time.hpp"

namespace tokenwarp {

enum class trace_level : std::uint8_t { none, firings, firings_and_arrivals };

/// Which of the kernel's short cuts are used. None changes a result; tests hold one against another.
enum class short_cuts : std::uint8_t {
  /// Where they pay.
  tuned,
  none,
  /// Wherever they apply, however small the place or unit.
  eager,
};

/// What every worker of a run must agree on.
struct run_settings {
  ticks horizon = 0;
  word seed = 1;
  word replication = 0;
  std::uint32_t max_instant_firings = 10'000'000;
  trace_level trace = trace_level::none;
  short_cuts cuts = short_cuts::tuned;
  /// Whether units may migrate to even out the load.
  bool balances = true;
};

} // namespace tokenwarp
