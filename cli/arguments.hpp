#pragma once

#include "cli/commands/daemon.hpp"
#include "cli/commands/jobs.hpp"
#include "cli/commands/keygen.hpp"
#include "cli/commands/run.hpp"

#include <variant>

namespace tokenwarp::cli {

struct check_request {
  model_request source;
};

struct local_node_request {
  std::string address;
};

/// The answer to `--help` or `--version`.
struct text_request {
  std::string text;
};

using command = std::variant<run_request, check_request, daemon_request, status_request, result_request,
                             cancel_request, keygen_request, local_node_request, text_request>;

/// Throws `model_error`.
command parse_arguments(int count, const char* const* arguments);

} // namespace tokenwarp::cli
