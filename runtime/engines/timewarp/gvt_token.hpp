#pragma once

#include "runtime/engines/timewarp/gvt_report.hpp"
#include "runtime/engines/timewarp/load_survey.hpp"
#include "runtime/kernel/news.hpp"
#include "runtime/measures/tally.hpp"

#include <optional>
#include <vector>

namespace tokenwarp {

/// Why the token goes round.
enum class wave : std::uint8_t {
  /// Opens a round. A worker answers when it wants a new GVT, which paces the ring.
  first,
  /// Batches of the round before were still in flight. A worker answers at once.
  repeat,
  /// The last wave of a run that reached its horizon.
  finish,
  /// The last wave of a run in which an error committed.
  abort,
};

/// A `first` wave's part in a checkpoint.
enum class checkpoint_step : std::uint8_t {
  none,
  /// Go no further than this wave's `hold_clock`.
  hold,
  /// This wave's GVT is past that clock: save every unit, and go on.
  save,
};

/// What a wave asks of every worker.
struct gvt_request {
  wave kind = wave::first;
  std::uint32_t round = 1;
  /// To be committed before answering. Each GVT is announced once.
  std::optional<event_key> gvt;
  checkpoint_step checkpoint = checkpoint_step::none;
  /// Empty from a `hold` to its `save`.
  balance_order order{};
  /// Ascending, and below the GVT: the points at which to sample before it is committed.
  std::vector<ticks> sample_clocks{};
  /// In a `finish` wave without a GVT: the point, sampled before, at which the run has been decided to end.
  ticks end_clock = never;
  /// That of the GVT; or, in a second `hold`, the clock of the furthest worker that could not go back.
  ticks hold_clock = 0;

  [[nodiscard]] bool is_last() const { return kind == wave::finish || kind == wave::abort; }
};

/// What some workers reply.
struct gvt_answer {
  gvt_report report;
  /// What they committed at the wave's request. As it travels with the token, a whole wave holds one
  /// complete stretch of the trace, and no worker can commit more until that has been handed on.
  committed_news committed;
  load_survey survey{};
  /// One for each of the request's `sample_clocks`.
  std::vector<tally> samples{};
};

struct gvt_token {
  gvt_request request;
  gvt_answer gathered;
};

} // namespace tokenwarp
