#include "runtime/engines/maxplus/marked_graph.hpp"

#include "model/net/blame.hpp"
#include "runtime/engines/maxplus/maxplus.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

namespace tokenwarp::maxplus {
namespace {

using obstacle = std::optional<std::string>;

bool has_fixed_delay(const rule& source) {
  return source.timing == timing_kind::immediate ||
         (source.delay_form == delay_kind::general && source.delay.is_constant);
}

obstacle find_in_places(const net& model) {
  for (const place& p : model.places) {
    if (p.width > 0)
      return blame(model, p, "holds coloured tokens");
    if (p.capacity != unlimited)
      return blame(model, p, "has a capacity; a place of free slots does the same");
  }
  return std::nullopt;
}

obstacle connect(const net& model, std::uint32_t number, const arc& clause, std::vector<edge>& edges) {
  const transition& t = model.transitions[number];
  const place_id where = model.slots_of(t)[clause.slot];
  const std::string_view name = model.name_of(model[where].name);
  const bool takes = clause.kind == arc_kind::take;
  if (!takes && clause.kind != arc_kind::put)
    return blame(model, t, fmt::format("has an arc to `{}` that is neither `take` nor `put`", name));
  std::uint32_t& end = takes ? edges[index_of(where)].consumer : edges[index_of(where)].producer;
  if (end == number || !clause.count.is_constant || model.constants_of(t)[clause.count.result] != 1)
    return blame(model, t, fmt::format("does not move exactly one token of `{}`", name));
  if (end != no_transition)
    return blame(model, model[where],
                 fmt::format("is {} by both `{}` and `{}`", takes ? "taken from" : "filled",
                             model.name_of(model.transitions[end].name), model.name_of(t.name)));
  end = number;
  return std::nullopt;
}

obstacle connect_all(const net& model, std::vector<edge>& edges) {
  edges.resize(model.places.size());
  for (std::uint32_t number = 0; number < model.transitions.size(); ++number)
    for (const arc& clause : model.rule_of(model.transitions[number]).arcs)
      if (obstacle found = connect(model, number, clause, edges))
        return found;
  return std::nullopt;
}

/// Null if its clauses suit.
const char* unsuitable_clause(const net& model, const transition& t) {
  const rule& source = model.rule_of(t);
  if (std::ranges::any_of(source.guard, [](const condition& part) { return !part.holds.is_constant; }))
    return "has a guard";
  if (source.window_count > 0 || !source.not_before.empty())
    return "has a time guard";
  if (!source.lets.empty() || source.log)
    return "computes values with `let` or `case`";
  if (!source.weight.is_constant)
    return "has a weight that varies";
  if (has_fixed_delay(source))
    return nullptr;
  if (!source.delay.places.empty())
    return "has a delay that depends on the marking";
  if (source.memory == memory_policy::resample)
    return "draws its delay anew when a place changes";
  if (source.delay_form != delay_kind::general && !source.delay.is_constant)
    return "has a rate that cannot be worked out beforehand";
  if (usable_servers(model, t) > 1)
    return "has a random or varying delay, so it needs `servers 1`";
  return nullptr;
}

obstacle find_in_transitions(const net& model, const unit_map& units) {
  std::vector<const transition*> first_of_unit(units.active_count);
  for (std::size_t number = 0; number < model.transitions.size(); ++number) {
    const transition& t = model.transitions[number];
    if (const char* cause = unsuitable_clause(model, t))
      return blame(model, t, cause);
    const transition*& first = first_of_unit[index_of(units.of_transition[number])];
    if (first != nullptr)
      return blame(model, t,
                   fmt::format("draws lots with `{}` for which fires first; that needs `ties ordered`",
                               model.name_of(first->name)));
    first = &t;
  }
  return std::nullopt;
}

bool is_switched_off(const net& model, const transition& t) {
  const rule& source = model.rule_of(t);
  const auto is_false = [&](const condition& part) { return model.constants_of(t)[part.holds.result] == 0; };
  if (std::ranges::any_of(source.guard, is_false))
    return true;
  if (source.timing != timing_kind::after && constant_of(model, t, source.weight) == 0)
    return true;
  return source.timing != timing_kind::immediate && source.delay_form == delay_kind::exponential_rate &&
         constant_of(model, t, source.delay) == 0;
}

} // namespace

double constant_of(const net& model, const transition& t, const expression& constant) {
  return std::bit_cast<double>(model.constants_of(t)[constant.result]);
}

std::vector<edge> edges_of(const net& model) {
  std::vector<edge> edges;
  connect_all(model, edges);
  return edges;
}

std::int64_t usable_servers(const net& model, const transition& t) {
  if (is_switched_off(model, t))
    return 0;
  const timing_kind timing = model.rule_of(t).timing;
  std::int64_t servers = timing == timing_kind::immediate ? 1 : t.servers;
  std::vector<std::uint32_t> inputs;
  for_each_arc(model, t, arc_kind::take, [&](std::uint32_t p) { inputs.push_back(p); });
  std::ranges::sort(inputs);
  for_each_arc(model, t, arc_kind::put, [&](std::uint32_t p) {
    if (std::ranges::binary_search(inputs, p))
      servers = std::min(servers, model.places[p].initial_count);
  });
  return timing == timing_kind::after && inputs.empty() ? 1 : servers;
}

} // namespace tokenwarp::maxplus

namespace tokenwarp {

std::optional<std::string> maxplus_obstacle(const net& model, const unit_map& units) {
  std::vector<maxplus::edge> edges;
  if (auto found = maxplus::connect_all(model, edges))
    return found;
  if (auto found = maxplus::find_in_places(model))
    return found;
  return maxplus::find_in_transitions(model, units);
}

bool maxplus_pays(const net& model, const unit_map& units) {
  if (!model.monitors.empty() || maxplus_obstacle(model, units))
    return false;
  const auto has_rare_ties = [&](const transition& t) {
    const rule& source = model.rule_of(t);
    return !maxplus::has_fixed_delay(source) &&
           std::ranges::all_of(source.observations, [](const auto& o) { return o.value.places.empty(); });
  };
  const auto rare = static_cast<std::size_t>(std::ranges::count_if(model.transitions, has_rare_ties));
  return rare > 0 && 4 * rare >= 3 * model.transitions.size();
}

} // namespace tokenwarp
