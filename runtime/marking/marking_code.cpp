#include "runtime/marking/marking_code.hpp"

#include "runtime/kernel/code/compiled_net.hpp"

#include <absl/container/flat_hash_set.h>
#include <absl/container/inlined_vector.h>

#include <algorithm>
#include <numeric>

namespace tokenwarp {
namespace {

unit_map as_one_unit(const net& model) {
  return {1, 1, std::vector<unit_id>(model.transitions.size()), std::vector<unit_id>(model.places.size()),
          std::vector<unit_id>(model.monitors.size())};
}

template <class Test>
bool any_output(const rule& source, Test test) {
  return std::ranges::any_of(source.arcs, [&](const arc& clause) {
    return clause.kind == arc_kind::put && (test(clause.count) || (clause.value && test(*clause.value)));
  });
}

bool depends_on_clock(const rule& source, const expression& value) {
  return value.reads_now || (value.reads_lets && std::ranges::any_of(source.lets, &expression::reads_now));
}

/// Each token that it can take gets a timer at once, whatever else is there.
bool serves_all_at_once(const transition_code& code) {
  const auto needs_tokens = [](const arc& clause) {
    return clause.kind == arc_kind::take || clause.kind == arc_kind::read;
  };
  return code.timers == timer_kind::owning && code.servers == unlimited &&
         std::ranges::count_if(code.source->arcs, needs_tokens) == 1;
}

bool picks_by_arrival(const transition_code& code, const pattern_code& pick) {
  const store_code& store = *pick.store;
  const std::uint32_t value_words = store.width - (store.order == token_order::by_key ? 1 : 0);
  if (pick.clause->key_words.size() >= value_words || serves_all_at_once(code))
    return false;
  if (store.order != token_order::random)
    return true;
  // Weights, and timers that own nothing, go by the oldest binding even there.
  const rule& source = *code.source;
  const bool has_free_timers = source.timing == timing_kind::after && code.timers != timer_kind::owning;
  return !source.weight.arcs.empty() ||
         (has_free_timers && (!source.delay.arcs.empty() || !code.late_uses.empty()));
}

} // namespace

marking_code::marking_code(const net& model, marking_view view)
    : model_(&model), view_(view), one_unit_(as_one_unit(model)),
      compiled_(compile_units(model, one_unit_, short_cuts::tuned)), pile_of_(model.places.size()) {
  initial_.counts = compiled_->initial_counts;
  lay_out_places();
  transitions_.reserve(model.transitions.size());
  for (std::uint32_t t = 0; t < model.transitions.size(); ++t)
    lay_out_transition(transition_id{t});
  for (std::uint32_t pile = 0; pile < piles_.size(); ++pile)
    sort(initial_, pile);
  if (model.has_terms)
    initial_.piles.emplace_back();
  pack_terms(initial_, model.terms);
}

const unit_shape& marking_code::shape() const {
  return *compiled_->shape_of.front();
}

std::uint32_t marking_code::counter_at(std::uint32_t at) const {
  const std::vector<counter_code>& counters = shape().counters;
  const auto found = std::ranges::lower_bound(counters, at, {}, &counter_code::at);
  return counter_of(*found);
}

std::uint32_t marking_code::counter_of(const counter_code& counter) const {
  return compiled_->counters_of[0][static_cast<std::size_t>(&counter - shape().counters.data())];
}

std::uint32_t marking_code::add_pile(pile_layout layout) {
  piles_.push_back(std::move(layout));
  initial_.piles.emplace_back();
  return static_cast<std::uint32_t>(piles_.size() - 1);
}

void marking_code::lay_out_places() {
  for (const counter_code& counter : shape().counters) {
    const std::uint32_t p = counter_of(counter);
    if (p >= model_->places.size() || model_->places[p].width == 0)
      continue;
    const place& declared = model_->places[p];
    pile_of_[p] = add_pile({declared.width, pile_layout::sorting::by_value, counter.store});
    const word* first = model_->initial_words.data() + declared.initial_at;
    initial_.piles.back().assign(first, first + declared.initial_count * declared.width);
  }
}

void marking_code::lay_out_transition(transition_id id) {
  transition_layout& layout = transitions_.emplace_back();
  const transition_code& code = shape().transitions[index_of(id)];
  const rule& source = *code.source;
  layout.code = &code;
  // Uses are the transition's distinct places, in the order of its slots.
  absl::flat_hash_set<place_id> seen;
  for (const place_id where : model_->slots_of((*model_)[id]))
    if (seen.insert(where).second)
      layout.pile_of_use.push_back(pile_of(where));

  layout.needs_lets = any_output(source, [](const expression& value) { return value.reads_lets; });
  if (view_ == marking_view::memoryless) {
    for (std::uint32_t number = 0; number < source.observations.size(); ++number) {
      if (const expression& value = source.observations[number].value; !depends_on_clock(source, value)) {
        layout.observations.push_back(number);
        layout.needs_lets |= value.reads_lets;
      }
    }
    keep_orders_that_matter(id, layout);
    if (code.timers == timer_kind::owning)
      lay_out_owning_timers(layout);
  }
  if (code.timers == timer_kind::held)
    lay_out_hold(layout);
}

void marking_code::lay_out_hold(transition_layout& layout) {
  const rule& source = *layout.code->source;
  layout.running = static_cast<std::uint32_t>(initial_.counts.size());
  initial_.counts.push_back(0);
  if (!layout.observations.empty())
    layout.kept_variables = layout.needs_lets ? source.variable_words : source.binding_words;
  layout.keeps_parameter = view_ == marking_view::memoryless && !source.delay.is_constant;
  const std::uint32_t width =
      layout.kept_variables + layout.code->output_words + (layout.keeps_parameter ? 1 : 0);
  if (width > 0)
    layout.timers = add_pile({width});
}

void marking_code::lay_out_owning_timers(transition_layout& layout) {
  const transition_code& code = *layout.code;
  const std::uint32_t binding_words = code.source->binding_words;
  layout.timers = add_pile(
      {binding_words + static_cast<std::uint32_t>(code.picks.size()),
       serves_all_at_once(code) ? pile_layout::sorting::by_value : pile_layout::sorting::by_arrival});
  for (std::size_t use = 0; use < code.uses.size(); ++use)
    if (const std::optional<std::uint32_t> pile = layout.pile_of_use[use])
      for (const std::uint32_t pick : code.uses[use].taking_picks)
        piles_[*pile].claims.push_back({*layout.timers, binding_words + pick});
}

void marking_code::keep_orders_that_matter(transition_id id, const transition_layout& layout) {
  const transition_code& code = *layout.code;
  for (std::size_t number = 0; number < code.uses.size(); ++number) {
    const place_use& use = code.uses[number];
    const std::optional<std::uint32_t> pile = layout.pile_of_use[number];
    const auto by_arrival = [&](std::uint32_t pick) { return picks_by_arrival(code, code.picks[pick]); };
    if (pile && (removes_unseen(id, use) || std::ranges::any_of(use.picks, by_arrival))) {
      const bool has_keys = use.store->order == token_order::by_key;
      piles_[*pile].sorted = has_keys ? pile_layout::sorting::by_key : pile_layout::sorting::by_arrival;
    }
  }
}

bool marking_code::removes_unseen(transition_id id, const place_use& use) const {
  const std::span<const word> constants = model_->constants_of((*model_)[id]);
  const auto is_limited = [&](const pattern_code& drain) {
    return std::cmp_less(constants[drain.clause->count.result], max_count);
  };
  return !use.varying_takes.empty() || std::cmp_greater(use.fixed_take, use.taking_picks.size()) ||
         std::ranges::any_of(use.drains, is_limited);
}

std::optional<transition_id> marking_code::first_to_use_the_clock() const {
  for (std::uint32_t t = 0; t < transitions_.size(); ++t) {
    const rule& source = *transitions_[t].code->source;
    if (any_output(source, [&](const expression& value) { return depends_on_clock(source, value); }))
      return transition_id{t};
  }
  return std::nullopt;
}

void marking_code::for_each_running(const marking& subject, transition_id id,
                                    const std::function<void(std::size_t, std::int64_t)>& visit) const {
  const transition_layout& layout = (*this)[id];
  const auto count = static_cast<std::size_t>(subject.counts[layout.running]);
  const auto are_alike = [&](std::uint32_t pile, std::size_t a, std::size_t b) {
    const word* entries = subject.piles[pile].data();
    const std::size_t width = piles_[pile].width;
    return std::equal(entries + a * width, entries + (a + 1) * width, entries + b * width);
  };
  for (std::size_t first = 0, end = 0; first < count; first = end) {
    end = layout.timers ? first + 1 : count;
    while (layout.timers && end < count && are_alike(*layout.timers, first, end))
      ++end;
    visit(first, static_cast<std::int64_t>(end - first));
  }
}

/// `kept` lists the old indices of the entries, in their new order.
void marking_code::rearrange(marking& changed, std::uint32_t pile,
                             std::span<const std::uint32_t> kept) const {
  const pile_layout& layout = piles_[pile];
  std::vector<word>& entries = changed.piles[pile];
  const absl::InlinedVector<word, 64> old(entries.begin(), entries.end());
  entries.resize(kept.size() * layout.width);
  for (std::size_t i = 0; i < kept.size(); ++i)
    std::copy_n(old.data() + std::size_t{kept[i]} * layout.width, layout.width, &entries[i * layout.width]);
  if (layout.claims.empty())
    return;

  std::vector<word> position(old.size() / layout.width + 1, 0);
  for (std::size_t i = 0; i < kept.size(); ++i)
    position[kept[i] + 1] = i + 1;
  for (const auto& [timer_pile, at] : layout.claims) {
    std::vector<word>& timers = changed.piles[timer_pile];
    const std::uint32_t width = piles_[timer_pile].width;
    std::size_t end = 0;
    for (std::size_t timer = 0; timer < timers.size(); timer += width) {
      timers[timer + at] = position[timers[timer + at]];
      if (timers[timer + at] == 0)
        continue;
      for (std::uint32_t i = 0; i < width; ++i)
        timers[end++] = timers[timer + i];
    }
    timers.resize(end);
  }
}

void marking_code::remove(marking& from, std::uint32_t pile, std::span<const std::uint32_t> positions) const {
  absl::InlinedVector<std::uint32_t, 32> kept(from.piles[pile].size() / piles_[pile].width);
  std::iota(kept.begin(), kept.end(), 0);
  for (const std::uint32_t position : positions)
    kept[position - 1] = absent;
  kept.erase(std::ranges::remove(kept, absent).begin(), kept.end());
  rearrange(from, pile, kept);
}

void marking_code::sort(marking& changed, std::uint32_t pile) const {
  const pile_layout& layout = piles_[pile];
  if (layout.sorted == pile_layout::sorting::by_arrival)
    return;
  const std::vector<word>& entries = changed.piles[pile];
  const auto goes_before = [&](std::uint32_t a, std::uint32_t b) {
    const auto first = std::span{entries}.subspan(std::size_t{a} * layout.width, layout.width);
    const auto second = std::span{entries}.subspan(std::size_t{b} * layout.width, layout.width);
    if (layout.sorted == pile_layout::sorting::by_key)
      return expr::as_int(first.back()) < expr::as_int(second.back());
    return std::ranges::lexicographical_compare(first, second, {}, expr::as_int, expr::as_int);
  };
  absl::InlinedVector<std::uint32_t, 32> order(entries.size() / layout.width);
  std::iota(order.begin(), order.end(), 0);
  if (std::ranges::is_sorted(order, goes_before))
    return;
  std::ranges::stable_sort(order, goes_before);
  rearrange(changed, pile, order);
}

void marking_code::pack_terms(marking& changed, const term_store& terms) const {
  if (!model_->has_terms)
    return;
  std::vector<word> roots;
  for (std::size_t pile = 0; pile < piles_.size(); ++pile)
    roots.insert(roots.end(), changed.piles[pile].begin(), changed.piles[pile].end());
  changed.piles.back().clear();
  terms.pack(roots, changed.piles.back());
}

} // namespace tokenwarp
