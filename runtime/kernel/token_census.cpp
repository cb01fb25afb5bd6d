#include "runtime/kernel/token_census.hpp"

#include "runtime/kernel/code/compiled_net.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

namespace tokenwarp {
namespace {

struct store_owner {
  source_location location;
  std::string name;
};

store_owner owner_of_store(const compiled_net& code, unit_id unit, std::uint32_t store) {
  const net& model = *code.model;
  const unit_shape& shape = *code.shape_of.at(index_of(unit));
  const auto is_it = [&](const store_code* other) { return other != nullptr && other->at == store; };
  for (std::size_t number = 0; number < shape.counters.size(); ++number) {
    if (is_it(shape.counters[number].store)) {
      const place& owner = model.places[code.counters_of[index_of(unit)][number]];
      return {owner.location, fmt::format("place `{}`", model.name_of(owner.name))};
    }
  }
  for (const transition_code& timed : shape.transitions) {
    if (is_it(timed.timer_store) || is_it(timed.paused_store)) {
      const transition_id owner = code.transitions_of[index_of(unit)][timed.number];
      return {model[owner].location, describe_timers(model, owner)};
    }
  }
  throw std::out_of_range("a message from another node does not fit the net");
}

} // namespace

std::optional<fault> token_census::count(std::span<census_entry> entries) {
  std::ranges::sort(entries, {}, &census_entry::key);
  for (std::size_t at = 0; at < entries.size(); ++at) {
    const census_entry& entry = entries[at];
    total_ += entry.change;
    by_store_[{entry.unit, entry.store}] += entry.change;
    // A firing is atomic: what it takes makes room for what it puts.
    if (total_ > limit_ && (at + 1 == entries.size() || entries[at + 1].key != entry.key))
      return fault{entry.key, unit_id{std::numeric_limits<std::uint32_t>::max()}, 0,
                   describe(entry.key.clock)};
  }
  return std::nullopt;
}

std::string token_census::describe(ticks clock) const {
  const net& model = *code_.model;
  const auto& [fullest, share] =
      *std::ranges::max_element(by_store_, {}, [](const auto& store) { return store.second; });
  const store_owner owner = owner_of_store(code_, fullest.first, fullest.second);
  return fmt::format(
      "{}: {}: more than {} coloured tokens and timers\n  most of all ({}) in {} at time {}\n  {}",
      model.where(owner.location), census_verdict, limit_, share, owner.name, model.scale.to_time(clock),
      census_advice);
}

std::string describe_timers(const net& model, transition_id owner) {
  const transition& timed = model[owner];
  std::string text = fmt::format("the timers of transition `{}`", model.name_of(timed.name));
  const auto& arcs = model.rule_of(timed).arcs;
  if (const auto input = std::ranges::find(arcs, arc_kind::take, &arc::kind); input != arcs.end())
    text +=
        fmt::format(", fed by place `{}`,", model.name_of(model[model.slots_of(timed)[input->slot]].name));
  return text;
}

} // namespace tokenwarp
