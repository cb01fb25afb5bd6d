#include "runtime/kernel/timeless_loop.hpp"

#include "runtime/kernel/code/lists.hpp"

#include <bit>

namespace tokenwarp {
namespace {

bool can_put_at_once(const net& model, const transition& t) {
  const rule& source = model.rule_of(t);
  if (source.timing == timing_kind::immediate)
    return true;
  if (source.delay_form != delay_kind::general || source.delay.is_random)
    return false;
  return !source.delay.is_constant ||
         std::bit_cast<double>(model.constants_of(t)[source.delay.result]) * model.scale.ticks_per_unit < 0.5;
}

/// Calls `visit(place)` for the places that `t` puts to, or for those that it needs.
template <class Visit>
void for_each_place(const net& model, const transition& t, bool puts, Visit visit) {
  for (const arc& clause : model.rule_of(t).arcs)
    if (puts ? clause.kind == arc_kind::put : clause.kind == arc_kind::take || clause.kind == arc_kind::read)
      visit(index_of(model.slots_of(t)[clause.slot]));
}

/// Those that lead to `start` without delay (upstream) or that it leads to, nearest first.
std::vector<transition_id> reach(const net& model, transition_id start, bool upstream) {
  const auto neighbours = lists<transition_id>::grouped(model.places.size(), [&](auto add) {
    for (std::uint32_t t = 0; t < model.transitions.size(); ++t)
      if (can_put_at_once(model, model.transitions[t]))
        for_each_place(model, model.transitions[t], upstream,
                       [&](std::uint32_t place) { add(place, transition_id{t}); });
  });
  std::vector<bool> seen_places(model.places.size());
  std::vector<bool> seen(model.transitions.size());
  std::vector<transition_id> found{start};
  seen[index_of(start)] = true;
  for (std::size_t next = 0; next < found.size(); ++next) {
    for_each_place(model, model[found[next]], !upstream, [&](std::uint32_t place) {
      if (seen_places[place])
        return;
      seen_places[place] = true;
      for (const transition_id t : neighbours[place]) {
        if (!seen[index_of(t)])
          found.push_back(t);
        seen[index_of(t)] = true;
      }
    });
  }
  return found;
}

} // namespace

std::vector<transition_id> timeless_loop_of(const net& model, transition_id culprit) {
  std::vector<bool> is_downstream(model.transitions.size());
  for (const transition_id t : reach(model, culprit, false))
    is_downstream[index_of(t)] = true;
  const std::vector<transition_id> upstream = reach(model, culprit, true);
  std::vector<transition_id> loop = upstream;
  std::erase_if(loop, [&](transition_id t) { return !is_downstream[index_of(t)]; });
  // A transition that is on no circuit is being fed by one.
  return loop.size() > 1 ? loop : upstream;
}

} // namespace tokenwarp
