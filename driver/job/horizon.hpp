#pragma once

#include "runtime/kernel/settings.hpp"
#include "runtime/partition/units.hpp"

#include <functional>
#include <optional>

namespace tokenwarp {

/// The flags that are times, as given.
struct time_request {
  std::optional<double> until;
  double warmup = 0;
  std::optional<double> series_every;
};

/// The value of a flag, which is not negative, in ticks. Throws `model_error` if the clock cannot show it.
ticks given_clock(std::string_view flag, double time, time_scale scale);

/// Fills in the horizon, the warm-up and the first decision. Returns a note on the stop that it chose, if it
/// had to choose one. Throws `model_error`, and `run_cancelled` once a long search for it is not wanted.
///
/// Nets count in anything from microseconds to years, so a short trial run finds how long this one takes to
/// show its behaviour. The trial has a fixed seed and engine, so the answer depends only on the model.
std::string settle_stop(const time_request& request, const net& model, const unit_map& units,
                        run_settings& settings, const std::function<bool()>& is_wanted = {});

/// For a run that may be resumed with an earlier horizon: it keeps the batches that it would have had then.
void allow_earlier_end(const net& model, statistics_settings& wanted);

/// For `--series`, once the stop is settled. Throws `model_error` if the series would be too large.
ticks series_step(const time_request& request, const net& model, const run_settings& settings);

} // namespace tokenwarp
