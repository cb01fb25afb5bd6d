#include "model/expr/draw_source.hpp"
#include "model/expr/limits.hpp"
#include "model/expr/program.hpp"
#include "model/expr/term_store.hpp"
#include "model/expr/types.hpp"
#include "model/random/portable_math.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace tokenwarp {
namespace expr {
namespace {

/// The operations that can fail, at one instruction.
struct checked {
  const program& code;
  const instruction& at;

  [[noreturn, gnu::cold, gnu::noinline]] static void raise(const program& code, const instruction& at,
                                                           std::string_view cause) {
    throw evaluation_error(std::string(cause), code.locations[&at - code.code.data()]);
  }

  [[noreturn]] void fail(std::string_view cause) const { raise(code, at, cause); }

  void require(bool holds, std::string_view cause) const {
    if (!holds) [[unlikely]]
      fail(cause);
  }

  [[nodiscard]] word add(std::int64_t x, std::int64_t y) const {
    require(!__builtin_add_overflow(x, y, &x), "integer overflow");
    return from_int(x);
  }

  [[nodiscard]] word subtract(std::int64_t x, std::int64_t y) const {
    require(!__builtin_sub_overflow(x, y, &x), "integer overflow");
    return from_int(x);
  }

  [[nodiscard]] word multiply(std::int64_t x, std::int64_t y) const {
    require(!__builtin_mul_overflow(x, y, &x), "integer overflow");
    return from_int(x);
  }

  /// Rounds down, to agree with `remainder`.
  [[nodiscard]] word quotient(std::int64_t x, std::int64_t y) const {
    require(y != 0, "division by zero");
    if (y == -1)
      return subtract(0, x);
    return from_int((x / y) - (x % y != 0 && (x < 0) != (y < 0) ? 1 : 0));
  }

  /// Has the sign of `y`.
  [[nodiscard]] word remainder(std::int64_t x, std::int64_t y) const {
    require(y != 0, "division by zero");
    const std::int64_t rest = y == -1 ? 0 : x % y;
    return from_int(rest != 0 && (rest < 0) != (y < 0) ? rest + y : rest);
  }

  [[nodiscard]] word real(double x) const {
    require(std::isfinite(x), "real overflow");
    return from_real(x);
  }

  [[nodiscard]] word divide(double x, double y) const {
    require(y != 0, "division by zero");
    return real(x / y);
  }

  [[nodiscard]] word whole(double x) const {
    require(x >= -0x1p63 && x < 0x1p63, "integer overflow");
    return from_int(static_cast<std::int64_t>(x));
  }

