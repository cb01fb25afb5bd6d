#include "analysis/markov/chain_graph.hpp"

#include "analysis/markov/tangible_chain.hpp"
#include "analysis/markov/timed_source.hpp"
#include "analysis/states/pumping.hpp"
#include "model/base/errors.hpp"
#include "model/net/blame.hpp"
#include "runtime/measures/function_evaluator.hpp"

#include <fmt/core.h>

#include <set>

namespace tokenwarp::analysis {
namespace {

constexpr std::size_t most_trap_names = 12;

/// Throws if the timing of the net has no such view.
marking_view memoryless_view_of(const net& model) {
  for (std::uint32_t t = 0; t < model.transitions.size(); ++t) {
    const rule& source = model.rule_of(model.transitions[t]);
    if (source.timing != timing_kind::immediate && source.delay_form == delay_kind::general)
      throw unsuitable_error(
          blame(model, transition_id{t}, "has a delay that is not a plain `exponential(...)`"));
    if (source.window_count > 0 || !source.not_before.empty())
      throw unsuitable_error(blame(model, transition_id{t}, "has a time guard"));
  }
  return marking_view::memoryless;
}

std::string blame_counter(const marking_code& code, std::uint32_t counter, std::string_view what) {
  const net& model = code.model();
  if (counter >= model.places.size())
    return fmt::format("the number of running firings of `{}` {}", counter_name(code, counter), what);
  return blame(model, place_id{counter}, what);
}

} // namespace

chain_graph::chain_graph(const net& model, const analysis_job& job)
    : code_(model, memoryless_view_of(model)), plain_(plain_net::from(code_)),
      source_(plain_ ? plain_source(*plain_) : timed_source(code_)), graph_(explore_all(job)) {
  if (const std::vector<state_id> trap = find_timeless_trap(graph_); !trap.empty())
    refuse_timeless(trap);
}

state_graph chain_graph::explore_all(const analysis_job& job) {
  const net& model = code_.model();
  if (const std::optional<transition_id> culprit = code_.first_to_use_the_clock(); culprit && !plain_)
    throw unsuitable_error(blame(model, *culprit, "puts tokens that depend on `now`"));
  std::optional<growth_watch> watch;
  if (plain_)
    watch.emplace(*plain_);
  search_plan plan{model.transitions.size(), true};
  plan.has_seen_enough = [&](const state_graph& graph) { return watch && watch->sees_growth(graph); };
  state_graph graph = explore(*source_, plan, job);
  if (graph.ended == search_end::complete)
    return graph;
  if (graph.ended != search_end::enough || !watch)
    refuse_incomplete(graph, job);
  throw unsuitable_error(
      blame_counter(code_, watch->unbounded().front(), "grows without bound, so the states never end"));
}

void chain_graph::refuse_incomplete(const state_graph& graph, const analysis_job& job) const {
  try {
    if (graph.error)
      std::rethrow_exception(graph.error);
  } catch (const unlistable_error& error) {
    throw unsuitable_error(error.what());
  }
  // The likely culprit is the place with the most tokens, or with the most arrangements of them.
  const net& model = code_.model();
  std::uint32_t culprit = 0;
  std::pair<std::int64_t, std::int64_t> widest;
  for (std::uint32_t p = 0; p < model.places.size(); ++p) {
    const std::optional<std::uint32_t> pile = plain_ ? std::nullopt : code_.pile_of(place_id{p});
    const std::int64_t most = graph.most_of_counter[p];
    const std::pair width{pile ? graph.most_of_counter[code_.initial().counts.size() + *pile] : most,
                          most - model.places[p].initial_count};
    if (width > widest)
      std::tie(culprit, widest) = std::pair{p, width};
  }
  std::string message = why_incomplete(graph, job);
  if (!model.places.empty())
    message += "\n" + blame_counter(code_, culprit,
                                    fmt::format("varies most in the {} states seen, with up to {} tokens",
                                                graph.states.size(), graph.most_of_counter[culprit]));
  throw unsolved_error(message);
}

void chain_graph::refuse_timeless(std::span<const state_id> trap) {
  std::set<transition_id> culprits;
  for (const state_id id : trap)
    for (const move_list::move& move : moves_from(id).moves)
      culprits.insert(transition_of(move.label));
  const net& model = code_.model();
  std::string names;
  for (std::size_t shown = 0; const transition_id id : culprits)
    if (shown++ < most_trap_names)
      names += fmt::format("{}`{}`", names.empty() ? "" : ", ", model.name_of(model[id].name));
  throw run_error(
      fmt::format("{}: timeless trap: the net can reach markings in which time never passes again\n"
                  "  the timeless loop runs through {}{}; give one a delay",
                  model.where(model[*culprits.begin()].location), names,
                  culprits.size() > most_trap_names ? " and others" : ""));
}

const move_list& chain_graph::moves_from(state_id id) {
  graph_.states.unpack(id, counts_);
  return source_->moves_from(graph_, id, counts_);
}

std::vector<double> chain_graph::values_of(const marking_function& function, const measure& owner,
                                           ticks clock, const std::function<bool(state_id)>& wanted) const {
  const net& model = code_.model();
  function_evaluator functions(model);
  std::vector<double> values(graph_.states.size());
  try {
    for (state_id id = 0; id < values.size(); ++id) {
      if (!wanted(id))
        continue;
      values[id] = functions.value_of(function, clock, [&](place_id where) {
        return graph_.states.packing().fields()[index_of(where)].in(graph_.states[id]);
      });
    }
  } catch (const evaluation_error& error) {
    throw run_error(
        fmt::format("{}: {}\n  in measure `{}`", model.where(error.location), error.what(), owner.name));
  }
  return values;
}

bool chain_graph::can_observe(std::uint32_t observer) const {
  if (plain_ && plain_->ignores_colours)
    return false;
  const net& model = code_.model();
  for (std::uint32_t t = 0; t < model.transitions.size(); ++t) {
    const std::vector<observation>& all = model.rule_of(model.transitions[t]).observations;
    for (std::uint32_t number = 0; number < all.size(); ++number)
      if (model.constants_of(model.transitions[t])[all[number].observer_at] == observer &&
          !std::ranges::binary_search(code_[transition_id{t}].observations, number))
        return false;
  }
  return true;
}

} // namespace tokenwarp::analysis
