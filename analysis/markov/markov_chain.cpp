#include "analysis/markov/markov_chain.hpp"

#include "analysis/common/measure_value.hpp"
#include "analysis/markov/chain_graph.hpp"
#include "analysis/markov/long_run.hpp"
#include "analysis/markov/tangible_chain.hpp"
#include "analysis/markov/uniformisation.hpp"

#include <fmt/core.h>

#include <numeric>

namespace tokenwarp::analysis {
namespace {

/// Expected firings and observations, in all or per time unit.
struct firing_totals {
  std::vector<double> of_transition;
  std::vector<double> observations;
  std::vector<double> observed_sums;
};

double weighted_sum(const std::vector<double>& weights, const std::vector<double>& values) {
  return std::inner_product(weights.begin(), weights.end(), values.begin(), 0.0);
}

class chain_solver {
public:
  chain_solver(const net& model, std::optional<double> until, const analysis_job& job)
      : model_(model), until_(until), states_(model, job), graph_(states_.graph()),
        work_{job, states_.bytes() + 4 * sizeof(double) * graph_.states.size()} {}

  solution solve() {
    solution found;
    found.method = "markov_chain";
    found.until = until_;
    const auto vanishing =
        static_cast<std::uint64_t>(std::count(graph_.is_vanishing.begin(), graph_.is_vanishing.end(), true));
    found.states.value = graph_.states.size() - vanishing;
    const std::optional<std::uint64_t> closed_classes = find_distributions();
    found.place_means = place_means_ = mean_counts(average_);
    if (until_)
      found.final_counts = mean_counts(at_end_);
    found.throughputs = rates_.of_transition;
    found.measures.reserve(model_.measures.size());
    for (const measure& wanted : model_.measures)
      found.measures.push_back(
          measure_value(wanted, [&](const measure_step& step) { return operand(step, wanted); }));
    found.chain = solution::chain_facts{vanishing, closed_classes, work_.residual, work_.sweeps};
    return found;
  }

private:
  /// Returns the closed classes, if it has looked for them.
  std::optional<std::uint64_t> find_distributions() {
    const tangible_chain chain(graph_, {}, work_);
    const held_memory held(work_, chain.own_bytes());
    if (!until_) {
      long_run run = settle(chain.rates(), chain.initial(), {}, work_);
      at_end_ = average_ = chain.spread(std::move(run.limit));
      time_spent_ = chain.spread(std::move(run.passing_time));
      rates_ = count_firings(average_, 0);
      return run.closed_classes;
    }
    short_run run = advance(chain.rates(), chain.initial(), *until_, work_);
    at_end_ = chain.spread(std::move(run.at_end));
    time_spent_ = average_ = chain.spread(std::move(run.average));
    for (double& time : time_spent_)
      time *= *until_;
    rates_ = totals();
    for (double& firings : rates_.of_transition)
      firings = *until_ > 0 ? firings / *until_ : 0;
    return std::nullopt;
  }

  [[nodiscard]] std::vector<double> mean_counts(const std::vector<double>& shares) const {
    std::vector<double> means(model_.places.size());
    const std::vector<state_packing::field>& fields = graph_.states.packing().fields();
    for (state_id id = 0; id < shares.size(); ++id)
      for (std::size_t p = 0; shares[id] > 0 && p < means.size(); ++p)
        means[p] += shares[id] * static_cast<double>(fields[p].in(graph_.states[id]));
    return means;
  }

  /// How often each vanishing state is passed, given the times in the tangible ones and the starts of the
  /// net.
  std::vector<double> vanishing_visits(const std::vector<double>& times, double starts) {
    std::vector<double> inflow(times.size());
    inflow.front() = starts;
    for (state_id id = 0; id < times.size(); ++id)
      graph_.edges.for_each(id, [&](state_id target, double rate) { inflow[target] += times[id] * rate; });
    std::vector<bool> is_tangible = graph_.is_vanishing;
    is_tangible.flip();
    return settle(graph_.edges, std::move(inflow), is_tangible, work_).passing_time;
  }

  firing_totals count_firings(const std::vector<double>& times, double starts) {
    std::vector<double> visits;
    firing_totals found{std::vector<double>(model_.transitions.size()),
                        std::vector<double>(model_.observer_count),
                        std::vector<double>(model_.observer_count)};
    for (state_id id = 0; id < times.size(); ++id) {
      if (graph_.is_vanishing[id] && visits.empty())
        visits = vanishing_visits(times, starts);
      const double weight = graph_.is_vanishing[id] ? visits[id] : times[id];
      if (id % 4096 == 0)
        work_.job.show({"states counted", id, times.size()});
      if (weight == 0)
        continue;
      const move_list& list = states_.moves_from(id);
      for (const move_list::move& move : list.moves)
        if (move.label == label_of(transition_of(move.label), phase::fire))
          found.of_transition[index_of(transition_of(move.label))] += weight * move.rate;
      for (const auto& [observer, value, rate] : list.observations) {
        found.observations[observer] += weight * rate;
        found.observed_sums[observer] += weight * rate * value;
      }
    }
    return found;
  }

