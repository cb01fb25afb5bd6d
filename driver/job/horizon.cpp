#include "driver/job/horizon.hpp"

#include "driver/report/text.hpp"
#include "model/base/errors.hpp"
#include "runtime/engines/sequential.hpp"
#include "runtime/statistics/sample_plan.hpp"
#include "runtime/study/lifetime.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tokenwarp {
namespace {

/// Ends the trial of a net that lives on but hardly fires.
constexpr double longest_trial = 1e8;

constexpr ticks longest_round_horizon = 4'000'000'000'000'000'000;
static_assert(longest_round_horizon <= last_tick);

/// A queue that a calendar fills and empties is judged only after so many of its periods.
constexpr ticks periods_before_decision = 8;
/// Replications of a net that died in the trial may last so many times as long.
constexpr ticks lifetimes_allowed = 100;

constexpr ticks usual_series_rows = 200;
constexpr double most_series_rows = 1e6;
constexpr double most_series_cells = 2e7;

struct trial_result {
  ticks horizon = 0;
  bool has_died = false;
};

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
trial_result try_out(const net& model, const unit_map& units, const run_settings& settings) {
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
    return {outcome.totals.alive ? settings.horizon : reached_times(2), !outcome.totals.alive};
  } catch (const enough_firings&) {
    return {reached};
  } catch (const run_error&) {
    // The real run is to report it, after the firings that lead there.
    return {reached > 0 ? reached_times(10) : settings.horizon};
  }
}

trial_result run_trial(const net& model, const unit_map& units, const run_settings& run) {
  const auto reachable = [&](double time) {
    return std::clamp<ticks>(model.scale.to_ticks(time), 1, longest_round_horizon);
  };
  const trial_result found = try_out(model, units,
                                     {.horizon = reachable(longest_trial),
                                      .max_instant_firings = run.max_instant_firings,
                                      .max_tokens = run.max_tokens,
                                      .trace = trace_level::firings,
                                      .statistics = {.most_batches = 0}});
  return {found.horizon > 0 ? round_up(found.horizon) : reachable(1), found.has_died};
}

ticks times_within_clock(ticks span, ticks factor) {
  return std::min(span, longest_round_horizon / factor) * factor;
}

ticks longest_period(const net& model) {
  ticks longest = 0;
  for (const transition& each : model.transitions) {
    const rule& code = model.rule_of(each);
    for (std::uint32_t window = 0; window < code.window_count; ++window)
      longest = std::max(longest, static_cast<ticks>(model.constants_of(each)[code.windows_at + 3 * window]));
  }
  return longest;
}

std::string choose_horizon(const net& model, const unit_map& units, run_settings& settings,
                           const std::function<bool()>& is_wanted) {
  statistics_settings& wanted = settings.statistics;
  const bool replicates = wanted.replications > 1;
  settings.horizon = longest_round_horizon;
  const trial_result trial = model.runs_to_end ? trial_result{} : run_trial(model, units, settings);
  if (replicates && (model.runs_to_end || trial.has_died)) {
    if (wanted.finds_warmup)
      throw model_error(
          "--warmup auto: this net dies, so it has no steady state to warm up to; leave it out, or "
          "add --until");
    if (!model.runs_to_end)
      settings.horizon = times_within_clock(std::max(trial.horizon, wanted.warmup), lifetimes_allowed);
    wanted.is_open_ended = true;
    return "note: no stop was given; each replication runs until the net dies";
  }
  if (model.runs_to_end)
    settings.horizon = find_lifetime(*compile_units(model, units, settings.cuts), settings, is_wanted);
  else
    settings.horizon = wanted.warmup + std::min(trial.horizon, last_tick - wanted.warmup);
  return model.runs_to_end
             ? ""
             : "note: no stop was given; running with --until " + exact_time(settings.horizon, model.scale);
}

/// The greatest of 1, 2 and 5 times a power of ten that is no more than `most`, or 1.
ticks round_step(ticks most) {
  ticks power = 1;
  while (power <= most / 10)
    power *= 10;
  return power * (most / power >= 5 ? 5 : most / power >= 2 ? 2 : 1);
}

} // namespace

ticks given_clock(std::string_view flag, double time, time_scale scale) {
  const std::optional<ticks> clock = scale.to_horizon(time);
  if (!clock)
    throw model_error(fmt::format("{} {}: with a tick of {} the clock ends at {:.3g}; give the model a "
                                  "coarser `resolution`, or stop earlier",
                                  flag, time, exact_time(1, scale), scale.to_time(last_tick)));
  if (*clock == 0 && time > 0)
    throw model_error(fmt::format("{} {}: that is less than a tick of {}; give the model a finer "
                                  "`resolution`, or stop later",
                                  flag, time, exact_time(1, scale)));
  return *clock;
}

std::string settle_stop(const time_request& request, const net& model, const unit_map& units,
                        run_settings& settings, const std::function<bool()>& is_wanted) {
  statistics_settings& wanted = settings.statistics;
  wanted.warmup = given_clock("--warmup", request.warmup, model.scale);
  const bool decides = wanted.precision > 0 && wanted.replications == 1;
  std::string note;
  if (request.until) {
    settings.horizon = given_clock("--until", *request.until, model.scale);
  } else if (decides) {
    settings.horizon = longest_round_horizon;
    wanted.is_open_ended = true;
  } else {
    note = choose_horizon(model, units, settings, is_wanted);
  }
  if (wanted.warmup > 0 && wanted.warmup >= settings.horizon)
    throw model_error(fmt::format("--warmup {}: the run ends at time {}, so nothing would be left to measure",
                                  request.warmup, exact_time(settings.horizon, model.scale)));
  if (decides)
    wanted.first_decision = std::max(run_trial(model, units, settings).horizon,
                                     times_within_clock(longest_period(model), periods_before_decision));
  return note;
}

void allow_earlier_end(const net& model, statistics_settings& wanted) {
  // Every halving costs another round of samples, which a large net would feel.
  const double shortest = model.places.size() + model.transitions.size() > 1000 ? 1 : 1e-6;
  if (wanted.first_decision == 0)
    wanted.first_decision = std::max<ticks>(model.scale.to_ticks(shortest), 1);
}

ticks series_step(const time_request& request, const net& model, const run_settings& settings) {
  const statistics_settings& wanted = settings.statistics;
  const ticks span =
      wanted.precision > 0 ? std::min(settings.horizon, wanted.first_decision) : settings.horizon;
  const ticks step = request.series_every ? given_clock("--series-every", *request.series_every, model.scale)
                                          : round_step(span / usual_series_rows);
  const ticks rows = wanted.precision > 0 ? most_open_series_rows : span / step + 1;
  const std::size_t columns = (wanted.is_brief ? 0 : model.places.size()) + model.measures.size();
  if (static_cast<double>(rows) > most_series_rows ||
      static_cast<double>(rows) * static_cast<double>(columns) > most_series_cells)
    throw model_error(
        fmt::format("--series: {} of {} are more than a series can hold, a million rows or 20 million "
                    "values; raise --series-every, or leave the places out with --brief",
                    counted(rows, "row"), counted(columns, "column")));
  return step;
}

} // namespace tokenwarp
