#pragma once

#include "runtime/partition/units.hpp"

namespace tokenwarp::cli {

/// The value of `--until`, which is not negative, in ticks. Throws `model_error` if the clock cannot show it.
ticks given_horizon(double until, time_scale scale);

/// A stop for a run without `--until`. Nets count in anything from microseconds to years, so a short trial
/// run finds how long this one takes to show its behaviour. The trial has a fixed seed and engine, so the
/// answer depends only on the model.
ticks default_horizon(const net& model, const unit_map& units, std::uint32_t max_instant_firings);

} // namespace tokenwarp::cli
