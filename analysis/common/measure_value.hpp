#pragma once

#include "analysis/common/finding.hpp"
#include "runtime/measures/formula.hpp"

namespace tokenwarp::analysis {

/// Does a measure's arithmetic on what `operand(step)` finds. The first that has no value gives the reason.
template <class Operand>
finding<double> measure_value(const measure& wanted, Operand operand) {
  finding<double> found{std::nullopt, "its arithmetic has no finite result"};
  found.value = evaluate_measure(wanted, [&](const measure_step& step) {
    finding<double> part = operand(step);
    if (!part.value)
      found.reason = std::move(part.reason);
    return part.value;
  });
  return found;
}

} // namespace tokenwarp::analysis
