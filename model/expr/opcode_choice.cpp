#include "model/expr/opcode_choice.hpp"

#include <cassert>

namespace tokenwarp::expr {

opcode opcode_of(const node& n) {
  const auto by_type = [&](opcode integer, opcode real) { return n.type == real_type ? real : integer; };
  // clang-format off
  switch (n.op) {
  case operation::add: return by_type(opcode::add_int, opcode::add_real);
  case operation::subtract: return by_type(opcode::subtract_int, opcode::subtract_real);
  case operation::multiply: return by_type(opcode::multiply_int, opcode::multiply_real);
  case operation::divide: return opcode::divide_real;
  case operation::quotient: return opcode::quotient_int;
  case operation::remainder: return by_type(opcode::remainder_int, opcode::remainder_real);
  case operation::negate: return by_type(opcode::negate_int, opcode::negate_real);
  case operation::absolute: return by_type(opcode::absolute_int, opcode::absolute_real);
  case operation::minimum: return by_type(opcode::minimum_int, opcode::minimum_real);
  case operation::maximum: return by_type(opcode::maximum_int, opcode::maximum_real);
  case operation::power: return opcode::power;
  case operation::square_root: return opcode::square_root;
  case operation::exponential: return opcode::exponential;
  case operation::logarithm: return opcode::logarithm;
  case operation::floor: return opcode::floor;
  case operation::ceiling: return opcode::ceiling;
  case operation::round: return opcode::round;
  case operation::to_real: return opcode::to_real;
  case operation::sort_key: return opcode::sort_key;
  case operation::logical_not: return opcode::logical_not;
  case operation::tag: return opcode::tag;
  case operation::unpack: return opcode::unpack;
  case operation::length: return opcode::length;
  default: assert(n.op == operation::element); return opcode::element;
  }
  // clang-format on
}

bool is_comparison(const node& n) {
  return n.op >= operation::equal;
}

comparison comparison_of(const node& n, bool wanted) {
  if (n.op == operation::equal || n.op == operation::not_equal)
    return (n.op == operation::equal) == wanted
               ? comparison{opcode::equal, opcode::jump_if_equal, false}
               : comparison{opcode::not_equal, opcode::jump_if_not_equal, false};
  // No real is NaN, so `not x < y` is `y <= x`.
  const bool is_strict = (n.op == operation::less || n.op == operation::greater) == wanted;
  const bool swaps = (n.op == operation::greater || n.op == operation::greater_equal) == wanted;
  if (n[0].type == real_type)
    return is_strict ? comparison{opcode::less_real, opcode::jump_if_less_real, swaps}
                     : comparison{opcode::less_equal_real, opcode::jump_if_less_equal_real, swaps};
  return is_strict ? comparison{opcode::less_int, opcode::jump_if_less_int, swaps}
                   : comparison{opcode::less_equal_int, opcode::jump_if_less_equal_int, swaps};
}

} // namespace tokenwarp::expr
