#include "runtime/kernel/compiler/shape_builder.hpp"

#include "runtime/kernel/compiler/transition_builder.hpp"
#include "runtime/kernel/digest.hpp"

#include <absl/container/flat_hash_set.h>

#include <bit>
#include <map>

namespace tokenwarp {
namespace {

using watch_kind = shape_draft::watch::kind;

constexpr word tabled_counts = 64;

template <class Item>
void remove_repeats(std::vector<Item>& items) {
  std::ranges::sort(items);
  items.erase(std::ranges::unique(items).begin(), items.end());
}

/// Rivals in a free choice: one test sets all their bits.
bool are_enabled_together(const test_code& a, const test_code& b) {
  const auto form = [](const test_code& code) {
    return std::tuple{code.test, code.has_more_ranges, code.first_range, code.bits_at, code.group_mask};
  };
  return a.test == test_kind::immediate && !a.has_more_ranges && form(a) == form(b);
}

plain_port flatten(const port& full) {
  plain_port flat;
  const auto is_plain = [](const port::change& change) {
    return change.delta_at == absent && change.tokens_at == absent && change.counter->crowd == nullptr &&
           change.counter->peak == nullptr && std::in_range<std::int32_t>(change.delta);
  };
  if (!full.shape->feeds.empty() || !std::ranges::all_of(full.changes, is_plain) ||
      full.changes.size() > flat.changes.size() || full.monitors.size() > flat.monitors.size())
    return flat;
  for (const test_code* check : full.checks) {
    if (flat.check_count > 0 && are_enabled_together(flat.checks[flat.check_count - 1], *check))
      flat.checks[flat.check_count - 1].bit |= check->bit;
    else if (flat.check_count < flat.checks.size())
      flat.checks[flat.check_count++] = *check;
    else
      return flat;
  }
  flat.is_usable = true;
  for (const port::change& change : full.changes)
    flat.changes[flat.change_count++] = {change.at, static_cast<std::int32_t>(change.delta)};
  for (const monitor_code* watched : full.monitors)
    flat.monitors[flat.monitor_count++] = watched;
  return flat;
}

class shape_builder {
public:
  shape_builder(const compilation& job, std::uint32_t unit, unit_shape& shape)
      : job_(job), unit_(unit), transitions_(job.code.transitions_of[unit]),
        holdings_(job.wires.holdings_of(unit)), shape_(shape), draft_{shape, job.tuned} {}

  void build() {
    draft_.allocate(cell_words);
    shape_.transitions.resize(transitions_.size());
    add_rivals();
    add_counters();
    for (std::uint32_t number = 0; number < transitions_.size(); ++number) {
      transition_code& code = shape_.transitions[number];
      code.number = number;
      code.whole = &code;
      job_.prints.look_at(transitions_[number]);
      build_transition(draft_, job_.model, job_.counters, job_.prints, transitions_[number], code);
      build_views(job_.tuned, job_.prints.facts(), code);
    }
    add_watchers();
    add_monitors();
    for (transition_code& code : shape_.transitions)
      lay_out(code);
    // Ports copy parts of the transitions that they check, so all those must be done.
    for (transition_code& code : shape_.transitions)
      add_own_ports(code);
    for (store_code* store : draft_.stores)
      if (store != nullptr)
        draft_.place_store(*store);
    for (rival_group& group : shape_.groups)
      group.is_even = is_even(group.members, [](const transition_code* code) { return code->fixed_weight; });
    std::vector<const transition_code*> timed;
    for (const transition_code& code : shape_.transitions)
      if (code.timers != timer_kind::none)
        timed.push_back(&code);
    shape_.timers_are_even = is_even(timed, [](const transition_code* code) {
      return code->timers == timer_kind::held ? 1 : code->fixed_weight;
    });
    // Whole cache lines, so that a unit drags no neighbour in.
    shape_.words += shape_.words % (2 * cell_words);
  }

private:
  template <class Weight>
  [[nodiscard]] bool is_even(const std::vector<const transition_code*>& members, Weight weight) const {
    return job_.tuned.specialises && std::ranges::all_of(members, [&](const transition_code* code) {
             return weight(code) >= 0 && weight(code) == weight(members.front());
           });
  }

  /// The stream shares a cell with the first enabled bits.
  void add_rivals() {
    std::map<std::uint32_t, std::vector<transition_code*>> by_priority;
    for (std::size_t number = 0; number < transitions_.size(); ++number)
      if (const std::uint32_t priority = job_.model[transitions_[number]].priority; priority > 0)
        by_priority[priority].push_back(&shape_.transitions[number]);
    if (by_priority.empty() && transitions_.size() < 2)
      return;
    shape_.stream_at = draft_.allocate(cell_words);
    offset bits_at = shape_.stream_at + 1;
    std::size_t used = 0;
    for (const auto& [priority, members] : by_priority) {
      rival_group& group = shape_.groups.emplace_back();
      group.members.assign(members.begin(), members.end());
      if (members.size() > job_.tuned.few_rivals) {
        group.enabled = allocate_tree(members.size());
      } else {
        if (used + members.size() > 64) {
          bits_at = (bits_at + 1) % cell_words != 0 ? bits_at + 1 : draft_.allocate(cell_words);
          used = 0;
        }
        group.bits_at = bits_at;
        group.shift = static_cast<unsigned>(std::exchange(used, used + members.size()));
        group.mask = ~word{0} >> (64 - members.size()) << group.shift;
      }
      for (std::uint32_t member = 0; member < members.size(); ++member) {
        transition_code& code = *members[member];
        code.group = &group;
        code.member = member;
        code.bits_at = group.bits_at;
        code.group_mask = group.mask;
        code.bit = group.mask == 0 ? 0 : word{1} << (group.shift + member);
      }
    }
  }

