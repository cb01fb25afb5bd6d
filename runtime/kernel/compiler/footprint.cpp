#include "runtime/kernel/compiler/footprint.hpp"

#include <numeric>

namespace tokenwarp {

counter_table::counter_table(const net& model)
    : occupancy_of(model.places.size()), busy_of(model.transitions.size(), absent) {
  std::iota(occupancy_of.begin(), occupancy_of.end(), 0);
  for (const place& p : model.places)
    initial_counts.push_back(p.initial_count);
  const auto add = [&](std::int64_t count) {
    initial_counts.push_back(count);
    return static_cast<counter_id>(initial_counts.size() - 1);
  };
  for (std::size_t number = 0; number < model.transitions.size(); ++number) {
    const transition& t = model.transitions[number];
    if (model.rule_of(t).timing != timing_kind::hold)
      continue;
    if (t.servers != unlimited)
      busy_of[number] = add(0);
    for (const arc& clause : model.rule_of(t).arcs) {
      const std::uint32_t p = index_of(model.slots_of(t)[clause.slot]);
      if (clause.kind == arc_kind::put && model.places[p].capacity != unlimited && occupancy_of[p] == p)
        occupancy_of[p] = add(model.places[p].initial_count);
    }
  }
}

footprint::footprint(const net& model, const counter_table& counters)
    : model_(model), counters_(counters), rule_facts_(model.rules.begin(), model.rules.end()),
      use_of_place_(model.places.size(), absent) {}

void footprint::look_at(transition_id id) {
  for (const place_facts& use : places_)
    use_of_place_[index_of(use.place)] = absent;
  places_.clear();
  use_of_slot_.clear();
  id_ = id;
  subject_ = &model_[id];
  const rule& source = model_.rule_of(*subject_);
  for (const place_id p : model_.slots_of(*subject_)) {
    std::uint32_t& use = use_of_place_[index_of(p)];
    if (use == absent) {
      use = static_cast<std::uint32_t>(places_.size());
      places_.emplace_back().place = p;
    }
    places_[use].counted = std::max(places_[use].counted, facts().counts[use_of_slot_.size()]);
    use_of_slot_.push_back(use);
  }
  for (const arc& clause : source.arcs)
    add_arc(clause);
  for (std::size_t part = 0; part < source.guard.size(); ++part)
    if (facts().is_range[part])
      places_[use_of_slot_[source.guard[part].range->slot]].is_tested = true;
  add_capacities();
}

void footprint::add_arc(const arc& clause) {
  place_facts& use = places_[use_of_slot_[clause.slot]];
  use.has_pattern |= clause.has_pattern;
  use.resamples |=
      clause.kind != arc_kind::put && model_.rule_of(*subject_).memory == memory_policy::resample;
  if (clause.kind == arc_kind::drain) {
    use.drains = true;
    return;
  }
  const bool varies = !clause.count.is_constant;
  const auto count =
      varies ? 0 : static_cast<std::int64_t>(model_.constants_of(*subject_)[clause.count.result]);
  const auto add_to = [&](std::int64_t& sum) { sum = std::min(sum + count, 4 * max_count); };
  if (clause.kind == arc_kind::put) {
    use.puts = true;
    use.put_varies |= varies;
    return add_to(use.put);
  }
  use.is_tested = true;
  use.test_varies |= varies;
  if (clause.kind == arc_kind::take) {
    use.takes = true;
    use.take_varies |= varies;
    add_to(use.take);
  } else if (clause.kind == arc_kind::read) {
    add_to(use.read);
  }
}

void footprint::add_capacities() {
  for (place_facts& use : places_) {
    if (!use.puts || model_[use.place].capacity == unlimited)
      continue;
    use.checks_room = use.put_varies || use.put > use.take;
    use.room_varies =
        use.checks_room && (use.put_varies || use.take_varies || use.drains || facts().arcs_can_fail);
  }
  for (const arc& clause : model_.rule_of(*subject_).arcs) {
    if (!places_[use_of_slot_[clause.slot]].room_varies)
      continue;
    for (const expression* part :
         {&clause.count, clause.key ? &*clause.key : nullptr, clause.test ? &*clause.test : nullptr})
      for (const std::uint32_t slot :
           part != nullptr ? std::span{part->places} : std::span<const std::uint32_t>{})
        places_[use_of_slot_[slot]].counted = count_use::enabling;
  }
}

bool footprint::has_several_timers() const {
  return model_.rule_of(*subject_).timing == timing_kind::after && subject_->servers > 1 &&
         !facts().owns_tokens && std::ranges::any_of(places_, [](const place_facts& use) {
           return use.take + use.read > 0 || use.test_varies;
         });
}

std::span<const counter_need> footprint::needs() {
  needs_.clear();
  const bool counts_timers = model_.rule_of(*subject_).timing == timing_kind::after && subject_->servers > 1;
  for (const place_facts& use : places_) {
    const std::uint32_t p = index_of(use.place);
    if (use.is_tested || use.drains || use.counted != count_use::none)
      needs_.push_back(
          {p, model_.places[p].width > 0 && (use.has_pattern || use.takes || use.drains || use.resamples),
           use.test_varies || use.counted != count_use::none || (counts_timers && use.take + use.read > 0)});
    if (use.checks_room)
      needs_.push_back({counters_.occupancy_of[p], false, use.room_varies});
  }
  if (const counter_id busy = counters_.busy_of[index_of(id_)]; busy != absent)
    needs_.push_back({busy, false, false});
  return needs_;
}

std::span<const counter_effect> footprint::effects(bool at_end, const std::vector<bool>& keeps_tokens) {
  effects_.clear();
  const bool is_hold = model_.rule_of(*subject_).timing == timing_kind::hold;
  if (at_end && !is_hold)
    return effects_;
  std::uint32_t header_words = 0;
  const auto add = [&](counter_id counter, std::uint32_t number, bool may_remove, bool may_add) {
    const place_facts& use = places_[number];
    counter_effect effect{counter, 0, {number, may_remove && (use.takes || use.drains), may_add && use.puts}};
    varying_effect& details = effect.details;
    if ((details.removes && (use.take_varies || use.drains)) || (details.adds && use.put_varies))
      details.delta_at = header_words++;
    else
      effect.delta = (details.adds ? use.put : 0) - (details.removes ? use.take : 0);
    if (keeps_tokens[counter] && (details.removes || details.adds))
      details.tokens_at = header_words++;
    if (effect.delta != 0 || details.delta_at != absent || details.tokens_at != absent)
      effects_.push_back(effect);
  };
  for (std::uint32_t number = 0; number < places_.size(); ++number) {
    const std::uint32_t p = index_of(places_[number].place);
    add(p, number, !at_end, !is_hold || at_end);
    if (counters_.occupancy_of[p] != p && !at_end)
      add(counters_.occupancy_of[p], number, true, true);
  }
  if (const counter_id busy = counters_.busy_of[index_of(id_)]; busy != absent)
    effects_.push_back({busy, at_end ? -1 : 1, {}});
  return effects_;
}

} // namespace tokenwarp
