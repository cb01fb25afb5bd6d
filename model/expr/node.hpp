#pragma once

#include "model/expr/arena.hpp"
#include "model/expr/expression.hpp"
#include "model/expr/types.hpp"

#include <initializer_list>
#include <limits>
#include <string_view>

namespace tokenwarp::expr {

/// The text that a message underlines.
struct source_span {
  source_location begin;
  /// The column after its last character; beyond the line's end if it goes on in the next.
  std::uint32_t end_column = 0;
};

enum class operation : std::uint8_t {
  /// The value is at `node::words`.
  literal,
  /// The value is at `index` of `environment::constants`.
  constant,
  /// `index` is the variable's number.
  variable,
  /// `index` is a slot; until the place is known, it is the number of a path.
  count,
  now,
  /// The words of the operand from `index` on.
  field,
  /// The words of the operands in a row.
  compose,
  /// (condition, then, else)
  conditional,
  all,
  any,
  logical_not,
  /// (value, body): variable `index` is the value in the body.
  bind,
  /// Sets variable `index` for the rest of a pattern and whatever follows it; always true.
  assign,
  /// (bound, body), where variable `index` counts from 0.
  loop_sum,
  /// The same with constant `index`. It is spelt out before code is made.
  unrolled_sum,
  /// Its operand reads another element's constants. It is replaced before code is made.
  foreign,
  call,
  /// The body of a function: (test, result, test, result ...).
  match,
  /// The term whose parts are the operands.
  term,
  /// (elements ..., tail)
  list,
  /// The number of a boxed value's constructor.
  tag,
  /// The arguments of a boxed value's constructor.
  unpack,
  length,
  /// (list, position)
  element,
  /// `index` is a `distribution`, and the operands are its parameters. An empirical one has none:
  /// `node::words` holds the number of its values, and then those.
  draw,
  /// (value, low) or (value, low, high): evaluates the value until it lies within the bounds.
  truncated,
  /// (position, values ...): evaluates one of the values.
  select,
  /// Any number of operands, from the left.
  add,
  subtract,
  multiply,
  divide,
  quotient,
  remainder,
  negate,
  absolute,
  minimum,
  maximum,
  power,
  square_root,
  exponential,
  logarithm,
  floor,
  ceiling,
  round,
  to_real,
  /// An `int` that sorts as the real operand does.
  sort_key,
  equal,
  not_equal,
  less,
  less_equal,
  greater,
  greater_equal,
};

/// What a node or any of its operands does.
using trait_set = std::uint16_t;

namespace trait {
inline constexpr trait_set reads_marking = 1;
inline constexpr trait_set draws = 2;
inline constexpr trait_set reads_now = 4;
inline constexpr trait_set reads_constants = 8;
inline constexpr trait_set reads_binding = 16;
inline constexpr trait_set reads_lets = 32;
/// It calls or loops, so its cost has no bound.
inline constexpr trait_set repeats = 64;
inline constexpr trait_set can_fail = 128;
inline constexpr trait_set uses_terms = 256;
} // namespace trait

inline constexpr std::uint32_t no_variable = std::numeric_limits<std::uint32_t>::max();

struct function;

/// A typed expression. Variables are numbered as they are introduced, so an inner one has a higher number.
struct node {
  operation op = operation::literal;
  /// This very operation may throw.
  bool fails = false;
  trait_set traits = 0;
  type_id type{};
  std::uint32_t width = 1;
  std::uint32_t index = 0;
  /// The lowest variable that it reads and does not bind.
  std::uint32_t oldest_variable = no_variable;
  std::uint32_t size = 1;
  std::uint32_t depth = 1;
  /// For whoever evaluates it many times: 1 + the number of its compiled code.
  std::uint32_t compiled = 0;
  /// No value of a number is larger in magnitude.
  double bound = 0;
  source_span span;
  std::span<node*> operands;
  const word* words = nullptr;
  const function* callee = nullptr;

  [[nodiscard]] bool has(trait_set wanted) const { return (traits & wanted) != 0; }
  [[nodiscard]] bool is_literal() const { return op == operation::literal; }

  /// Its value follows from literals and constants.
  [[nodiscard]] bool is_constant() const {
    return oldest_variable == no_variable &&
           !has(trait::reads_marking | trait::draws | trait::reads_now | trait::reads_lets);
  }

  [[nodiscard]] node& operator[](std::size_t position) const { return *operands[position]; }
};

/// A function of the model at one choice of parameter types.
struct function {
  std::string_view name;
  /// `variable` nodes.
  std::span<node*> parameters;
  /// A `match`.
  node* body = nullptr;
  /// Those of a call, apart from its arguments.
  trait_set traits = 0;
};

/// Makes nodes, and works out their traits and bounds. Throws `evaluation_error` beyond the limits.
class node_builder {
public:
  node_builder(arena& memory, const type_table& types) : memory_(memory), types_(types) {}

  node* make(operation op, type_id type, source_span span, std::span<node* const> operands,
             std::uint32_t index = 0);

  node* make(operation op, type_id type, source_span span, std::initializer_list<node*> operands,
             std::uint32_t index = 0) {
    return make(op, type, span, std::span(operands.begin(), operands.size()), index);
  }

  /// `original` with other operands, which already lie in the arena.
  node* remake(const node& original, std::span<node*> operands);

  node* literal(type_id type, source_span span, std::span<const word> words);
  node* literal(type_id type, source_span span, word value) { return literal(type, span, {&value, 1}); }

  /// `role` is `trait::reads_binding`, `trait::reads_lets` or 0.
  node* variable(type_id type, source_span span, std::uint32_t number, trait_set role);

  node* field(node* whole, type_id type, std::uint32_t at, source_span span);
  node* call(const function& callee, type_id result, source_span span, std::span<node* const> arguments);
  node* copy(const node& original) { return memory_.make(original); }

private:
  node* start(operation op, type_id type, source_span span);
  node* finish(node* made) const;

  arena& memory_;
  const type_table& types_;
};

} // namespace tokenwarp::expr