  /// Up to the horizon; without one, until the net is in a closed class.
  const firing_totals& totals() {
    if (!totals_)
      totals_ = count_firings(time_spent_, 1);
    return *totals_;
  }

  finding<double> operand(const measure_step& step, const measure& owner) {
    using enum measure_step::kind;
    switch (step.does) {
    case place_mean:
      return {place_means_[step.index]};
    case monitor_mean:
      return {expectation(model_.monitors[step.index].function, owner, average_)};
    case at_end:
      if (!until_ && model_.final_functions[step.index].value->reads_now)
        return {std::nullopt, "`now` has no value without --until"};
      return {expectation(model_.final_functions[step.index], owner, at_end_)};
    case throughput:
      return {rates_.of_transition[step.index]};
    case count:
      if (!until_ && rates_.of_transition[step.index] > 0)
        return {std::nullopt, "the count has no end without --until"};
      return {totals().of_transition[step.index]};
    case observed:
      return mean_observed(step.index);
    case monitor_ever:
      return {chance_to_reach(states_where(model_.monitors[step.index].function, owner))};
    case monitor_first:
      return time_to_reach(states_where(model_.monitors[step.index].function, owner));
    case deadlock_first:
      return time_to_reach(dead_states());
    case deadlock_ever:
      return {share_in(dead_states(), at_end_)};
    case deadlock_share:
      return {share_in(dead_states(), average_)};
    default:
      return {step.constant};
    }
  }

  [[nodiscard]] double expectation(const marking_function& function, const measure& owner,
                                   const std::vector<double>& shares) const {
    const ticks end = model_.scale.to_ticks(until_.value_or(0));
    return weighted_sum(shares,
                        states_.values_of(function, owner, end, [&](state_id id) { return shares[id] > 0; }));
  }

  finding<double> mean_observed(std::uint32_t observer) {
    if (!states_.can_observe(observer))
      return {std::nullopt, "it depends on `now` or on tokens that hold it, which no state knows; use `run`"};
    const firing_totals& source = rates_.observations[observer] > 0 ? rates_ : totals();
    if (source.observations[observer] == 0)
      return {std::nullopt, "nothing is observed"};
    return {source.observed_sums[observer] / source.observations[observer]};
  }

  [[nodiscard]] std::vector<bool> states_where(const marking_function& condition,
                                               const measure& owner) const {
    const std::vector<double> values = states_.values_of(condition, owner, 0, [](state_id) { return true; });
    return {values.begin(), values.end()};
  }

  [[nodiscard]] std::vector<bool> dead_states() const {
    std::vector<bool> is_dead(graph_.states.size());
    for (state_id id = 0; id < is_dead.size(); ++id)
      is_dead[id] = graph_.edges.is_dead_end(id);
    return is_dead;
  }

  static double share_in(const std::vector<bool>& goals, const std::vector<double>& shares) {
    return std::min(std::inner_product(shares.begin(), shares.end(), goals.begin(), 0.0), 1.0);
  }

  double chance_to_reach(const std::vector<bool>& goals) {
    if (!until_)
      return passage_to(goals).chance;
    const tangible_chain chain(graph_, goals, work_);
    const held_memory held(work_, chain.own_bytes());
    return share_in(goals, chain.spread(advance(chain.rates(), chain.initial(), *until_, work_).at_end));
  }

  finding<double> time_to_reach(const std::vector<bool>& goals) {
    const passage way = passage_to(goals);
    return {way.time,
            fmt::format("the condition is met only with probability {:.6g}, so the expected time is infinite",
                        way.chance)};
  }

  struct passage {
    double chance = 0;
    /// Set if the goal is certain.
    std::optional<double> time;
  };

  passage passage_to(const std::vector<bool>& goals) {
    if (std::find(goals.begin(), goals.end(), true) == goals.end())
      return {};
    const tangible_chain chain(graph_, goals, work_);
    const held_memory held(work_, chain.own_bytes());
    long_run run = settle(chain.rates(), chain.initial(), {}, work_);
    const std::vector<bool> recurs = chain.spread(std::move(run.recurs));
    for (state_id id = 0; id < recurs.size(); ++id)
      if (recurs[id] && !goals[id])
        return {share_in(goals, chain.spread(std::move(run.limit))), std::nullopt};
    return {1, std::accumulate(run.passing_time.begin(), run.passing_time.end(), 0.0)};
  }

  const net& model_;
  std::optional<double> until_;
  chain_graph states_;
  const state_graph& graph_;
  chain_work work_;

  // By state of the graph; 0 for a vanishing one.
  std::vector<double> average_;
  std::vector<double> at_end_;
  /// Without a horizon, only in the states that are left for good.
  std::vector<double> time_spent_;

  std::vector<double> place_means_;
  firing_totals rates_;
  std::optional<firing_totals> totals_;
};

} // namespace

solution solve_markov_chain(const net& model, std::optional<double> until, const analysis_job& job) {
  return chain_solver(model, until, job).solve();
}

} // namespace tokenwarp::analysis