  [[nodiscard]] word sample(const word* parameters, const environment& env) const {
    const auto kind = static_cast<distribution>(at.extra);
    if (!accepts(kind, {parameters, at.c})) [[unlikely]]
      fail(complaint(kind, {parameters, at.c}));
    const word value = env.draws == nullptr ? draw(kind, {parameters, at.c}, *env.stream)
                                            : env.draws->decide(kind, {parameters, at.c});
    return is_whole(kind) ? value : real(as_real(value));
  }
};

/// The functions of reals that are too slow to gain from being inline.
[[gnu::noinline]] word calculate(checked check, double x, double y) {
  switch (check.at.op) {
  case opcode::remainder_real: {
    check.require(y != 0, "division by zero");
    const double rest = std::fmod(x, y);
    return from_real(rest != 0 && (rest < 0) != (y < 0) ? rest + y : rest);
  }
  case opcode::power:
    check.require(x != 0 || y >= 0, "division by zero");
    check.require(x >= 0 || y == std::floor(y), "a negative number has no fractional power");
    return check.real(portable::pow(x, y));
  case opcode::square_root:
    check.require(x >= 0, "a negative number has no square root");
    return from_real(std::sqrt(x));
  case opcode::exponential:
    return check.real(portable::exp(x));
  case opcode::logarithm:
    check.require(x > 0, "only a positive number has a logarithm");
    return from_real(portable::log(x));
  case opcode::floor:
    return check.whole(std::floor(x));
  case opcode::ceiling:
    return check.whole(std::ceil(x));
  default:
    return check.whole(std::round(x));
  }
}

word length_of(word list, const term_store& terms) {
  word length = 0;
  for (; list != 0; list = terms.parts_of(list).back())
    ++length;
  return length;
}

std::span<const word> element_of(checked check, word list, std::int64_t position, const term_store& terms) {
  word rest = position < 0 ? 0 : list;
  for (std::int64_t passed = 0; passed < position && rest != 0; ++passed)
    rest = terms.parts_of(rest).back();
  if (rest == 0)
    check.fail(fmt::format("a list of length {} has no element {}", length_of(list, terms), position));
  const auto cell = terms.parts_of(rest);
  return cell.subspan(1, cell.size() - 2);
}

word intern(checked check, const word* parts, const environment& env) {
  const word term = env.terms->intern({parts, check.at.extra});
  if (env.checks_terms && max_term_words.is_passed_by(env.terms->words_of(term)))
    check.fail(term_too_large(check.code.limits));
  return term;
}

/// Returns its steps: one for a new term, and one for every 8 words that it keeps or cells that it passes.
[[gnu::noinline]] word use_terms(checked check, word* result, const word* b, word c, const environment& env) {
  const term_store& terms = *env.terms;
  switch (check.at.op) {
  case opcode::intern:
    *result = intern(check, b, env);
    return 1 + (check.at.extra / 8);
  case opcode::tag:
    *result = term_store::is_term(*b) ? terms.parts_of(*b).front() : *b;
    return 0;
  case opcode::unpack:
    std::ranges::copy(terms.parts_of(*b).subspan(1), result);
    return 0;
  case opcode::length:
    *result = length_of(*b, terms);
    return *result / 8;
  default:
    std::ranges::copy(element_of(check, *b, as_int(c), terms), result);
    return c / 8;
  }
}

[[noreturn, gnu::cold, gnu::noinline]] void fail_to_match(checked check) {
  check.fail(fmt::format("no equation of `{}` matches its arguments", check.code.function_names[check.at.c]));
}

[[noreturn, gnu::cold, gnu::noinline]] void fail_at_limit(checked check, std::uint64_t steps,
                                                          std::uint32_t depth) {
  const program& code = check.code;
  std::string cause;
  if (check.at.op == opcode::repeat && check.at.extra != 0)
    cause = fmt::format("`truncated` drew {} times without meeting its bounds; widen them", code.max_steps);
  else if (steps > code.max_steps)
    cause = fmt::format("this takes more than {} steps of calls, sums and lists; {}", code.max_steps,
                        max_steps.advice(code.limits));
  else
    cause = fmt::format(
        "the recursion is too deep, at {} calls, and may never end; {}", depth,
        (depth > code.limits.max_recursion ? max_call_depth : max_stack_words).advice(code.limits));
  throw limit_error(cause, code.locations[&check.at - code.code.data()], steps);
}

/// Flips the magnitude of a negative real, whose bits would else sort backwards.
word sort_key_of(word real) {
  return as_int(real) < 0 ? real ^ (~word{0} >> 1) : real;
}

} // namespace
} // namespace expr

