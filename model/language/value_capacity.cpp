#include "model/language/value_capacity.hpp"

#include "model/language/expression_checker.hpp"

#include <fmt/core.h>

namespace tokenwarp::language {
namespace {

/// Makes the `int` expressions of one `put`'s room.
struct room_arithmetic {
  expr::node_builder& nodes;
  source_span span;

  [[nodiscard]] node* whole(std::int64_t value) const {
    return nodes.literal(int_type, span, expr::from_int(value));
  }

  [[nodiscard]] node* apply(operation op, node* left, node* right) const {
    return nodes.make(op, op >= operation::equal ? bool_type : int_type, span, {left, right});
  }

  [[nodiscard]] node* only_if(node* holds, node* amount) const {
    return nodes.make(operation::conditional, int_type, span, {holds, amount, whole(0)});
  }

  /// How many tokens of `value` a `take` or a `put` moves.
  [[nodiscard]] node* moved(const checked_arc& arc, node* value) const {
    node* count = arc.count != nullptr ? arc.count : whole(1);
    node* token = arc.kind == arc_kind::put ? arc.value : arc.token;
    return token == value ? count : only_if(apply(operation::equal, token, value), count);
  }
};

} // namespace

std::int64_t value_capacity::room_for(const std::vector<word>& value) const {
  const auto found = listed_.find(value);
  return found != listed_.end() ? found->second : each_;
}

node* value_capacity::room_of(node* value, expr::node_builder& nodes) const {
  const room_arithmetic make{nodes, value->span};
  std::vector<node*> terms{make.whole(each_)};
  for (const auto& [words, room] : listed_)
    terms.push_back(
        make.only_if(make.apply(operation::equal, value, nodes.literal(value->type, value->span, words)),
                     make.whole(room)));
  return terms.size() == 1 ? terms.front() : nodes.make(operation::add, int_type, value->span, terms);
}

/// What a firing removes makes room, so its values must be known.
void value_capacity::check_removal(const checked_arc& arc) const {
  std::uint32_t fixed_words = 0;
  for (const key_part& key : arc.keys)
    fixed_words += key.value->width;
  const bool is_known = arc.kind == arc_kind::drain
                            ? arc.token == nullptr
                            : arc.token != nullptr && (arc.binds || fixed_words == arc.token->width);
  if (!is_known)
    fail(arc.span,
         fmt::format(
             "`{}` has a capacity per value, so a transition that puts to it must name what it removes",
             name_),
         fmt::format("write `take {}: x` for each token", name_));
}

void value_capacity::restrain(const checked_transition& transition, std::span<const checked_arc* const> arcs,
                              expr::node_builder& nodes, expr::arena& memory,
                              std::deque<checked_arc>& out) const {
  for (const checked_arc* put : arcs) {
    if (put->kind != arc_kind::put)
      continue;
    const room_arithmetic make{nodes, put->span};
    node* left = room_of(put->value, nodes);
    bool is_emptied = false;
    for (const checked_arc* other : arcs) {
      if (other->kind == arc_kind::take || other->kind == arc_kind::drain)
        check_removal(*other);
      is_emptied = is_emptied || other->kind == arc_kind::drain;
    }
    for (const checked_arc* other : arcs)
      if (other->kind == arc_kind::put || (other->kind == arc_kind::take && !is_emptied))
        left = make.apply(other->kind == arc_kind::put ? operation::subtract : operation::add, left,
                          make.moved(*other, put->value));
    for (node* part : {put->value, put->count})
      if (part != nullptr)
        expression_checker::without(trait::draws | trait::reads_now | trait::reads_lets, part,
                                    "a `put` to a place with a capacity per value");

    checked_arc& limit = out.emplace_back();
    limit.kind = arc_kind::inhibit;
    limit.place = put->place;
    limit.span = put->span;
    limit.keys = memory.copy(std::array{key_part{0, put->value}});
    limit.count =
        is_emptied
            ? make.only_if(make.apply(operation::greater_equal, left, make.whole(0)), make.whole(max_count))
            : make.apply(operation::maximum, make.whole(0), make.apply(operation::add, left, make.whole(1)));
    // Arcs are tested before the guard, which may be what keeps the value from failing. A count of 0
    // disables.
    if (transition.guard != nullptr && put->value->has(trait::can_fail))
      limit.count = make.only_if(transition.guard, limit.count);
  }
}

void value_capacity::add_producer(timing_kind timing, std::int64_t servers, source_span put) {
  has_hold_ = has_hold_ || timing == timing_kind::hold;
  if (has_hold_ && (has_producer_ || servers > 1))
    fail(
        put,
        fmt::format("`{}` has a capacity per value, so a `hold` that puts to it must have `servers 1` and be "
                    "the only transition that does",
                    name_),
        "use `after`, or a place with a plain `capacity` for each value");
  has_producer_ = true;
}

} // namespace tokenwarp::language
