#pragma once

#include "runtime/statistics/long_run.hpp"

namespace tokenwarp {

/// The totals of a run that is over, with its record laid out as batches. The arguments must outlive it.
struct finished_run {
  /// Throws `run_error` if the record does not fit the net.
  finished_run(const net& model, const run_settings& settings, const tally& totals)
      : record(run_record::of(totals, model)), horizon(std::min(settings.horizon, record.stopped_at)),
        layout(model, record.covers_all), last(layout.row_of(totals, horizon)),
        batches(model, settings, record, layout, last), warmup(layout.as_warmup(batches.start())) {}

  run_record record;
  ticks horizon;
  row_layout layout;
  sample_row last;
  long_run batches;
  warmup_totals warmup;
};

} // namespace tokenwarp
