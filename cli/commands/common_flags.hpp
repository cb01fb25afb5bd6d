#pragma once

#include "actors/cluster.hpp"
#include "cli/commands/open_model.hpp"
#include "cli/flags/command.hpp"

namespace tokenwarp::cli {

/// From "NAME=VALUE". Throws `invalid_argument`.
parameter_setting to_setting(const std::string& text);

/// MODEL, --set, --net, --json and the limits.
void add_model_flags(command& to, model_request& request);

void add_measure_flag(command& to, model_request& request);

/// --cluster and --keys.
void add_client_flags(command& to, client_settings& client, const std::string& cluster_help);

/// Takes the keys from the environment if there is a cluster and no flag gave them.
void default_keys(client_settings& client);

} // namespace tokenwarp::cli
