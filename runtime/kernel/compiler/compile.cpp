#include "runtime/kernel/compile.hpp"

#include "model/base/errors.hpp"
#include "runtime/kernel/compiler/shape_builder.hpp"
#include "runtime/memory/arena.hpp"

#include <absl/container/flat_hash_map.h>

#include <bit>

namespace tokenwarp {
namespace {

/// Finds the units and ports that are alike, so that each kind is compiled once and stays in the cache.
class compiler {
public:
  explicit compiler(const compilation& job)
      : job_(job), code_(job.code), number_of_(job.counters.initial_counts.size(), absent) {}

  void compile() {
    const std::uint32_t count = code_.units->count + job_.wires.hub_count();
    code_.hubs.resize(job_.wires.hub_count());
    // Offset 0 is no unit, and prefetches reach one cache line back.
    std::size_t end = 2 * std::size_t{cell_words};
    for (std::uint32_t unit = 0; unit < count; ++unit) {
      code_.shape_of.push_back(&shape_for(unit));
      code_.offset_of.push_back(static_cast<offset>(end));
      end += code_.shape_of.back()->words;
      if (end > std::numeric_limits<offset>::max())
        throw model_error("the net is too large: its state would take more than 32 GB");
    }
    code_.offset_of.push_back(static_cast<offset>(end));
    for (std::uint32_t unit = 0; unit < count; ++unit) {
      link_unit(unit);
      feed_unit(unit);
    }
    for (hub_code& hub : code_.hubs)
      std::ranges::sort(hub.watches.thresholds);
  }

private:
  template <class... Values>
  void sign(Values... values) {
    (signature_.push_back(static_cast<word>(values)), ...);
  }

  const unit_shape& shape_for(std::uint32_t unit) {
    sign_unit(unit);
    const auto [found, is_new] = shapes_.try_emplace(signature_, nullptr);
    if (!is_new)
      return *found->second;
    unit_shape& shape = code_.shapes.emplace_back();
    build_shape(job_, unit, shape);
    if (!shape.feeds.empty()) {
      shape.wake_port = static_cast<std::uint32_t>(code_.ports.size());
      code_.ports.push_back(build_port(shape, {}, nullptr));
    }
    return *(found->second = &shape);
  }

  /// Lists everything that `build_shape` builds in.
  void sign_unit(std::uint32_t unit) {
    const auto holdings = job_.wires.holdings_of(unit);
    signature_.clear();
    sign(holdings.size(), code_.transitions_of[unit].size());
    for (std::uint32_t number = 0; number < holdings.size(); ++number) {
      const holding& held = holdings[number];
      number_of_[held.counter] = number;
      sign(held.is_owned + 2 * held.needs_tokens + 4 * (held.hub != absent));
      if (held.needs_tokens)
        sign(job_.model.places[held.counter].width, job_.model.places[held.counter].order);
    }
    for (const transition_id t : code_.transitions_of[unit])
      sign_transition(unit, t);
    for (const std::uint32_t number : code_.monitors_of[unit]) {
      const monitor& watched = job_.model.monitors[number];
      sign(watched.keeps, reinterpret_cast<word>(watched.function.value.get()),
           watched.function.places.size(), watched.function.constants.size());
      for (const place_id p : watched.function.places)
        sign(number_of_[index_of(p)]);
      if (is_tabled(watched, job_.tuned))
        signature_.insert(signature_.end(), watched.function.constants.begin(),
                          watched.function.constants.end());
    }
    for (const holding& held : holdings)
      number_of_[held.counter] = absent;
  }

  void sign_transition(std::uint32_t unit, transition_id id) {
    const transition& t = job_.model[id];
    const auto constants = job_.model.constants_of(t);
    const expression& delay = job_.model.rule_of(t).delay;
    job_.prints.look_at(id);
    const counter_id busy = job_.counters.busy_of[index_of(id)];
    sign(t.rule, t.priority, t.servers, busy == absent ? absent : number_of_[busy]);
    if (job_.model.rule_of(t).timing != timing_kind::immediate && delay.is_constant)
      sign((std::bit_cast<double>(constants[delay.result]) > 0) -
           (std::bit_cast<double>(constants[delay.result]) < 0));
    for (const std::uint32_t constant : job_.prints.facts().built_in)
      sign(constants[constant]);
    for (const std::uint32_t use : job_.prints.use_of_slot())
      sign(use);
    for (const place_facts& use : job_.prints.places()) {
      const counter_id p = index_of(use.place);
      const counter_id occupancy = job_.counters.occupancy_of[p];
      sign(word{number_of_[p]} << 32 | number_of_[occupancy], job_.model.places[p].capacity,
           4 * word{job_.model.places[p].width} + 2 * word{occupancy != p} +
               word{job_.wires.keeps_tokens()[p]});
    }
    for (const bool at_end : {false, true}) {
      const link_counts links = count_links(
          job_.wires, job_.wires.deliveries(unit, job_.prints.effects(at_end, job_.wires.keeps_tokens())));
      sign(word{links.all} << 32 | links.hubs);
    }
  }