// One switch, so that the state stays in the processor's registers.
// NOLINTNEXTLINE(readability-function-size,readability-function-cognitive-complexity)
std::uint64_t execute(const program& code, environment& env) {
  using namespace expr;
  const instruction* const start = code.code.data();
  word* frame = env.frame;
  std::array<const word*, 3> banks{frame, env.constants, code.literals.data()};
  std::uint32_t depth = 0;
  std::uint64_t steps = 0;

  const auto address = [&](std::uint32_t bits) { return banks[bits & 3] + (bits >> 2); };
  const auto integer = [&](std::uint32_t bits) { return as_int(*address(bits)); };
  const auto real = [&](std::uint32_t bits) { return as_real(*address(bits)); };

  for (const instruction* next = start;;) {
    const instruction& i = *next++;
    const checked check{code, i};
    const auto jump_if = [&](bool holds) {
      if (holds)
        next = start + i.a;
    };
    // clang-format off
    switch (i.op) {
    case opcode::halt: return steps;
    case opcode::move: frame[i.a] = *address(i.b); break;
    case opcode::copy:
      for (std::uint32_t at = 0; at < i.extra; ++at)
        frame[i.a + at] = address(i.b)[at];
      break;
    case opcode::count: frame[i.a] = env.state[env.count_at[i.c]]; break;
    case opcode::add_count: frame[i.a] = check.add(integer(i.b), as_int(env.state[env.count_at[i.c]])); break;
    case opcode::now: frame[i.a] = from_real(env.scale.to_time(env.clock)); break;

    case opcode::add_int: frame[i.a] = check.add(integer(i.b), integer(i.c)); break;
    case opcode::subtract_int: frame[i.a] = check.subtract(integer(i.b), integer(i.c)); break;
    case opcode::multiply_int: frame[i.a] = check.multiply(integer(i.b), integer(i.c)); break;
    case opcode::quotient_int: frame[i.a] = check.quotient(integer(i.b), integer(i.c)); break;
    case opcode::remainder_int: frame[i.a] = check.remainder(integer(i.b), integer(i.c)); break;
    case opcode::negate_int: frame[i.a] = check.subtract(0, integer(i.b)); break;
    case opcode::absolute_int: frame[i.a] = check.multiply(integer(i.b), integer(i.b) < 0 ? -1 : 1); break;
    case opcode::minimum_int: frame[i.a] = from_int(std::min(integer(i.b), integer(i.c))); break;
    case opcode::maximum_int: frame[i.a] = from_int(std::max(integer(i.b), integer(i.c))); break;

    case opcode::add_real: frame[i.a] = check.real(real(i.b) + real(i.c)); break;
    case opcode::subtract_real: frame[i.a] = check.real(real(i.b) - real(i.c)); break;
    case opcode::multiply_real: frame[i.a] = check.real(real(i.b) * real(i.c)); break;
    case opcode::divide_real: frame[i.a] = check.divide(real(i.b), real(i.c)); break;
    case opcode::negate_real: frame[i.a] = from_real(-real(i.b)); break;
    case opcode::absolute_real: frame[i.a] = from_real(std::abs(real(i.b))); break;
    case opcode::minimum_real: frame[i.a] = from_real(std::min(real(i.b), real(i.c))); break;
    case opcode::maximum_real: frame[i.a] = from_real(std::max(real(i.b), real(i.c))); break;
    case opcode::remainder_real: case opcode::power: case opcode::square_root: case opcode::exponential:
    case opcode::logarithm: case opcode::floor: case opcode::ceiling: case opcode::round:
      frame[i.a] = calculate(check, real(i.b), real(i.c));
      break;
    case opcode::to_real: frame[i.a] = from_real(static_cast<double>(integer(i.b))); break;
    case opcode::sort_key: frame[i.a] = sort_key_of(*address(i.b)); break;

    case opcode::logical_not: frame[i.a] = *address(i.b) ^ 1; break;
    case opcode::equal: frame[i.a] = static_cast<word>(integer(i.b) == integer(i.c)); break;
    case opcode::not_equal: frame[i.a] = static_cast<word>(integer(i.b) != integer(i.c)); break;
    case opcode::equal_words:
      frame[i.a] = static_cast<word>(std::equal(address(i.b), address(i.b) + i.extra, address(i.c)));
      break;
    case opcode::less_int: frame[i.a] = static_cast<word>(integer(i.b) < integer(i.c)); break;
    case opcode::less_equal_int: frame[i.a] = static_cast<word>(integer(i.b) <= integer(i.c)); break;
    case opcode::less_real: frame[i.a] = static_cast<word>(real(i.b) < real(i.c)); break;
    case opcode::less_equal_real: frame[i.a] = static_cast<word>(real(i.b) <= real(i.c)); break;

    case opcode::intern: case opcode::tag: case opcode::unpack: case opcode::length: case opcode::element:
      steps += use_terms(check, frame + i.a, address(i.b), *address(i.c), env);
      break;
    case opcode::draw: frame[i.a] = check.sample(address(i.b), env); break;

    case opcode::jump: next = start + i.a; break;
    case opcode::jump_if: jump_if(integer(i.b) != 0); break;
    case opcode::jump_unless: jump_if(integer(i.b) == 0); break;
    case opcode::jump_if_equal: jump_if(integer(i.b) == integer(i.c)); break;
    case opcode::jump_if_not_equal: jump_if(integer(i.b) != integer(i.c)); break;
    case opcode::jump_if_less_int: jump_if(integer(i.b) < integer(i.c)); break;
    case opcode::jump_if_less_equal_int: jump_if(integer(i.b) <= integer(i.c)); break;
    case opcode::jump_if_less_real: jump_if(real(i.b) < real(i.c)); break;
    case opcode::jump_if_less_equal_real: jump_if(real(i.b) <= real(i.c)); break;
      // clang-format on

    case opcode::repeat:
      if (++steps > code.max_steps)
        fail_at_limit(check, steps, depth);
      ++frame[i.b];
      next = start + i.a;
      break;
    case opcode::call:
      frame += i.b;
      ++steps;
      ++depth;
      if (steps > code.max_steps || depth > code.limits.max_recursion ||
          static_cast<std::size_t>(frame - env.frame) + i.c > code.frame_words)
        fail_at_limit(check, steps, depth);
      frame[-1] = static_cast<word>(next - start);
      banks[0] = frame;
      next = start + i.a;
      break;
    case opcode::leave:
      --depth;
      next = start + frame[-1];
      frame -= next[-1].b;
      banks[0] = frame;
      break;
    case opcode::no_match:
      fail_to_match(check);
    default:
      __builtin_unreachable();
    }
  }
}

} // namespace tokenwarp
