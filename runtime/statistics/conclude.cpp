#include "runtime/statistics/conclude.hpp"

#include "runtime/measures/formula.hpp"
#include "runtime/measures/listing.hpp"
#include "runtime/statistics/assessment.hpp"
#include "runtime/statistics/finished_run.hpp"
#include "runtime/statistics/net_traits.hpp"

#include <algorithm>

namespace tokenwarp {
namespace {

constexpr std::size_t most_charted_measures = 24;
constexpr std::size_t most_charted_places = 12;
constexpr std::size_t most_bins = 40;

/// Gives the values of one run their intervals.
class interval_writer {
public:
  interval_writer(const net& model, const finished_run& run, const tally& totals, batch_means& method,
                  std::span<const place_id> growing)
      : model_(model), run_(run), method_(method), growing_(growing) {
    if (!run.record.is_whole)
      obstacle_ = no_interval::not_sampled;
    else if (!totals.alive)
      obstacle_ = no_interval::deadlock;
  }

  void write_measures(run_result& result) {
    for (std::size_t index = 0; index < model_.measures.size(); ++index) {
      const measure& wanted = model_.measures[index];
      run_result::measure_result& found = result.measures[index];
      const auto averages_growth = [&](const measure_step& step) {
        return step.does == measure_step::kind::place_mean && grows(step.index);
      };
      if (!found.value) {
        found.error = interval::none(no_interval::no_value);
      } else if (obstacle_ && !is_transient(wanted)) {
        found.error = interval::none(*obstacle_);
      } else if (std::ranges::any_of(wanted.steps, averages_growth)) {
        found.error = interval::none(no_interval::growing);
      } else {
        const auto [verdict, low, high] = judge_measure(wanted, run_.batches.of_measure(wanted), method_);
        std::tie(found.error, found.low, found.high) = std::tie(verdict.error, low, high);
      }
    }
  }

  void write_parts(run_result& result) {
    for (std::uint32_t index = 0; index < result.places.size(); ++index)
      result.places[index].error = of_places({&index, 1}, result.places[index].max);
    for (std::uint32_t index = 0; index < result.transitions.size(); ++index)
      result.transitions[index].error = of_transitions({&index, 1});
    for (std::size_t group = 0; group < result.place_groups.size(); ++group)
      result.place_groups[group].error =
          of_places(model_.place_groups[group].members, result.place_groups[group].max);
    for (std::size_t group = 0; group < result.transition_groups.size(); ++group)
      result.transition_groups[group].error = of_transitions(model_.transition_groups[group].members);
  }

private:
  [[nodiscard]] bool grows(std::uint32_t index) const {
    return std::ranges::binary_search(growing_, place_id{index});
  }

  interval of_places(std::span<const std::uint32_t> indices, std::int64_t max) {
    if (obstacle_)
      return interval::none(*obstacle_);
    if (std::ranges::any_of(indices, [&](std::uint32_t index) { return grows(index); }))
      return interval::none(no_interval::growing);
    const interval error = method_.judge(run_.batches.of_places(indices)).error;
    // Its tokens leave as soon as they come.
    return error.lack == no_interval::never_seen && max > 0 ? interval{0.0} : error;
  }

  interval of_transitions(std::span<const std::uint32_t> indices) {
    return obstacle_ ? interval::none(*obstacle_) : method_.judge(run_.batches.of_transitions(indices)).error;
  }

