#pragma once

#include "cli/settings/daemon_settings.hpp"

namespace tokenwarp::cli {

/// Starts the log and is a coordinator or a node until SIGTERM or Ctrl-C. Throws `model_error` and
/// `run_error`.
void serve(daemon_request request);

} // namespace tokenwarp::cli
