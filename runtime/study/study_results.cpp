#include "runtime/study/study_results.hpp"

#include "model/base/errors.hpp"
#include "runtime/measures/formula.hpp"
#include "runtime/statistics/conclude.hpp"
#include "runtime/statistics/finished_run.hpp"
#include "runtime/study/paired_difference.hpp"
#include "runtime/study/quantities.hpp"
#include "runtime/study/replication_estimates.hpp"

#include <map>

namespace tokenwarp {
namespace {

void conclude_parts(run_result& result, const net& model, const replication_sums& sums,
                    replication_method& method) {
  for (std::size_t index = 0; index < sums.places.size(); ++index) {
    const replication_sums::place_sum& sum = sums.places[index];
    const double final_mean = sum.final_total / static_cast<double>(sums.count);
    (index < model.places.size() ? result.places : result.place_groups)
        .push_back({sum.mean.mean, sum.max, round_ticks(final_mean), method.of(sum.mean), final_mean});
  }
  for (std::size_t index = 0; index < sums.transitions.size(); ++index) {
    const replication_sums::transition_sum& sum = sums.transitions[index];
    (index < model.transitions.size() ? result.transitions : result.transition_groups)
        .push_back({sum.firings, sum.throughput.mean, method.of(sum.throughput)});
  }
}

run_result conclude_replications(const net& model, const run_settings& settings,
                                 const point_account& account) {
  const replication_sums& sums = account.sums;
  if (sums.places.size() != model.places.size() + model.place_groups.size() ||
      sums.transitions.size() != model.transitions.size() + model.transition_groups.size() ||
      sums.measures.size() != model.measures.size() || sums.observed.size() != model.observer_count ||
      sums.queue_means.size() > model.places.size())
    throw run_error("the replications do not fit the net; run one version of tokenwarp everywhere");
  run_result result;
  const bool all_died = sums.deadlocks == sums.count;
  result.reason = account.reason == end_reason::until && all_died ? end_reason::deadlock : account.reason;
  result.end_time =
      result.reason == end_reason::deadlock ? sums.latest_deadlock : model.scale.to_time(settings.horizon);
  result.firings = sums.firings;
  result.digest = sums.digest;
  result.warmup = model.scale.to_time(account.warmup);
  result.is_still_warming = account.is_still_warming;
  result.confidence = settings.statistics.confidence;
  result.replications = sums.count;
  result.deadlocks = sums.deadlocks;
  result.growing = find_growth(sums).queues;

  replication_method method{result.confidence};
  conclude_parts(result, model, sums, method);
  for (std::size_t index = 0; index < model.measures.size(); ++index) {
    result.measures.push_back(method.of(sums.measures[index]));
    if (const std::optional<std::uint32_t> observer = sole_observer(model.measures[index]))
      result.measures.back().observed = spread_of(sums.observed[*observer]);
  }
  add_histograms(result, model, [&](std::uint32_t observer) { return sums.observed[observer]; });
  if (settings.statistics.precision > 0)
    check_precision(sums, settings.statistics).name_in(result, model);
  return result;
}

/// By quantity: what a comparison needs of a point.
std::vector<pairing_data> pairing_of(const net& model, const run_settings& settings,
                                     const point_account& account, const std::vector<quantity>& quantities) {
  std::vector<pairing_data> all(quantities.size());
  if (settings.statistics.replications > 1) {
    for (std::size_t at = 0; at < account.sums.quantities.size() && !all.empty(); ++at)
      all[at % all.size()].values.push_back(account.sums.quantities[at]);
    return all;
  }
  const finished_run run{model, settings, account.totals};
  for (std::size_t index = 0; index < quantities.size(); ++index) {
    all[index].effects = quantities[index].in(model, run.batches).effects;
    for (const sample_row* end : run.batches.ends())
      all[index].times.push_back(model.scale.to_time(end->clock));
  }
  return all;
}

class sweep_builder {
public:
  sweep_builder(const study_spec& study, const run_settings& settings) : study_(study), settings_(settings) {
    sweep_.confidence = settings.statistics.confidence;
    sweep_.parameters = study.parameters;
    sweep_.baseline = study.baseline;
    for (const study_spec::point& point : study.points)
      sweep_.points.push_back({point.values});
  }

  void fail(std::size_t index, std::string why) { sweep_.points[index].failure = std::move(why); }

  /// The first to be added is the baseline.
  void add(std::size_t index, const net& model, const point_account& account, const run_result& result) {
    sweep_result::point& point = sweep_.points[index];
    point = {point.settings, {},           result.reason, result.end_time, result.warmup, result.replications,
             result.firings, result.digest};
    const std::vector<quantity> quantities = quantities_of(model);
    std::vector<pairing_data> pairing =
        pairing_of(model, study_.settings_at(index, settings_), account, quantities);
    if (!std::exchange(has_baseline_, true)) {
      sweep_.model = model.name;
      sweep_.baseline = index;
      baseline_ = pairing;
    }
    for (std::size_t at = 0; at < quantities.size(); ++at) {
      const std::size_t column = column_of(quantities[at].name());
      point.estimates.resize(sweep_.quantities.size());
      point.estimates[column] = quantities[at].in(result);
      if (index == sweep_.baseline || column >= baseline_.size())
        continue;
      point.differences.resize(sweep_.quantities.size());
      point.differences[column] = paired_difference(point.estimates[column], pairing[at],
                                                    sweep_.points[sweep_.baseline].estimates[column],
                                                    baseline_[column], sweep_.confidence);
    }
  }

  sweep_result finish() {
    for (std::size_t index = 0; index < sweep_.points.size(); ++index) {
      sweep_result::point& point = sweep_.points[index];
      if (!point.failure.empty())
        continue;
      point.estimates.resize(sweep_.quantities.size());
      point.differences.resize(index == sweep_.baseline ? 0 : sweep_.quantities.size());
    }
    return std::move(sweep_);
  }

private:
  /// A parameter may size an array, so not every point has the same quantities.
  std::size_t column_of(const std::string& name) {
    const auto [found, is_new] = columns_.try_emplace(name, columns_.size());
    if (is_new)
      sweep_.quantities.push_back(name);
    return found->second;
  }

  const study_spec& study_;
  const run_settings& settings_;
  sweep_result sweep_;
  std::map<std::string, std::size_t> columns_;
  bool has_baseline_ = false;
  std::vector<pairing_data> baseline_;
};

} // namespace

run_result conclude_point(const net& model, const run_settings& settings, const point_account& account) {
  return settings.statistics.replications > 1 ? conclude_replications(model, settings, account)
                                              : conclude(model, settings, account.totals);
}

sweep_result conclude_sweep(const model_file& file, const load_options& options, const run_settings& settings,
                            const study_spec& study, const std::vector<point_account>& accounts,
                            const point_visitor& visit) {
  sweep_builder sweep{study, settings};
  const auto add = [&](std::size_t index) {
    const point_account& account = accounts.at(index);
    if (!account.failure.empty())
      return sweep.fail(index, account.failure);
    try {
      const net model = load_model(file, study.options_at(index, options));
      const run_result result = conclude_point(model, study.settings_at(index, settings), account);
      sweep.add(index, model, account, result);
      if (visit)
        visit(index, model, result);
    } catch (const run_error& error) {
      sweep.fail(index, error.what());
    }
  };
  add(study.baseline);
  for (std::size_t index = 0; index < study.points.size(); ++index)
    if (index != study.baseline)
      add(index);
  return sweep.finish();
}

} // namespace tokenwarp
