#include "actors/parallel_run.hpp"
#include "cli/commands/commands.hpp"
#include "cli/settings/daemon_settings.hpp"
#include "cli/system/interrupts.hpp"
#include "cli/system/open_files.hpp"
#include "model/base/errors.hpp"

namespace tokenwarp::cli {
namespace {

constexpr const char* daemon_notes =
    R"(Each flag can also be a variable (TOKENWARP_LOG_FORMAT) or a key in the file of
--config (log-format), in that order of precedence. config/cluster.toml is a sample.

A cluster on this machine:
  tokenwarp coordinator --state state &
  tokenwarp node --join 127.0.0.1:7400 &
  tokenwarp run examples/repair.tw --until 1e5 --cluster 127.0.0.1:7400)";

/// Is a coordinator or a node until SIGTERM or Ctrl-C.
int serve(daemon_request request) {
  start_log(request.format, request.least_logged);
  allow_many_open_files();
  const interrupt_watch interrupts;
  request.coordinator.wants_stop = request.node.wants_leave = [&] { return interrupts.raised(); };
  // Whoever reads a daemon's log must find its last words there, in the same format.
  try {
    if (request.kind == daemon_kind::coordinator)
      serve_coordinator(request.coordinator);
    else
      serve_node(request.node);
    return exit_done;
  } catch (const model_error& error) {
    log_error(error.what());
    return exit_refused;
  } catch (const std::exception& error) {
    log_error(error.what());
    return exit_failed;
  }
}

command daemon_command(daemon_kind kind, const std::string& name, const std::string& help) {
  command made{name, help, daemon_notes};
  auto& flags =
      made.carries_out<given_flags>([kind](const given_flags& given) { return serve(settle(kind, given)); });
  for (const daemon_option& option : options_of(kind))
    made.add_value("--" + option.name, option.value_name, option.help,
                   [&flags, key = option.name](const std::string& text) { flags[key] = text; });
  made.add_value("--config", "FILE", "Settings in TOML",
                 [&flags](const std::string& text) { flags["config"] = text; });
  return made;
}

} // namespace

command coordinator_command() {
  return daemon_command(daemon_kind::coordinator, "coordinator", "Keep a cluster's jobs and lead its nodes");
}

command node_command() {
  return daemon_command(daemon_kind::node, "node", "Work for a cluster");
}

command local_node_command() {
  command made{"local-node", ""};
  made.add_argument("ADDRESS", "", made.carries_out<std::string>(serve_local_node));
  return made;
}

} // namespace tokenwarp::cli
