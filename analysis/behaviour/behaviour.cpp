#include "analysis/behaviour/behaviour.hpp"

#include "analysis/behaviour/coverability.hpp"
#include "analysis/behaviour/witness.hpp"
#include "analysis/states/marking_source.hpp"
#include "model/net/blame.hpp"
#include "runtime/clock/stopwatch.hpp"
#include "runtime/measures/listing.hpp"

#include <fmt/core.h>

#include <numeric>

namespace tokenwarp::analysis {
namespace {

/// An unbounded net is still searched this far, for a deadlock.
constexpr std::uint64_t states_despite_growth = 100'000;

std::optional<transition_id> first_with_timing(const net& model) {
  for (std::uint32_t t = 0; t < model.transitions.size(); ++t) {
    const rule& source = model.rule_of(model.transitions[t]);
    if (source.window_count > 0 || !source.not_before.empty() ||
        (source.timing != timing_kind::immediate && source.delay_form == delay_kind::general))
      return transition_id{t};
  }
  return std::nullopt;
}

void leave_open(behaviour& found, const std::string& reason) {
  for (std::string* each :
       {&found.bounded.reason, &found.states.reason, &found.vanishing_states.reason, &found.edges.reason,
        &found.max_tokens_in_place.reason, &found.max_tokens_in_marking.reason, &found.deadlock.reason,
        &found.dead_transitions.reason, &found.live.reason, &found.reversible.reason})
    *each = reason;
}

class behaviour_study {
public:
  behaviour_study(const net& model, const analysis_job& job)
      : model_(model), job_(job), code_(model, marking_view::untimed), plain_(plain_net::from(code_)),
        source_(plain_ ? plain_source(*plain_) : untimed_source(code_)), places_(list_places(model)),
        transitions_(list_transitions(model)) {
    plan_.transition_count = model.transitions.size();
    std::vector<std::uint32_t>& all = plan_.sums.emplace_back(model.places.size());
    std::iota(all.begin(), all.end(), 0);
    for (const listed_part& part : places_)
      if (part.members().size() > 1)
        plan_.sums.emplace_back(part.members().begin(), part.members().end());
  }

  behaviour run() {
    for (const listed_part& part : places_)
      found_.bounds.push_back({std::string(part.name), std::nullopt});
    found_.ignored_timing = first_with_timing(model_);
    const std::optional<transition_id> timer = code_.first_to_use_the_clock();
    const std::string uses_clock =
        timer ? blame(model_, *timer, "puts tokens that depend on `now`, which no marking knows") : "";
    if (timer && !plain_) {
      leave_open(found_, uses_clock);
      return found_;
    }
    search();
    if (!unbounded_.empty() && plain_)
      read_coverage(cover(*plain_, unbounded_, plan_, job_));
    draw_conclusions();
    if (plain_ && plain_->ignores_colours && found_.bounded.value == true) {
      found_.states = found_.vanishing_states = found_.edges = {std::nullopt, uses_clock};
      if (found_.reversible.value == true)
        found_.reversible = {std::nullopt, uses_clock};
    }
    return found_;
  }

private:
  void search() {
    std::optional<growth_watch> watch;
    if (plain_)
      watch.emplace(*plain_);
    search_plan plan = plan_;
    plan.has_seen_enough = [&](const state_graph& graph) {
      return watch && watch->sees_growth(graph) && graph.states.size() >= states_despite_growth;
    };
    const stopwatch exploring;
    const state_graph graph = explore(*source_, plan, job_);
    found_.explore_seconds = exploring.seconds();
    if (watch)
      unbounded_ = watch->unbounded();
    read_any(graph);
    if (graph.ended == search_end::complete)
      read_complete(graph);
    else if (unbounded_.empty())
      leave_open(found_, why_incomplete(graph, job_));
  }

  /// By listed place.
  [[nodiscard]] std::vector<std::int64_t> by_place(const std::vector<std::int64_t>& of_counter,
                                                   const std::vector<std::int64_t>& of_sum) const {
    std::vector<std::int64_t> values;
    values.reserve(places_.size());
    std::size_t sum = 0;
    for (const listed_part& part : places_)
      values.push_back(part.members().size() > 1 ? of_sum[++sum] : of_counter[part.members().front()]);
    return values;
  }

  [[nodiscard]] std::vector<std::string> never_fired(const std::vector<bool>& has_fired) const {
    const auto fires = [&](std::uint32_t t) {
      return has_fired[label_of(transition_id{t}, phase::fire)] ||
             has_fired[label_of(transition_id{t}, phase::start)];
    };
    std::vector<std::string> names;
    for (const listed_part& part : transitions_)
      if (std::ranges::none_of(part.members(), fires))
        names.emplace_back(part.name);
    return names;
  }

