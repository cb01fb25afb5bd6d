#include "model/language/draft.hpp"

namespace tokenwarp::language {
namespace {

/// The variable that `value` is, or is a field of; else null.
const node* variable_under(const node& value) {
  const node& whole = value.op == operation::field ? value[0] : value;
  return whole.op == operation::variable ? &whole : nullptr;
}

bool arc_can_fail(const draft_arc& arc) {
  const auto can_fail = [](const node* value) { return value != nullptr && value->has(trait::can_fail); };
  return arc.source->kind != arc_kind::put &&
         (can_fail(arc.count) || can_fail(arc.test) ||
          std::ranges::any_of(arc.keys, [&](const key_part& key) { return can_fail(key.value); }));
}

bool promote(const node& equality, std::vector<draft_arc>& arcs) {
  if (equality.op != operation::equal || variable_under(equality[0]) == nullptr ||
      variable_under(equality[1]) == nullptr)
    return false;
  // Variables are numbered in the order of their arcs, and a token comes before the insides of its terms.
  const bool is_left_later = variable_under(equality[0])->index > variable_under(equality[1])->index;
  const node& later = equality[is_left_later ? 0 : 1];
  node& earlier = equality[is_left_later ? 1 : 0];
  const std::uint32_t token = variable_under(later)->index;
  const auto arc = std::ranges::find_if(arcs, [&](const draft_arc& a) {
    return a.source->token != nullptr && a.source->token->index == token;
  });
  if (arc == arcs.end() || variable_under(earlier)->index == token)
    return false;
  const std::uint32_t at = later.op == operation::field ? later.index : 0;
  if (std::ranges::any_of(arc->keys, [&](const key_part& key) {
        return key.at < at + later.width && at < key.at + key.value->width;
      }))
    return false;
  arc->keys.push_back({at, &earlier});
  return true;
}

struct count_bounds {
  std::uint32_t place = 0;
  std::int64_t least = 0;
  std::int64_t most = unlimited;
};

operation mirrored(operation op) {
  switch (op) {
  case operation::less:
    return operation::greater;
  case operation::less_equal:
    return operation::greater_equal;
  case operation::greater:
    return operation::less;
  case operation::greater_equal:
    return operation::less_equal;
  default:
    return op;
  }
}

/// The counts that `bounds` leaves out, if they are one range too.
std::optional<count_bounds> complement(std::optional<count_bounds> bounds) {
  if (bounds && bounds->least <= 0 && bounds->most != unlimited)
    return count_bounds{bounds->place, std::max<std::int64_t>(bounds->most + 1, 0), unlimited};
  if (bounds && bounds->most == unlimited)
    return count_bounds{bounds->place, 0, bounds->least - 1};
  return std::nullopt;
}

std::optional<count_bounds> bounds_of(const node& holds) {
  if (holds.op == operation::logical_not)
    return complement(bounds_of(holds[0]));
  if (holds.op < operation::equal)
    return std::nullopt;
  const bool is_flipped = holds[0].is_literal();
  const node& counted = holds[is_flipped ? 1 : 0];
  const node& limit = holds[is_flipped ? 0 : 1];
  if (counted.op != operation::count || !limit.is_literal())
    return std::nullopt;
  // No count lies outside these, and there is room to add or subtract 1.
  const std::int64_t value = std::clamp<std::int64_t>(expr::as_int(*limit.words), -1, max_count + 1);
  switch (is_flipped ? mirrored(holds.op) : holds.op) {
  case operation::equal:
    return count_bounds{counted.index, value, value};
  case operation::not_equal:
    return complement(count_bounds{counted.index, value, value});
  case operation::less:
    return count_bounds{counted.index, 0, value - 1};
  case operation::less_equal:
    return count_bounds{counted.index, 0, value};
  case operation::greater:
    return count_bounds{counted.index, value + 1, unlimited};
  default:
    return count_bounds{counted.index, std::max<std::int64_t>(value, 0), unlimited};
  }
}

void add_arc(draft_arc& arc, shape& form) {
  const auto is_set = [](const void* part) { return part != nullptr ? word{1} : word{0}; };
  arc.place = form.slot(arc.place);
  form.add(static_cast<word>(arc.source->kind) | is_set(arc.test) << 8 | is_set(arc.value) << 9 |
           static_cast<word>(arc.source->with_next) << 10 | word{arc.width} << 16 | word{arc.place} << 32);
  form.add(word{arc.keys.size()});
  // The token's number stands for its declaration, and so for the names of its variables.
  form.add(word{arc.source->token != nullptr ? arc.source->token->index : expr::no_variable});
  if (!arc.count->is_literal() || arc.value != nullptr)
    form.add(arc.source->span.begin);
  form.add_located(*arc.count);
  std::ranges::sort(arc.keys, {}, &key_part::at);
  for (const key_part& key : arc.keys) {
    form.add(word{key.at});
    form.add(*key.value);
  }
  for (node* part : {arc.test, arc.value})
    if (part != nullptr)
      form.add(*part);
}

void add_condition(draft_condition& conjunct, shape& form) {
  if (const auto bounds = bounds_of(*conjunct.holds))
    conjunct.range = {form.slot(bounds->place), form.add_constants(std::array{expr::from_int(bounds->least),
                                                                              expr::from_int(bounds->most)})};
  form.add(static_cast<word>(conjunct.range.has_value()));
  form.add(*conjunct.holds);
}

} // namespace

void draft::reset(const checked_transition& checked) {
  source = &checked;
  arcs.clear();
  guard.clear();
  lets.clear();
  delay_form = delay_kind::general;
  delay = weight = nullptr;
  not_before.clear();
  windows.clear();
  observations.clear();
  log = {};
}

void promote_joins(draft& transition) {
  if (transition.guard.empty() || std::ranges::any_of(transition.arcs, arc_can_fail))
    return;
  std::size_t kept = 0;
  bool may_have_failed = false;
  for (const draft_condition& conjunct : transition.guard) {
    if (may_have_failed || !promote(*conjunct.holds, transition.arcs))
      transition.guard[kept++] = conjunct;
    may_have_failed = may_have_failed || conjunct.holds->has(trait::can_fail);
  }
  transition.guard.resize(kept);
}

void add_to_shape(draft& transition, shape& form) {
  form.add(static_cast<word>(transition.source->timing) | static_cast<word>(transition.delay_form) << 8 |
           static_cast<word>(transition.source->memory) << 16);
  for (const std::size_t size : {transition.arcs.size(), transition.guard.size(), transition.lets.size(),
                                 transition.not_before.size(), transition.windows.size()})
    form.add(word{size});
  form.add_located(*transition.delay);
  form.add_located(*transition.weight);
  for (draft_arc& arc : transition.arcs)
    add_arc(arc, form);
  for (draft_condition& conjunct : transition.guard)
    add_condition(conjunct, form);
  for (std::size_t position = 0; position < transition.lets.size(); ++position) {
    form.add(word{transition.source->lets[position].variable->index});
    form.add(*transition.lets[position]);
  }
  for (node* time : transition.not_before)
    form.add_located(*time);
  for (std::size_t position = 0; position < transition.log.size(); ++position) {
    if (transition.log[position] != nullptr) {
      form.add(~word{position});
      form.add(*transition.log[position]);
    }
  }
  transition.windows_at = form.add_constants(transition.windows);
  for (draft_observation& observed : transition.observations) {
    observed.observer_at = form.add_constants(std::array{word{observed.observer}});
    form.add(*observed.value);
  }
}

} // namespace tokenwarp::language
