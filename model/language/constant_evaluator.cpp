#include "model/language/constant_evaluator.hpp"

#include "model/expr/emit.hpp"
#include "model/expr/program.hpp"
#include "model/expr/term_store.hpp"

#include <cassert>

namespace tokenwarp::language {
namespace {

constexpr std::size_t instructions_per_step = 32;
constexpr std::uint64_t steps_per_failure = 100;

std::size_t bytes_of(const term_store& terms) {
  return (terms.stored_words() + (6 * terms.size())) * sizeof(word);
}

} // namespace

std::span<const word> constant_evaluator::evaluate(expr::node& constant, std::span<const word> values) {
  assert(constant.is_constant());
  if (constant.is_literal())
    return {constant.words, constant.width};
  if (constant.op == expr::operation::constant)
    return values.subspan(constant.index, constant.width);

  if (constant.has(expr::trait::reads_constants)) {
    if (constant.compiled == 0) {
      compiled_.push_back(expr::emit(constant, {}));
      constant.compiled = static_cast<std::uint32_t>(compiled_.size());
    }
    return run(compiled_[constant.compiled - 1], constant, values);
  }
  const auto result = memory_.copy(run(expr::emit(constant, {}), constant, values));
  constant.op = expr::operation::literal;
  constant.operands = {};
  constant.words = result.data();
  return result;
}

std::span<const word> constant_evaluator::run(const expression& code, const expr::node& constant,
                                              std::span<const word> values) {
  // What needs no code is a field of one of the values.
  if (!code.code)
    return values.subspan(code.result, constant.width);
  if (frame_.size() < code.code->frame_words)
    frame_.resize(code.code->frame_words);
  environment env;
  env.frame = frame_.data();
  env.constants = values.data();
  env.terms = &terms_;
  env.checks_terms = true;
  const std::size_t bytes_before = bytes_of(terms_);
  const auto charge = [&](std::uint64_t steps) {
    meter_.spend(1 + steps + (code.code->code.size() / instructions_per_step), constant.span);
    meter_.keep(bytes_of(terms_) - bytes_before, constant.span);
  };
  try {
    charge(execute(*code.code, env));
  } catch (const evaluation_error& error) {
    // A failure in a branch that the run may never take is passed over, and so can come again and again.
    const auto* passed = dynamic_cast<const expr::limit_error*>(&error);
    charge(steps_per_failure + (passed != nullptr ? passed->steps : 0));
    if (error.location == constant.span.begin)
      fail(constant.span, error.what());
    throw as_source_error(error);
  }
  return {(code.is_constant ? env.constants : env.frame) + code.result, constant.width};
}

} // namespace tokenwarp::language
