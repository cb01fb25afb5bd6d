#include "model/language/build.hpp"

#include <fmt/core.h>

namespace tokenwarp::language {
namespace {

/// What an entry of a map takes beside its words.
constexpr std::size_t allowed_value_bytes = 80;

std::int64_t token_count(build& work, node& written, context at, std::string_view what) {
  const std::int64_t count = work.model.constants.integer(written, at.values);
  if (count < 0 || count > max_count)
    fail(written.span, fmt::format("{} must be from 0 to 2^53, not {}", what, count));
  return count;
}

void add_token(build& work, const element& owner, place& made, std::span<const word> token,
               source_span span) {
  if (made.order == token_order::by_key) {
    work.residuals.clear();
    node* sorted = with_sort_key(work, owner.number, work.residuals.nodes().literal(made.type, span, token));
    token = work.model.constants.evaluate(*sorted);
  }
  std::vector<word>& words = work.result.initial_words;
  work.model.meter.keep(token.size_bytes(), span);
  words.insert(words.end(), token.begin(), token.end());
  ++made.initial_count;
}

template <class Visit>
void for_each_in_list(build& work, node& written, context at, Visit visit) {
  for (word list = work.model.constants.evaluate(written, at.values)[0]; list != 0;) {
    const auto cell = work.result.terms.parts_of(list);
    list = cell.back();
    visit(cell.subspan(1, cell.size() - 2));
  }
}

void add_tokens(build& work, const element& owner, place& made) {
  const checked_place& checked = *owner.declared.place;
  constant_evaluator& constants = work.model.constants;
  for (node* token : checked.tokens)
    add_token(work, owner, made, constants.evaluate(*token, owner.at.values), token->span);
  if (checked.initial != nullptr)
    for_each_in_list(work, *checked.initial, owner.at, [&](std::span<const word> token) {
      add_token(work, owner, made, token, checked.initial->span);
    });
}

void add_value_capacity(build& work, const element& owner, const place& made) {
  node& written = *owner.declared.place->capacity_per_value;
  const std::string_view name = owner.declared.syntax->name;
  const bool is_listed = written.type != int_type;
  value_capacity limit(
      name, is_listed ? 0 : std::min(token_count(work, written, owner.at, "a capacity"), max_count / 2));
  if (is_listed)
    for_each_in_list(work, written, owner.at, [&](std::span<const word> value) {
      work.model.meter.keep(allowed_value_bytes + value.size_bytes(), written.span);
      limit.allow(value);
    });
  std::map<std::vector<word>, std::int64_t> held;
  for (std::int64_t number = 0; number < made.initial_count; ++number) {
    const word* token = work.result.initial_words.data() + made.initial_at + (number * made.width);
    const std::vector<word> value(token, token + work.result.types[made.type].width);
    if (++held[value] > limit.room_for(value))
      fail(written.span,
           fmt::format("`{}` starts with more tokens of the value {} than its capacity of {} for it", name,
                       work.result.types.describe(made.type, token, work.result.terms),
                       limit.room_for(value)));
  }
  work.value_capacities.emplace(owner.number, std::move(limit));
}

void add_place(build& work, const element& owner) {
  const checked_place& checked = *owner.declared.place;
  place made;
  made.name = add_name(work.result, owner, work.model.meter);
  made.location = owner.declared.syntax->span.begin;
  made.order = checked.order;
  made.initial_at = work.result.initial_words.size();
  if (checked.order == token_order::by_key)
    work.sorted_places[owner.number] = {&owner.declared,
                                        work.elements.keep(owner.at, owner.declared.syntax->span)};

  if (owner.declared.colour) {
    made.type = *owner.declared.colour;
    made.width = work.result.types[made.type].width + (checked.order == token_order::by_key ? 1 : 0);
    work.result.has_terms = work.result.has_terms || work.result.types[made.type].has_terms;
    add_tokens(work, owner, made);
  } else if (checked.initial != nullptr) {
    made.initial_count = token_count(work, *checked.initial, owner.at, "an initial marking");
  }

  if (checked.capacity != nullptr) {
    made.capacity = token_count(work, *checked.capacity, owner.at, "a capacity");
    if (made.initial_count > made.capacity)
      fail(checked.capacity->span,
           fmt::format("`{}` starts with {} tokens, more than its capacity of {}",
                       owner.declared.syntax->name, made.initial_count, made.capacity));
  }
  if (checked.capacity_per_value != nullptr)
    add_value_capacity(work, owner, made);
  work.result.places.push_back(made);
  add_position(work, owner, work.result.place_positions);
}

} // namespace

void add_position(build& work, const element& made, std::vector<std::optional<position>>& positions) {
  const auto [x, y] = made.declared.position;
  if (x == nullptr)
    return;
  positions.resize(work.elements.total(made.declared.kind()));
  positions[made.number] = {work.model.constants.real(*x, made.at.values),
                            work.model.constants.real(*y, made.at.values)};
}

node* with_sort_key(build& work, std::uint32_t place, node* token) {
  const sorted_place& sorted = work.sorted_places.at(place);
  const checked_place& checked = *sorted.declared->place;
  expr::node_builder& nodes = work.residuals.nodes();
  node* both = nodes.make(
      operation::compose, token->type, token->span,
      {nodes.copy(*checked.sorted_token), work.residuals.specialise(*checked.sort_key, sorted.at)});
  node* bound =
      nodes.make(operation::bind, token->type, token->span, {token, both}, checked.sorted_token->index);
  bound->width = both->width;
  return bound;
}

void build_places(build& work) {
  work.result.places.reserve(work.elements.total(declaration_kind::place));
  work.elements.for_each(declaration_kind::place, [&](const element& owner) { add_place(work, owner); });
}

} // namespace tokenwarp::language
