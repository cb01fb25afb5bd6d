#include "cli/commands/horizon.hpp"

#include "cli/reports/text.hpp"
#include "model/base/errors.hpp"
#include "runtime/engines/sequential.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tokenwarp::cli {
namespace {

/// Ends the trial of a net that lives on but hardly fires.
constexpr double longest_trial = 1e8;

struct enough_firings : std::exception {};

std::size_t firings_wanted(const net& model) {
  return std::clamp<std::size_t>(20 * model.transitions.size(), 200'000, 2'000'000);
}

/// Up to two significant digits.
ticks round_up(ticks clock) {
  ticks step = 1;
  while (clock / step >= 100)
    step *= 10;
  return (clock + step - 1) / step * step;
}

/// How far the trial got, with room for what lies just beyond. It is 0 if the net died at once.
ticks try_out(const net& model, const unit_map& units, const run_settings& settings) {
  std::size_t missing = firings_wanted(model);
  ticks reached = 0;
  const auto count = [&](const trace_entry& entry) {
    reached = entry.key.clock;
    if (reached > 0 && --missing == 0)
      throw enough_firings{};
  };
  const auto reached_times = [&](ticks factor) {
    return std::min(reached, settings.horizon / factor) * factor;
  };
  try {
    run_observers observers;
    observers.trace = count;
    const run_outcome outcome = run_sequential(model, units, settings, observers);
    // With another seed the net may die later.
    return outcome.totals.alive ? settings.horizon : reached_times(2);
  } catch (const enough_firings&) {
    return reached;
  } catch (const run_error&) {
    // The real run is to report it, after the firings that lead there.
    return reached > 0 ? reached_times(10) : settings.horizon;
  }
}

} // namespace

ticks given_horizon(double until, time_scale scale) {
  const std::optional<ticks> horizon = scale.to_horizon(until);
  if (!horizon)
    throw model_error(fmt::format("--until {}: with a tick of {} the clock ends at {:.3g}; give the model a "
                                  "coarser `resolution`, or stop earlier",
                                  until, exact_time(1, scale), scale.to_time(last_tick)));
  if (*horizon == 0 && until > 0)
    throw model_error(fmt::format("--until {}: that is less than a tick of {}; give the model a finer "
                                  "`resolution`, or stop later",
                                  until, exact_time(1, scale)));
  return *horizon;
}

ticks default_horizon(const net& model, const unit_map& units, std::uint32_t max_instant_firings) {
  constexpr ticks longest_round_horizon = 4'000'000'000'000'000'000;
  static_assert(longest_round_horizon <= last_tick);
  const auto reachable = [&](double time) {
    return std::clamp<ticks>(model.scale.to_ticks(time), 1, longest_round_horizon);
  };
  const ticks reached = try_out(model, units,
                                {.horizon = reachable(longest_trial),
                                 .max_instant_firings = max_instant_firings,
                                 .trace = trace_level::firings});
  return reached > 0 ? round_up(reached) : reachable(1);
}

} // namespace tokenwarp::cli
