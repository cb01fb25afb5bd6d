#include "model/expr/node.hpp"

#include "model/expr/limits.hpp"

#include <cmath>

namespace tokenwarp::expr {
namespace {

constexpr double count_bound = 0x1p53;
constexpr double int_bound = 0x1p63;
constexpr double real_bound = std::numeric_limits<double>::max();
constexpr double unbounded = std::numeric_limits<double>::infinity();

double bound_of_type(type_id type) {
  return type == real_type ? real_bound : int_bound;
}

bool is_safe_divisor(const node& divisor) {
  return divisor.is_literal() && *divisor.words != 0 && *divisor.words != from_int(-1);
}

/// The largest magnitude that arithmetic could give, or a negative number if `n` is no arithmetic.
double reach_of(const node& n) {
  switch (n.op) {
  case operation::add:
  case operation::subtract: {
    double sum = 0;
    for (const node* operand : n.operands)
      sum += operand->bound;
    return sum;
  }
  case operation::multiply:
    return n[0].bound * n[1].bound;
  case operation::divide:
    return is_safe_divisor(n[1]) ? n[0].bound / n[1].bound : unbounded;
  case operation::negate:
  case operation::absolute:
    return n.type == real_type ? -1 : n[0].bound;
  case operation::floor:
  case operation::ceiling:
  case operation::round:
    return n[0].bound + 1;
  default:
    return -1;
  }
}

/// For the operations that cannot overflow.
double bound_of(const node& n) {
  switch (n.op) {
  case operation::literal:
    return std::abs(n.type == real_type ? as_real(*n.words) : static_cast<double>(as_int(*n.words)));
  case operation::count:
    return count_bound;
  case operation::negate:
  case operation::absolute:
  case operation::quotient:
  case operation::to_real:
    return n[0].bound;
  case operation::remainder:
  case operation::bind:
    return n[1].bound;
  case operation::minimum:
  case operation::maximum:
    return std::max(n[0].bound, n[1].bound);
  case operation::conditional:
    return std::max(n[1].bound, n[2].bound);
  case operation::now:
    return 1e50;
  default:
    return bound_of_type(n.type);
  }
}

bool fails_otherwise(const node& n) {
  switch (n.op) {
  case operation::quotient:
  case operation::remainder:
    return !is_safe_divisor(n[1]);
  case operation::match:
    return !n[n.operands.size() - 2].is_literal();
  case operation::call:
    return (n.callee->traits & trait::can_fail) != 0;
  case operation::loop_sum:
  case operation::element:
  case operation::draw:
  case operation::truncated:
  case operation::power:
  case operation::square_root:
  case operation::exponential:
  case operation::logarithm:
    return true;
  default:
    return false;
  }
}

trait_set own_traits(const node& n) {
  switch (n.op) {
  case operation::constant:
    return trait::reads_constants;
  case operation::count:
  case operation::unrolled_sum:
    return trait::reads_marking;
  case operation::foreign:
    return trait::reads_lets;
  case operation::now:
    return trait::reads_now;
  case operation::draw:
    return trait::draws;
  case operation::loop_sum:
    return trait::repeats;
  case operation::call:
    return n.callee->traits | trait::repeats;
  default:
    return 0;
  }
}

void judge(node& n) {
  if (const double reach = reach_of(n); reach >= 0) {
    // The margin covers the rounding of the bounds themselves.
    n.fails = reach >= 0.99 * bound_of_type(n.type);
    n.bound = std::min(reach, bound_of_type(n.type));
  } else {
    n.fails = fails_otherwise(n);
    n.bound = bound_of(n);
  }
  n.traits |= own_traits(n);
  if (n.fails)
    n.traits |= trait::can_fail;
}

} // namespace

node* node_builder::start(operation op, type_id type, source_span span) {
  node* made = memory_.array<node>(1).data();
  made->op = op;
  made->type = type;
  made->width = types_[type].width;
  made->span = span;
  return made;
}

node* node_builder::finish(node* made) const {
  node& n = *made;
  const bool binds = n.op == operation::bind || n.op == operation::loop_sum;
  std::uint64_t size = 1;
  for (std::size_t position = 0; position < n.operands.size(); ++position) {
    const node& operand = n[position];
    n.traits |= operand.traits;
    n.depth = std::max(n.depth, operand.depth + 1);
    size += operand.size;
    if (!binds || position == 0 || operand.oldest_variable < n.index)
      n.oldest_variable = std::min(n.oldest_variable, operand.oldest_variable);
  }
  if (max_node_depth.is_passed_by(n.depth))
    throw evaluation_error(max_node_depth.refusal("this is nested more than {} deep"), n.span.begin);
  if (max_node_count.is_passed_by(size))
    throw evaluation_error(max_node_count.refusal("this has more than {} operations"), n.span.begin);
  n.size = static_cast<std::uint32_t>(size);
  if (n.op == operation::variable || n.op == operation::assign)
    n.oldest_variable = std::min(n.oldest_variable, n.index);
  if (types_[n.type].has_terms)
    n.traits |= trait::uses_terms;
  judge(n);
  return made;
}

node* node_builder::make(operation op, type_id type, source_span span, std::span<node* const> operands,
                         std::uint32_t index) {
  node* made = start(op, type, span);
  made->operands = memory_.copy(operands);
  made->index = index;
  if (op == operation::compose) {
    made->width = 0;
    for (const node* operand : operands)
      made->width += operand->width;
  }
  return finish(made);
}

node* node_builder::remake(const node& original, std::span<node*> operands) {
  node* made = start(original.op, original.type, original.span);
  made->width = original.width;
  made->index = original.index;
  made->callee = original.callee;
  made->words = original.words;
  made->operands = operands;
  return finish(made);
}

node* node_builder::literal(type_id type, source_span span, std::span<const word> words) {
  node* made = start(operation::literal, type, span);
  made->width = static_cast<std::uint32_t>(words.size());
  made->words = memory_.copy(words).data();
  return finish(made);
}

node* node_builder::variable(type_id type, source_span span, std::uint32_t number, trait_set role) {
  node* made = start(operation::variable, type, span);
  made->index = number;
  made->traits = role;
  return finish(made);
}

node* node_builder::field(node* whole, type_id type, std::uint32_t at, source_span span) {
  if (whole->op == operation::field)
    return make(operation::field, type, span, {whole->operands[0]}, whole->index + at);
  return make(operation::field, type, span, {whole}, at);
}

node* node_builder::call(const function& callee, type_id result, source_span span,
                         std::span<node* const> arguments) {
  node* made = start(operation::call, result, span);
  made->callee = &callee;
  made->operands = memory_.copy(arguments);
  return finish(made);
}

} // namespace tokenwarp::expr