  void link_unit(std::uint32_t unit) {
    links_.clear();
    for (const transition_id t : code_.transitions_of[unit]) {
      job_.prints.look_at(t);
      for (const bool at_end : {false, true}) {
        const auto effects = job_.prints.effects(at_end, job_.wires.keeps_tokens());
        const auto deliveries = job_.wires.deliveries(unit, effects);
        for (auto next = deliveries.begin(); next != deliveries.end();) {
          const std::uint32_t receiver = next->unit;
          entries_.clear();
          for (; next != deliveries.end() && next->unit == receiver; ++next)
            entries_.push_back({next->holding, &effects[next->effect]});
          links_.push_back({code_.offset_of[receiver], port_for(*code_.shape_of[receiver])});
        }
      }
    }
    code_.links_of.append(links_);
  }

  std::uint32_t port_for(const unit_shape& shape) {
    signature_.assign(1, reinterpret_cast<word>(&shape));
    for (const auto& [counter, effect] : entries_)
      sign(counter, effect->delta, word{effect->details.delta_at} << 32 | effect->details.tokens_at);
    const auto [found, is_new] =
        ports_.try_emplace(signature_, static_cast<std::uint32_t>(code_.ports.size()));
    if (is_new)
      code_.ports.push_back(build_port(shape, entries_, nullptr));
    return found->second;
  }

  /// Lists the unit's counters, and makes it known to the hubs that feed them.
  void feed_unit(std::uint32_t unit) {
    const auto holdings = job_.wires.holdings_of(unit);
    counters_.clear();
    feeds_.clear();
    for (std::size_t number = 0; number < holdings.size(); ++number) {
      counters_.push_back(holdings[number].counter);
      if (holdings[number].hub == absent)
        continue;
      hub_code& hub = code_.hubs[holdings[number].hub];
      const auto reader = static_cast<std::uint32_t>(hub.readers.size());
      const crowd_code& crowd = *code_.shape_of[unit]->counters[number].crowd;
      hub.unit = code_.offset_of[code_.units->count + holdings[number].hub];
      hub.is_exact = holdings[number].is_exact;
      hub.readers.push_back(code_.offset_of[unit]);
      for (const watch_list::threshold& threshold : crowd.watches.thresholds)
        hub.watches.thresholds.push_back({threshold.level, reader});
      if (!crowd.watches.always.empty() || !crowd.limited.empty())
        hub.watches.always.push_back(reader);
      feeds_.push_back({holdings[number].hub, reader});
    }
    code_.counters_of.append(counters_);
    code_.feeds_of.append(feeds_);
  }

  const compilation& job_;
  compiled_net& code_;
  absl::flat_hash_map<std::vector<word>, const unit_shape*> shapes_;
  absl::flat_hash_map<std::vector<word>, std::uint32_t> ports_;

  // Scratch space.
  std::vector<std::uint32_t> number_of_;
  std::vector<word> signature_;
  std::vector<port_entry> entries_;
  std::vector<link> links_;
  std::vector<counter_id> counters_;
  std::vector<feed_link> feeds_;
};

/// Higher priorities first, then lower units.
void number_turns(compiled_net& code) {
  const net& model = *code.model;
  std::vector<std::pair<word, std::uint32_t>> ranked;
  for (std::uint32_t t = 0; t < model.transitions.size(); ++t)
    if (const std::uint32_t priority = model.transitions[t].priority; priority > 0)
      ranked.emplace_back(word{~priority} << 32 | index_of(code.units->of_transition[t]), t);
  std::ranges::sort(ranked);
  code.turn_of.resize(model.transitions.size());
  for (std::size_t i = 0; i < ranked.size(); ++i) {
    code.turn_of[ranked[i].second] = turn{code.first_timed_turn};
    if (i + 1 == ranked.size() || ranked[i + 1].first != ranked[i].first)
      ++code.first_timed_turn;
  }
}

template <class Id>
lists<Id> group_by_unit(std::size_t units, const std::vector<unit_id>& unit_of) {
  return lists<Id>::grouped(units, [&](auto add) {
    for (std::uint32_t number = 0; number < unit_of.size(); ++number)
      add(index_of(unit_of[number]), Id{number});
  });
}

} // namespace

std::shared_ptr<const compiled_net> compile_units(const net& model, const unit_map& units, short_cuts cuts) {
  const tuning tuned = tuning::of(cuts);
  const counter_table counters{model};
  auto code = std::make_shared<compiled_net>();
  code->model = &model;
  code->units = &units;
  code->few_watchers = tuned.few_watchers;
  code->least_garbage = tuned.least_garbage;
  code->initial_counts = counters.initial_counts;
  code->transitions_of = group_by_unit<transition_id>(units.count, units.of_transition);
  code->monitors_of = group_by_unit<std::uint32_t>(units.count, units.of_monitor);
  number_turns(*code);

  footprint prints{model, counters};
  wiring wires{*code, counters, prints, tuned};
  for (std::uint32_t hub = 0; hub < wires.hub_count(); ++hub) {
    code->transitions_of.append({});
    code->monitors_of.append({});
  }
  const arena frame{model.frame_words};
  term_store terms = model.terms;
  const compilation job{model, *code, tuned, counters, prints, wires, frame.data(), terms};
  compiler{job}.compile();
  return code;
}

} // namespace tokenwarp
