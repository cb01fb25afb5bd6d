#pragma once

#include "cli/commands/open_model.hpp"

namespace tokenwarp::cli {

/// Loads and validates a model, and reports its sizes and warnings. Throws `model_error` and `run_error`.
void check(const model_request& request);

} // namespace tokenwarp::cli