  void read_any(const state_graph& graph) {
    found_.states_seen = graph.states.size();
    found_.edges_seen = graph.edges.targets.size();
    const std::vector<std::int64_t> seen = by_place(graph.most_of_counter, graph.most_of_sum);
    for (std::size_t i = 0; i < places_.size(); ++i)
      found_.bounds[i].most_seen = seen[i];
    if (std::vector<std::string> dead = never_fired(graph.has_fired);
        dead.empty() || graph.ended == search_end::complete)
      found_.dead_transitions.value = std::move(dead);
    for (state_id id = 0; id < graph.edges.size() && !found_.to_deadlock; ++id) {
      if (graph.edges.is_dead_end(id)) {
        found_.deadlock.value = true;
        found_.to_deadlock = witness_of(graph, id, code_, *source_);
      }
    }
  }

  void read_complete(const state_graph& graph) {
    found_.bounded.value = true;
    for (behaviour::bound& each : found_.bounds)
      each.most = each.most_seen;
    found_.states.value = found_.states_seen;
    found_.edges.value = found_.edges_seen;
    found_.vanishing_states.value = std::count(graph.is_vanishing.begin(), graph.is_vanishing.end(), true);
    const auto of_places = std::span{graph.most_of_counter}.first(model_.places.size());
    found_.max_tokens_in_place.value = of_places.empty() ? 0 : std::ranges::max(of_places);
    found_.max_tokens_in_marking.value = graph.most_of_sum.front();
    found_.deadlock.value = found_.to_deadlock.has_value();
    if (found_.to_deadlock)
      return;
    const components parts(graph.edges);
    found_.reversible.value = parts.size() == 1;
    found_.live.value = never_fired(graph.has_fired).empty() && (parts.size() == 1 || is_live(graph, parts));
  }

  /// Whether every transition fires in every component that cannot be left.
  bool is_live(const state_graph& graph, const components& parts) {
    std::vector<std::int64_t> counts;
    for (std::uint32_t part = 0; part < parts.size(); ++part) {
      if (!parts.is_closed[part])
        continue;
      std::vector<bool> has_fired(graph.has_fired.size());
      for (const state_id id : parts[part]) {
        graph.states.unpack(id, counts);
        for (const move_list::move& move : source_->moves_from(graph, id, counts).moves)
          has_fired[move.label] = true;
      }
      if (!never_fired(has_fired).empty())
        return false;
    }
    return true;
  }

  void read_coverage(const coverage& covered) {
    const std::vector<std::int64_t> reached = by_place(covered.reached, covered.sums_reached);
    for (std::size_t i = 0; i < places_.size(); ++i)
      if (reached[i] == omega)
        found_.unbounded_places.emplace_back(places_[i].name);
      else
        found_.bounds[i].most_seen = std::max(found_.bounds[i].most_seen, reached[i]);
    for (auto counter = static_cast<std::uint32_t>(model_.places.size()); counter < covered.reached.size();
         ++counter)
      if (covered.reached[counter] == omega)
        found_.unbounded_places.push_back(counter_name(code_, counter));
    leave_open(found_, fmt::format("`{}` is unbounded", found_.unbounded_places.front()));
    for (std::string* reason : {&found_.deadlock.reason, &found_.dead_transitions.reason, &found_.live.reason,
                                &found_.reversible.reason})
      *reason += covered.limits
                     ? ", and the coverability graph does not decide this"
                     : ", and inhibitors, priorities or a limit leave the coverability graph incomplete";
    found_.bounded.value = false;
    if (covered.has_deadlock)
      found_.deadlock.value = true;
    const std::vector<std::string> dead = never_fired(covered.has_fired);
    if (dead.empty() || (covered.limits && dead == never_fired(covered.limits->may_fire)))
      found_.dead_transitions.value = dead;
    if (!covered.limits)
      return;
    if (covered.limits->never_stops)
      found_.deadlock.value = false;
    if (!never_fired(covered.limits->may_fire).empty())
      found_.live.value = false;
    const std::vector<std::int64_t> most = by_place(covered.limits->most, covered.limits->most_of_sum);
    for (std::size_t i = 0; i < places_.size(); ++i)
      if (most[i] != omega)
        found_.bounds[i].most = most[i];
  }

  void draw_conclusions() {
    if (found_.deadlock.value != true)
      return;
    found_.live.value = transitions_.empty();
    found_.reversible.value = found_.to_deadlock && found_.to_deadlock->steps.empty();
  }

  const net& model_;
  const analysis_job& job_;
  marking_code code_;
  std::optional<plain_net> plain_;
  std::unique_ptr<move_source> source_;
  std::vector<listed_part> places_;
  std::vector<listed_part> transitions_;
  /// Its sums are the whole marking, then each place with several colours.
  search_plan plan_;
  std::vector<std::uint32_t> unbounded_;
  behaviour found_;
};

} // namespace

behaviour analyse_behaviour(const net& model, const analysis_job& job) {
  return behaviour_study(model, job).run();
}

} // namespace tokenwarp::analysis