  const net& model_;
  const finished_run& run_;
  batch_means& method_;
  std::span<const place_id> growing_;
  /// Why nothing can have an interval.
  std::optional<no_interval> obstacle_;
};

/// The lines of up to `most` measures over the time between each two of `rows`.
void add_measure_lines(time_series& series, const net& model, const row_layout& layout,
                       std::span<const sample_row* const> rows, std::size_t most) {
  for (const sample_row* row : rows.subspan(1))
    series.times.push_back(model.scale.to_time(row->clock));
  for (const measure& wanted : model.measures) {
    if (is_transient(wanted) || series.lines.size() == most)
      continue;
    series.lines.push_back({wanted.name, true, {}});
    for (std::size_t row = 1; row < rows.size(); ++row)
      series.lines.back().values.push_back(layout.between(wanted, *rows[row - 1], *rows[row]));
  }
}

/// Empty if the row was taken without the places.
std::optional<double> tokens_in(const listed_part& part, const sample_row& row) {
  if (row.counts.empty())
    return std::nullopt;
  double tokens = 0;
  for (const std::uint32_t member : part.members())
    tokens += static_cast<double>(row.counts[member]);
  return tokens;
}

time_series history_of(const net& model, const finished_run& run, const run_result& result) {
  time_series history;
  if (run.horizon == 0)
    return history;
  add_measure_lines(history, model, run.layout, run.batches.all_ends(), most_charted_measures);
  std::vector<listed_part> fullest =
      run.layout.covers_all() ? list_places(model) : std::vector<listed_part>{};
  const std::size_t shown = std::min(fullest.size(), most_charted_places);
  std::ranges::partial_sort(fullest, fullest.begin() + static_cast<std::ptrdiff_t>(shown), {},
                            [&](const listed_part& part) {
                              return std::pair{-place_result_of(result, part).mean, part.members().front()};
                            });
  for (const listed_part& part : std::span{fullest}.first(shown)) {
    curve sums(history.times.size());
    for (const std::uint32_t member : part.members())
      std::ranges::transform(sums, run.batches.means_of(place_id{member}), sums.begin(), std::plus{});
    history.lines.push_back({std::string{part.name}, false, {sums.begin(), sums.end()}});
  }
  return history;
}

} // namespace

void add_histograms(run_result& result, const net& model,
                    const std::function<distribution(std::uint32_t)>& seen) {
  std::size_t made = 0;
  for (std::size_t index = 0; index < model.measures.size() && made < most_charted_measures; ++index) {
    if (const std::optional<std::uint32_t> observer = sole_observer(model.measures[index])) {
      result.measures[index].observed.value().histogram = seen(*observer).histogram(most_bins);
      ++made;
    }
  }
}

run_result conclude(const net& model, const run_settings& settings, const tally& totals) {
  const statistics_settings& wanted = settings.statistics;
  const finished_run run{model, settings, totals};
  run_result result = summarise(model, totals, run.horizon, run.warmup);
  result.confidence = wanted.confidence;
  result.is_still_warming = run.batches.is_still_warming() && totals.alive;
  result.deadlocks = totals.alive ? 0 : 1;
  if (run.record.stopped_at != never)
    result.reason = run.record.reason;
  else if (wanted.is_open_ended && totals.alive)
    result.reason = end_reason::limit;

  batch_means method{wanted.confidence, depends_on_chance(model)};
  growing_places grown = totals.alive ? find_growth(model, run.batches, totals) : growing_places{};
  interval_writer intervals{model, run, totals, method, grown.places};
  intervals.write_measures(result);
  if (run.layout.covers_all())
    intervals.write_parts(result);
  result.growing = std::move(grown.queues);
  if (wanted.precision > 0 && totals.alive)
    check_precision(model, run.batches, method, wanted.precision).name_in(result, model);
  result.history = history_of(model, run, result);
  add_histograms(result, model,
                 [&](std::uint32_t observer) { return observed_after(totals, run.warmup, observer); });
  return result;
}

time_series series_of(const net& model, const run_settings& settings, const tally& totals) {
  run_record record = run_record::of(totals, model);
  const ticks horizon = std::min(settings.horizon, record.stopped_at);
  const row_layout layout{model, false};
  std::erase_if(record.series, [&](const sample_row& row) { return row.clock >= horizon; });
  record.series.push_back(layout.row_of(totals, horizon));
  record.series.back().counts = counts_of(model, totals);

  // What fires at time 0 belongs to the first stretch of time, not to the row of that instant.
  const sample_row origin;
  std::vector<const sample_row*> rows{&origin};
  for (const sample_row& row : record.series)
    rows.push_back(row.clock == 0 ? &origin : &row);
  time_series series;
  for (const listed_part& part :
       settings.statistics.is_brief ? std::vector<listed_part>{} : list_places(model)) {
    series.lines.push_back({std::string{part.name}, false, {}});
    for (const sample_row& row : record.series)
      series.lines.back().values.push_back(tokens_in(part, row));
  }
  add_measure_lines(series, model, layout, rows, series.lines.size() + model.measures.size());
  return series;
}

} // namespace tokenwarp
