#pragma once

#include "model/expr/node.hpp"
#include "model/expr/program.hpp"

namespace tokenwarp::expr {

/// For a node that is one instruction over the values of its operands, and no comparison.
opcode opcode_of(const node& n);

bool is_comparison(const node& n);

/// A comparison of single words, as an instruction that stores its result and as one that jumps on it.
struct comparison {
  opcode store;
  opcode jump;
  bool swaps;
};

/// The form that holds when the comparison `n` is `wanted`.
comparison comparison_of(const node& n, bool wanted);

} // namespace tokenwarp::expr