  bit_tree allocate_tree(std::size_t size) {
    const bit_tree tree{shape_.words, size};
    draft_.allocate(tree.end() - shape_.words);
    return tree;
  }

  void add_counters() {
    shape_.counters.resize(holdings_.size());
    draft_.watches.resize(holdings_.size());
    for (std::uint32_t number = 0; number < holdings_.size(); ++number) {
      const holding& held = holdings_[number];
      counter_code& counter = shape_.counters[number];
      draft_.number_of[held.counter] = number;
      counter.at = draft_.allocate(cell_words);
      counter.is_owned = held.is_owned;
      draft_.stores.push_back(held.needs_tokens ? &draft_.add_store(job_.model.places[held.counter].width,
                                                                    job_.model.places[held.counter].order)
                                                : nullptr);
      if (held.needs_tokens)
        draft_.stores.back()->may_hold_terms = job_.model.has_terms;
      counter.store = draft_.stores.back();
      if (held.hub != absent)
        shape_.feeds.push_back({&counter, draft_.allocate(1)});
    }
  }

  void add_watchers() {
    absl::flat_hash_set<offset> crowded;
    for (std::uint32_t number = 0; number < holdings_.size(); ++number) {
      counter_code& counter = shape_.counters[number];
      for (const shape_draft::watch& watch : draft_.watches[number])
        counter.watchers.push_back(&shape_.transitions[watch.transition]);
      remove_repeats(counter.watchers);
      if (holdings_[number].hub != absent || counter.watchers.size() > job_.tuned.few_watchers) {
        counter.watchers.clear();
        counter.crowd = &add_crowd(draft_.watches[number]);
        crowded.insert(counter.at);
      }
    }
    if (crowded.empty())
      return;
    shape_.awake = allocate_tree(transitions_.size());
    for (transition_code& code : shape_.transitions) {
      code.waking_ranges = code.more_ranges;
      code.waking_ranges.push_back(code.first_range);
      std::erase_if(code.waking_ranges, [&](const count_range& range) { return crowded.contains(range.at); });
    }
  }

  const crowd_code& add_crowd(const std::vector<shape_draft::watch>& watches) {
    crowd_code& crowd = shape_.crowds.emplace_back();
    for (const shape_draft::watch& watch : watches) {
      transition_code& code = shape_.transitions[watch.transition];
      code.may_sleep = true;
      if (watch.is == watch_kind::threshold) {
        crowd.watches.thresholds.push_back({watch.level, watch.transition});
      } else if (watch.is == watch_kind::always) {
        crowd.watches.always.push_back(watch.transition);
      } else {
        crowd.demand_at = crowd.limited.empty() ? draft_.allocate(cell_words) : crowd.demand_at;
        crowd.limited.push_back(watch.transition);
        code.demands.emplace_back(crowd.demand_at, watch.level);
      }
    }
    remove_repeats(crowd.watches.thresholds);
    remove_repeats(crowd.watches.always);
    return crowd;
  }

  void add_monitors() {
    const auto monitors = job_.code.monitors_of[unit_];
    shape_.monitors.resize(monitors.size());
    for (std::uint32_t number = 0; number < monitors.size(); ++number) {
      const monitor& source = job_.model.monitors[monitors[number]];
      monitor_code& watched = shape_.monitors[number];
      watched.number = number;
      watched.keeps = source.keeps;
      watched.value = source.function.value.get();
      watched.cell = draft_.allocate(cell_words);
      watched.constants_at = draft_.allocate(source.function.constants.size());
      for (const place_id p : source.function.places) {
        counter_code& counter = shape_.counters[draft_.number_of.at(index_of(p))];
        counter.monitors.push_back(&watched);
        if (source.keeps == monitor::kind::peak)
          counter.peak = &watched;
        watched.first_count = counter.at;
        watched.count_of_slot.push_back(counter.at);
      }
      if (is_tabled(source, job_.tuned))
        watched.table = tabulate(source.function);
    }
  }

  /// Stops short of the first count that raises an error, so that the run can meet it.
  [[nodiscard]] std::vector<double> tabulate(const marking_function& function) const {
    std::vector<double> table;
    word count = 0;
    const std::uint32_t count_at = 0;
    environment env{job_.frame, function.constants.data(), &count,  &count_at,
                    0,          job_.model.scale,          nullptr, &job_.terms};
    try {
      for (; count < tabled_counts; ++count)
        table.push_back(std::bit_cast<double>(*evaluate(*function.value, env)));
    } catch (const evaluation_error&) {
      table.shrink_to_fit();
    }
    return table;
  }

