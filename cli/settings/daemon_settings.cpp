#include "cli/settings/daemon_settings.hpp"

#include "cli/settings/config_file.hpp"
#include "cli/settings/values.hpp"
#include "driver/job/cores.hpp"
#include "model/base/errors.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>

namespace tokenwarp::cli {
namespace {

using enum daemon_kind;

std::string section_of(daemon_kind kind) {
  return kind == coordinator ? "coordinator" : "node";
}

std::chrono::milliseconds to_duration(const std::string& text, double least_seconds) {
  return std::chrono::milliseconds{std::llround(1000 * to_seconds(text, least_seconds))};
}

log_format to_log_format(const std::string& text) {
  if (text != "text" && text != "json")
    throw std::invalid_argument("text or json");
  return text == "json" ? log_format::json : log_format::text;
}

log_level to_log_level(const std::string& text) {
  constexpr std::array names = {"debug", "info", "warning", "error"};
  for (std::size_t level = 0; level < names.size(); ++level)
    if (text == names[level])
      return static_cast<log_level>(level);
  throw std::invalid_argument("debug, info, warning or error");
}

const std::vector<daemon_option>& all_options() {
  using request = daemon_request;
  using text = const std::string;
  static const std::vector<daemon_option> options = {
      {coordinator, "listen", "HOST:PORT", "For nodes and clients (default: 127.0.0.1:7400)",
       [](request& to, text& value) { to.coordinator.listen = to_listen_address(value); }},
      {coordinator, "state", "DIR", "Keep jobs, checkpoints and results there (required)",
       [](request& to, text& value) { to.coordinator.state_folder = to_folder(value); }},
      {coordinator, "checkpoint-every", "SECONDS", "Between checkpoints (default: 30)",
       [](request& to, text& value) { to.coordinator.checkpoint_interval = to_duration(value, 0); }},
      {coordinator, "node-timeout", "SECONDS", "A node that is silent so long is lost (default: 5)",
       [](request& to, text& value) { to.coordinator.node_timeout = to_duration(value, 1); }},
      {coordinator, "max-message-size", "MB", "The largest job, with its files (default: 256)",
       [](request& to, text& value) {
         to.coordinator.max_message_mb = to_whole(value, 1U, highest_max_message_mb);
       }},
      {coordinator, "max-jobs", "N", "The most jobs that have not ended (default: 10000)",
       [](request& to, text& value) { to.coordinator.max_jobs = to_whole(value, 1U); }},
      {coordinator, "max-losses", "N", "Nodes that a job may lose without progress (default: 10)",
       [](request& to, text& value) { to.coordinator.max_losses = to_whole(value, 0U); }},
      {node, "join", "HOST:PORT", "The coordinator (required)",
       [](request& to, text& value) { to.node.join = to_address(value); }},
      {node, "workers", "W", "Threads (default: the cores that it may use)",
       [](request& to, text& value) { to.node.workers = to_whole(value, 1U, most_workers); }},
      {node, "advertise", "HOST[:PORT]", "How other nodes reach it (default: found out)",
       [](request& to, text& value) { to.node.advertise = to_host(value); }},
      {node, "bind", "HOST[:PORT]", "Where it listens for them (default: a free port)",
       [](request& to, text& value) { to.node.listen = to_host(value); }},
      {node, "name", "NAME", "For status and logs (default: host and process)",
       [](request& to, text& value) { to.node.name = value; }},
      {std::nullopt, "keys", "DIR", "From `tokenwarp keygen`; required beyond loopback",
       [](request& to, text& value) { to.coordinator.keys_folder = to.node.keys_folder = to_folder(value); }},
      {std::nullopt, "metrics", "HOST:PORT", "Serve /metrics, /healthz and /readyz there",
       [](request& to, text& value) { to.coordinator.metrics = to.node.metrics = to_listen_address(value); }},
      {std::nullopt, "log-format", "text|json", "Of the log, on standard error (default: text)",
       [](request& to, text& value) { to.format = to_log_format(value); }},
      {std::nullopt, "log-level", "debug|info|warning|error", "The least that is logged (default: info)",
       [](request& to, text& value) { to.least_logged = to_log_level(value); }},
  };
  return options;
}

bool is_for(const daemon_option& option, daemon_kind kind) {
  return option.only_for.value_or(kind) == kind;
}

std::string variable_name(std::string_view name) {
  std::string variable = "TOKENWARP_";
  for (const char each : name)
    variable += each == '-' ? '_' : static_cast<char>(each - 'a' + 'A');
  return variable;
}

void take(const daemon_option& option, daemon_request& request, const std::string& value,
          const std::string& source) {
  try {
    option.take(request, value);
  } catch (const std::invalid_argument& expected) {
    throw model_error(fmt::format("{}: expected {}, not `{}`", source, expected.what(), value));
  }
}

const daemon_option& option_of(const config_entry& entry) {
  if (!entry.section.empty() && entry.section != section_of(coordinator) && entry.section != section_of(node))
    throw model_error(fmt::format("{}: there is no section [{}]; expected [coordinator] or [node]",
                                  entry.where, entry.section));
  std::string name = entry.key;
  std::ranges::replace(name, '_', '-');
  std::string known;
  for (const daemon_option& option : all_options()) {
    if (option.only_for && !entry.section.empty() && entry.section != section_of(*option.only_for))
      continue;
    if (option.name == name)
      return option;
    known.append(known.empty() ? "" : ", ").append(option.name);
  }
  throw model_error(fmt::format("{}: unknown key `{}`; expected one of {}", entry.where, entry.key, known));
}

/// One file can serve both daemons, and each checks all of it.
void take_file(const std::string& path, daemon_request& request) {
  daemon_request of_the_other;
  for (const config_entry& entry : read_config_file(path)) {
    const bool is_ours = entry.section.empty() || entry.section == section_of(request.kind);
    take(option_of(entry), is_ours ? request : of_the_other, entry.value, entry.where + ": " + entry.key);
  }
}

void require(const std::string& value, std::string_view name, std::string_view what) {
  if (value.empty())
    throw model_error(fmt::format("--{0} is required: {1}; or set {2}, or `{0}` in the file of --config",
                                  name, what, variable_name(name)));
}

} // namespace

std::vector<daemon_option> options_of(daemon_kind kind) {
  std::vector<daemon_option> options = all_options();
  std::erase_if(options, [&](const daemon_option& option) { return !is_for(option, kind); });
  return options;
}

std::optional<std::string> variable_for(std::string_view name) {
  const char* value = std::getenv(variable_name(name).c_str());
  return value == nullptr || *value == '\0' ? std::nullopt : std::optional<std::string>(value);
}

daemon_request settle(daemon_kind kind, const given_flags& flags) {
  daemon_request request;
  request.kind = kind;
  request.coordinator.listen = "127.0.0.1:7400";
  request.node.workers = std::min(usable_cores(), most_workers);

  if (const auto file = flags.contains("config") ? flags.at("config") : variable_for("config"))
    take_file(*file, request);
  for (const daemon_option& option : options_of(kind)) {
    if (const std::optional<std::string> value = variable_for(option.name))
      take(option, request, *value, variable_name(option.name));
    if (flags.contains(option.name))
      take(option, request, flags.at(option.name), "--" + option.name);
  }
  if (kind == coordinator)
    require(request.coordinator.state_folder, "state", "a folder for jobs, checkpoints and results");
  else
    require(request.node.join, "join", "the coordinator's HOST:PORT");
  return request;
}

} // namespace tokenwarp::cli
