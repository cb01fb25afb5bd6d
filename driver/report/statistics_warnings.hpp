#pragma once

#include "runtime/measures/result.hpp"

namespace tokenwarp {

/// "`a`, `b` and 3 more".
std::string some_names(std::span<const std::string> names);

/// What may make an answer misleading: a growing queue, a precision that was not reached, an endless warm-up.
std::vector<std::string> statistics_warnings(const net& model, const run_result& result);

/// Names what `--precision` left aside, of which there is something.
std::string ignored_note(const run_result& result);

} // namespace tokenwarp
