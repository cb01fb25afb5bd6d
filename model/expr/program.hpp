#pragma once

#include "model/base/load_limits.hpp"
#include "model/expr/expression.hpp"

#include <string>

namespace tokenwarp {
namespace expr {

/// An evaluation that passed a limit.
class limit_error : public evaluation_error {
public:
  limit_error(const std::string& cause, source_location at, std::uint64_t taken)
      : evaluation_error(cause, at), steps(taken) {}

  std::uint64_t steps;
};

enum class bank : std::uint8_t { frame, constants, literals };

/// Where a value lies. Any operand may be in any bank, so that no instruction only loads a constant.
struct operand {
  std::uint32_t bits = 0;

  static operand at(bank where, std::uint32_t index) {
    return {index << 2 | static_cast<std::uint32_t>(where)};
  }

  [[nodiscard]] bank where() const { return static_cast<bank>(bits & 3); }
  [[nodiscard]] std::uint32_t index() const { return bits >> 2; }
  [[nodiscard]] operand plus(std::uint32_t words) const { return {bits + (words << 2)}; }
};

/// Unless noted, register `a` becomes a function of the operands `b` and `c`.
enum class opcode : std::uint8_t {
  halt,
  move,
  /// `extra` words.
  copy,
  /// `c` is a slot.
  count,
  add_count,
  now,
  add_int,
  subtract_int,
  multiply_int,
  quotient_int,
  remainder_int,
  negate_int,
  absolute_int,
  minimum_int,
  maximum_int,
  add_real,
  subtract_real,
  multiply_real,
  divide_real,
  remainder_real,
  negate_real,
  absolute_real,
  minimum_real,
  maximum_real,
  power,
  square_root,
  exponential,
  logarithm,
  floor,
  ceiling,
  round,
  to_real,
  sort_key,
  logical_not,
  equal,
  not_equal,
  /// `extra` words.
  equal_words,
  less_int,
  less_equal_int,
  less_real,
  less_equal_real,
  /// `b` holds `extra` parts.
  intern,
  tag,
  unpack,
  length,
  element,
  /// `extra` is a `distribution`, and `b` holds `c` parameters.
  draw,
  /// `c` indexes `program::function_names`.
  no_match,
  leave,
  // From here on, `a` is the instruction to go to.
  jump,
  jump_if,
  jump_unless,
  jump_if_equal,
  jump_if_not_equal,
  jump_if_less_int,
  jump_if_less_equal_int,
  jump_if_less_real,
  jump_if_less_equal_real,
  /// Adds 1 to register `b`. `extra` is 1 where `truncated` draws again.
  repeat,
  /// The callee's `c` registers start at `b`: its result, its arguments, its temporaries. The one before
  /// them keeps the way back.
  call,
};

struct instruction {
  opcode op = opcode::halt;
  std::uint16_t extra = 0;
  std::uint32_t a = 0;
  std::uint32_t b = 0;
  std::uint32_t c = 0;
};

} // namespace expr

struct program {
  std::vector<expr::instruction> code;
  std::vector<word> literals;
  /// One for each instruction.
  std::vector<source_location> locations;
  std::vector<std::string> function_names;
  /// It touches no register from this one on.
  std::size_t frame_words = 0;
  /// Those under which the model was loaded, and one that follows from them. A program has its own copy,
  /// since it also runs at load, before there is a net.
  load_limits limits;
  std::uint64_t max_steps = 0;
};

} // namespace tokenwarp
