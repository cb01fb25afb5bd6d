#include "runtime/kernel/compiler/wiring.hpp"

#include <array>
#include <tuple>

namespace tokenwarp {

wiring::wiring(const compiled_net& code, const counter_table& counters, footprint& prints,
               const tuning& tuned)
    : first_hub_(code.units->count), keeps_tokens_(counters.initial_counts.size()) {
  list_holdings(code, prints);
  add_hubs(tuned);
  holders_ = lists<holder>::grouped(keeps_tokens_.size(), [&](auto add) {
    for (std::uint32_t unit = 0; unit < holdings_.size(); ++unit)
      for (std::uint32_t number = 0; number < holdings_[unit].size(); ++number)
        if (const holding& held = holdings_[unit][number]; held.hub == absent)
          add(held.counter, holder{unit, number});
  });
}

void wiring::list_holdings(const compiled_net& code, footprint& prints) {
  const net& model = *code.model;
  const auto places_of = lists<counter_id>::grouped(first_hub_, [&](auto add) {
    for (counter_id p = 0; p < model.places.size(); ++p)
      add(index_of(code.units->of_place[p]), p);
  });
  std::vector<std::uint32_t> number_of(keeps_tokens_.size(), absent);
  std::vector<holding> list;
  const auto holding_of = [&](counter_id counter) -> holding& {
    if (number_of[counter] == absent) {
      number_of[counter] = static_cast<std::uint32_t>(list.size());
      list.emplace_back().counter = counter;
    }
    return list[number_of[counter]];
  };
  for (std::uint32_t unit = 0; unit < first_hub_; ++unit) {
    for (const transition_id t : code.transitions_of[unit]) {
      prints.look_at(t);
      for (const counter_need& need : prints.needs()) {
        holding& held = holding_of(need.counter);
        held.needs_tokens |= need.needs_tokens;
        held.is_exact |= need.is_exact;
        if (need.needs_tokens)
          keeps_tokens_[need.counter] = true;
      }
    }
    for (const counter_id p : places_of[unit])
      holding_of(p).is_owned = true;
    for (const std::uint32_t watched : code.monitors_of[unit])
      for (const place_id p : model.monitors[watched].function.places)
        holding_of(index_of(p)).is_monitored = true;
    holdings_.append(list);
    for (const holding& held : list)
      number_of[held.counter] = absent;
    list.clear();
  }
}

/// Readers of thresholds get a hub of their own, so that those of the exact count do not roll them back.
void wiring::add_hubs(const tuning& tuned) {
  const auto for_each_reader = [&](auto visit) {
    for (std::uint32_t unit = 0; unit < first_hub_; ++unit)
      for (holding& held : holdings_[unit])
        if (!held.is_owned && !held.needs_tokens && !held.is_monitored)
          visit(held, 2 * std::size_t{held.counter} + (held.is_exact ? 1 : 0));
  };
  std::vector<std::uint32_t> readers(2 * keeps_tokens_.size());
  for_each_reader([&](const holding&, std::size_t kind) { ++readers[kind]; });
  std::vector<std::uint32_t> hub_of(readers.size(), absent);
  std::vector<holding> hubs;
  for_each_reader([&](holding& held, std::size_t kind) {
    if (readers[kind] <= tuned.few_readers)
      return;
    if (hub_of[kind] == absent) {
      hub_of[kind] = static_cast<std::uint32_t>(hubs.size());
      hubs.push_back(held);
    }
    held.hub = hub_of[kind];
  });
  for (const holding& hub : hubs)
    holdings_.append({&hub, 1});
}

std::span<const delivery> wiring::deliveries(std::uint32_t sender, std::span<const counter_effect> effects) {
  deliveries_.clear();
  for (std::uint32_t effect = 0; effect < effects.size(); ++effect)
    for (const holder& to : holders_[effects[effect].counter])
      if (to.unit != sender && is_touched(holdings_[to.unit][to.holding], effects[effect]))
        deliveries_.push_back({to.unit, to.holding, effect});
  std::ranges::sort(deliveries_, {},
                    [&](const delivery& d) { return std::tuple{!is_hub(d.unit), d.unit, d.effect}; });
  return deliveries_;
}

} // namespace tokenwarp
