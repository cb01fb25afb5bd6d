#pragma once

#include "cli/flags/command.hpp"

namespace tokenwarp::cli {

command run_command();
command sweep_command();
command check_command();
command analyse_command();
command solve_command();
command play_command();
command draw_command();
command convert_command();

command coordinator_command();
command node_command();
command status_command();
command result_command();
command cancel_command();
command delete_command();
command keygen_command();
command probe_command();
/// Only `run --nodes` starts one.
command local_node_command();

/// These describe the commands that `all` holds when they are carried out.
command completion_command(const std::vector<command>& all);
/// Only the build asks for the manual page.
command manual_command(const std::vector<command>& all);

} // namespace tokenwarp::cli