  void lay_out(transition_code& code) {
    const rule& source = *code.source;
    job_.prints.look_at(transitions_[code.number]);
    build_phase(code, code.begin, false);
    build_phase(code, code.end, true);
    if (code.may_sleep || (code.group != nullptr && code.group_mask == 0))
      code.test = test_kind::general;
    const bool is_fixed = code.begin.effects.empty() && code.begin.hub_links == 0 && shape_.feeds.empty() &&
                          std::ranges::none_of(code.puts, [](const put_code& put) { return put.width > 0; });
    code.fires_plainly = job_.tuned.specialises && is_fixed && code.timer_store == nullptr &&
                         code.picks.empty() && source.lets.empty() && source.observations.empty() &&
                         !source.log;

    const bool needs_constants =
        !code.fires_plainly || code.test == test_kind::general || code.fixed_weight < 0;
    code.cell = draft_.allocate(cell_words + 1 + code.begin.link_count + code.end.link_count +
                                (needs_constants ? source.constant_count : 0));
    code.begin.links_at = code.cell + cell_words + 1;
    code.end.links_at = code.begin.links_at + code.begin.link_count;
    code.constants_at = needs_constants ? code.end.links_at + code.end.link_count : 0;
    const phase_code& timed = code.timers == timer_kind::held ? code.end : code.begin;
    code.ahead_at = timed.link_count > 0 ? timed.links_at + timed.link_count - 1 : 0;
    if (code.has_time_guard || (code.redraws && code.timers != timer_kind::owning) ||
        source.memory == memory_policy::age)
      code.extra_at = draft_.allocate(cell_words);
    for (const store_code* store : {code.timer_store, code.paused_store})
      if (store != nullptr)
        draft_.place_store(editable(*store));
    job_.code.most_timer_words = std::max<std::size_t>(
        job_.code.most_timer_words, source.variable_words + code.output_words + code.picks.size() + 2);
  }

  void add_own_ports(transition_code& code) {
    job_.prints.look_at(transitions_[code.number]);
    for (phase_code* step : {&code.begin, &code.end}) {
      std::vector<port_entry> own;
      for (const counter_effect& effect : job_.prints.effects(step == &code.end, job_.wires.keeps_tokens()))
        if (const auto found = draft_.number_of.find(effect.counter);
            found != draft_.number_of.end() && is_touched(holdings_[found->second], effect))
          own.push_back({found->second, &effect});
      if (step == &code.begin || code.timers == timer_kind::held)
        step->own = &shape_.own_ports.emplace_back(build_port(shape_, own, &code));
    }
    code.own = code.begin.own->plain;
  }

  void build_phase(const transition_code& code, phase_code& step, bool at_end) {
    const auto effects = job_.prints.effects(at_end, job_.wires.keeps_tokens());
    for (const counter_effect& effect : effects) {
      const varying_effect& details = effect.details;
      const std::uint32_t words =
          (details.delta_at != absent ? 1 : 0) + (details.tokens_at != absent ? 1 : 0);
      step.header_words += words;
      if (words > 0)
        step.effects.push_back(details);
    }
    const link_counts links = count_links(job_.wires, job_.wires.deliveries(unit_, effects));
    step.link_count = links.all;
    step.hub_links = links.hubs;
    step.salt = phase_salt(code.number, at_end);
  }

  const compilation& job_;
  std::uint32_t unit_;
  std::span<const transition_id> transitions_;
  std::span<const holding> holdings_;
  unit_shape& shape_;
  shape_draft draft_;
};

} // namespace

link_counts count_links(const wiring& wires, std::span<const delivery> deliveries) {
  link_counts counts;
  for (std::size_t i = 0; i < deliveries.size(); ++i) {
    if (i > 0 && deliveries[i].unit == deliveries[i - 1].unit)
      continue;
    ++counts.all;
    counts.hubs += wires.is_hub(deliveries[i].unit) ? 1 : 0;
  }
  return counts;
}

port build_port(const unit_shape& shape, std::span<const port_entry> entries, const transition_code* sender) {
  port built;
  built.shape = &shape;

  for (const auto& [number, effect] : entries) {
    const counter_code& counter = shape.counters[number];
    const std::uint32_t tokens_at = counter.store != nullptr ? effect->details.tokens_at : absent;
    built.changes.push_back({counter.at, effect->details.delta_at, effect->delta, tokens_at, &counter});
    built.checks.insert(built.checks.end(), counter.watchers.begin(), counter.watchers.end());
    built.monitors.insert(built.monitors.end(), counter.monitors.begin(), counter.monitors.end());
  }
  remove_repeats(built.checks);
  remove_repeats(built.monitors);
  std::erase(built.checks, sender);
  built.plain = flatten(built);
  return built;
}

void build_shape(const compilation& job, std::uint32_t unit, unit_shape& shape) {
  shape_builder{job, unit, shape}.build();
}

} // namespace tokenwarp
