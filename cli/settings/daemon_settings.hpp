#pragma once

#include "actors/cluster.hpp"
#include "runtime/logging/log.hpp"

#include <map>
#include <vector>

namespace tokenwarp::cli {

enum class daemon_kind : std::uint8_t { coordinator, node };

struct daemon_request {
  daemon_kind kind = daemon_kind::coordinator;
  /// Only that of its kind counts.
  coordinator_settings coordinator;
  node_settings node;
  log_format format = log_format::text;
  log_level least_logged = log_level::info;
};

/// One setting, which is a flag, a variable and a key in a file.
struct daemon_option {
  /// Empty if both have it.
  std::optional<daemon_kind> only_for;
  /// The flag without its dashes.
  std::string name;
  std::string value_name;
  std::string help;
  /// Refuses a value by throwing `invalid_argument` with what it expected.
  void (*take)(daemon_request&, const std::string&);
};

std::vector<daemon_option> options_of(daemon_kind kind);

/// By name, without the dashes; "config" names the file.
using given_flags = std::map<std::string, std::string>;

/// The value of the `TOKENWARP_*` variable for a flag's name, unless it is unset or empty.
std::optional<std::string> variable_for(std::string_view name);

/// A flag counts before a variable, and that before the file. Throws `model_error` at any bad value, also one
/// that is overridden.
daemon_request settle(daemon_kind kind, const given_flags& flags);

} // namespace tokenwarp::cli
