#include "model/language/constant_evaluator.hpp"

#include "model/expr/emit.hpp"
#include "model/expr/program.hpp"
#include "model/language/diagnostics.hpp"

#include <cassert>

namespace tokenwarp::language {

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
  if (code.code && frame_.size() < code.code->frame_words)
    frame_.resize(code.code->frame_words);
  environment env;
  env.frame = frame_.data();
  env.constants = values.data();
  env.terms = &terms_;
  try {
    return {tokenwarp::evaluate(code, env), constant.width};
  } catch (const evaluation_error& error) {
    if (error.location == constant.span.begin)
      fail(constant.span, error.what());
    throw as_source_error(error);
  }
}

} // namespace tokenwarp::language
