#pragma once

#include "model/language/work_meter.hpp"

namespace tokenwarp::language {

/// Evaluates constant nodes at load, on the machine that runs the net, so that both agree to the bit.
class constant_evaluator {
public:
  constant_evaluator(expr::arena& memory, term_store& terms, work_meter& meter)
      : memory_(memory), terms_(terms), meter_(meter) {}

  /// `values` are those of the array element or instance. The result is good until the next evaluation.
  /// A node that reads no values becomes a literal. Throws `source_error`.
  std::span<const word> evaluate(expr::node& constant, std::span<const word> values = {});

  std::int64_t integer(expr::node& constant, std::span<const word> values = {}) {
    return expr::as_int(evaluate(constant, values)[0]);
  }

  double real(expr::node& constant, std::span<const word> values = {}) {
    return expr::as_real(evaluate(constant, values)[0]);
  }

private:
  std::span<const word> run(const expression& code, const expr::node& constant, std::span<const word> values);

  expr::arena& memory_;
  term_store& terms_;
  work_meter& meter_;
  std::vector<expression> compiled_;
  std::vector<word> frame_;
};

} // namespace tokenwarp::language
