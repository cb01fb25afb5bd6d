#include "runtime/measures/result.hpp"

#include "model/base/errors.hpp"
#include "runtime/measures/formula.hpp"
#include "runtime/measures/function_evaluator.hpp"
#include "runtime/measures/listing.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>

namespace tokenwarp {
namespace {

using step_kind = measure_step::kind;
using number = std::optional<double>;

/// In two parts, since an area can have more bits than a double.
double average(wide_int area, ticks horizon) {
  if (area < wide_int{1} << 53)
    return static_cast<double>(area) / static_cast<double>(horizon);
  const wide_int whole = area / horizon;
  return static_cast<double>(whole) + static_cast<double>(area % horizon) / static_cast<double>(horizon);
}

double total_at(std::span<const double> totals, std::size_t index) {
  return totals.empty() ? 0 : totals[index];
}

double mean_of(const tally::place_total& total, ticks horizon, const warmup_totals& before) {
  const auto count = static_cast<double>(total.count);
  if (horizon == 0 || before.clock == 0)
    return horizon == 0 ? count : average(total.area, horizon);
  // The earlier area was rounded, which must not show in a count that has stood still since.
  const double area = static_cast<double>(total.area) - before.place_areas[index_of(total.place)];
  const auto span = static_cast<double>(horizon - before.clock);
  return std::abs(area - count * span) <= 0x1p-51 * static_cast<double>(total.area) ? count : area / span;
}

/// Works out measures from the totals of a run and the results of its places and transitions.
class measure_reader {
public:
  measure_reader(const net& model, const tally& totals, const run_result& basics, ticks horizon,
                 const warmup_totals& before)
      : model_(&model), totals_(&totals), basics_(&basics), before_(&before), horizon_(horizon),
        monitors_(model.monitors.size()) {
    for (const tally::monitor_total& total : totals.monitors)
      monitors_[total.monitor] = total;
  }

  std::optional<double> read(const measure& wanted) {
    return evaluate_measure(wanted, [&](const measure_step& step) { return operand(step, wanted); });
  }

  [[nodiscard]] const tally::monitor_total& monitor_at(std::uint32_t index) const { return monitors_[index]; }

private:
  number operand(const measure_step& step, const measure& wanted) {
    switch (step.does) {
    case step_kind::place_mean:
      return basics_->places[step.index].mean;
    case step_kind::monitor_mean:
      if (horizon_ == 0)
        return at_end(model_->monitors[step.index].function, wanted);
      return (monitors_[step.index].area - total_at(before_->monitor_areas, step.index)) /
             static_cast<double>(horizon_ - before_->clock);
    case step_kind::monitor_ever:
      return monitors_[step.index].first == never ? 0 : 1;
    case step_kind::monitor_first:
      return time_of(monitors_[step.index].first);
    case step_kind::count:
      return static_cast<double>(basics_->transitions[step.index].firings) -
             total_at(before_->firings, step.index);
    case step_kind::throughput:
      return basics_->transitions[step.index].throughput;
    case step_kind::observed:
      return observed_after(*totals_, *before_, step.index).mean();
    case step_kind::at_end:
      return at_end(model_->final_functions[step.index], wanted);
    case step_kind::deadlock_ever:
      return totals_->alive ? 0 : 1;
    case step_kind::deadlock_first:
      return time_of(totals_->alive ? never : totals_->last_firing);
    default:
      return dead_share();
    }
  }

  [[nodiscard]] number time_of(ticks clock) const {
    return clock == never ? std::nullopt : number{model_->scale.to_time(clock)};
  }

  [[nodiscard]] double dead_share() const {
    if (totals_->alive)
      return 0;
    const ticks dead = horizon_ - std::max(totals_->last_firing, before_->clock);
    return horizon_ == 0 ? 1 : average(dead, horizon_ - before_->clock);
  }

  double at_end(const marking_function& function, const measure& wanted) {
    if (!functions_)
      functions_.emplace(*model_);
    try {
      return functions_->value_of(
          function, horizon_, [&](place_id where) { return basics_->places[index_of(where)].final_count; });
    } catch (const evaluation_error& error) {
      throw run_error(fmt::format("{}: {}\n  in measure `{}` at time {}", model_->where(error.location),
                                  error.what(), wanted.name, model_->scale.to_time(horizon_)));
    }
  }

  const net* model_;
  const tally* totals_;
  const run_result* basics_;
  const warmup_totals* before_;
  ticks horizon_;
  std::vector<tally::monitor_total> monitors_;
  // Made when first needed.
  std::optional<function_evaluator> functions_;
};

} // namespace

std::string_view name_of(end_reason reason) {
  constexpr std::array<std::string_view, 5> names = {"until", "deadlock", "precision", "unstable", "limit"};
  return names.at(static_cast<std::size_t>(reason));
}

distribution observed_after(const tally& totals, const warmup_totals& before, std::uint32_t observer) {
  distribution seen = observer < totals.observed.size() ? totals.observed[observer] : distribution{};
  if (observer < before.observed.size())
    seen.subtract(before.observed[observer]);
  return seen;
}

run_result::spread spread_of(const distribution& seen) {
  return {seen.count(),        seen.sd(),           seen.min(),          seen.max(),
          seen.percentile(50), seen.percentile(90), seen.percentile(95), seen.percentile(99)};
}

run_result summarise(const net& model, const tally& totals, ticks horizon, const warmup_totals& before) {
  run_result result = summarise_values(model, totals, horizon, before);
  for (std::size_t index = 0; index < model.measures.size(); ++index)
    if (const std::optional<std::uint32_t> observer = sole_observer(model.measures[index]))
      result.measures[index].observed = spread_of(observed_after(totals, before, *observer));
  return result;
}

run_result summarise_values(const net& model, const tally& totals, ticks horizon,
                            const warmup_totals& before) {
  run_result result;
  result.reason = totals.alive ? end_reason::until : end_reason::deadlock;
  result.end_time = model.scale.to_time(totals.alive ? horizon : totals.last_firing);
  result.digest = totals.digest;
  result.warmup = model.scale.to_time(before.clock);

  result.places.resize(model.places.size());
  for (const tally::place_total& total : totals.places)
    result.places[index_of(total.place)] = {mean_of(total, horizon, before), total.max, total.count};
  result.transitions.resize(model.transitions.size());
  for (const tally::transition_total& total : totals.transitions) {
    const double counted =
        static_cast<double>(total.firings) - total_at(before.firings, index_of(total.transition));
    const double rate = horizon == 0 ? 0 : counted / model.scale.to_time(horizon - before.clock);
    result.transitions[index_of(total.transition)] = {total.firings, rate};
    result.firings += total.firings;
  }

  measure_reader reader(model, totals, result, horizon, before);
  sum_groups(model, result);
  for (std::size_t group = 0; group < model.place_groups.size(); ++group)
    if (const std::uint32_t peak = model.place_groups[group].peak_monitor; peak != no_monitor)
      result.place_groups[group].max = reader.monitor_at(peak).first;
  result.measures.reserve(model.measures.size());
  for (const measure& wanted : model.measures)
    result.measures.push_back({reader.read(wanted), std::nullopt});
  return result;
}

} // namespace tokenwarp
