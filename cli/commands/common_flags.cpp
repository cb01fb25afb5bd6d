#include "cli/commands/common_flags.hpp"

#include "cli/settings/daemon_settings.hpp"
#include "cli/settings/values.hpp"
#include "model/base/limit_flags.hpp"

#include <fmt/core.h>

namespace tokenwarp::cli {
namespace {

std::string without_blanks_around(const std::string& text) {
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  return first == std::string::npos ? "" : text.substr(first, text.find_last_not_of(" \t\r\n") + 1 - first);
}

void add_limit_flags(command& to, load_limits& limits) {
  for (const limit_flag& limit : limit_flags) {
    to.add_value(std::string(limit.name), std::string(limit.value_name),
                 fmt::format("{} (default: {})", limit.help, load_limits{}.*limit.value),
                 [&](const std::string& text) { limits.*limit.value = to_whole(text, 1U, limit.most); });
    to.flags.back().group = "Limits on the model";
  }
}

} // namespace

parameter_setting to_setting(const std::string& text) {
  const std::size_t equals = text.find('=');
  parameter_setting setting;
  if (equals != std::string::npos)
    setting = {without_blanks_around(text.substr(0, equals)), without_blanks_around(text.substr(equals + 1))};
  if (setting.name.empty() || setting.value.empty())
    throw std::invalid_argument("NAME=VALUE, without spaces or in quotes");
  return setting;
}

void add_model_flags(command& to, model_request& request) {
  to.add_argument("MODEL", "A .tw, GreatSPN, PIPE, PNML or BPMN file", request.path);
  to.add_value("--set", "NAME=VALUE", "Replace a parameter (repeatable)",
               [&](const std::string& text) { request.options.settings.push_back(to_setting(text)); });
  to.add_value("--net", "NAME", "Which net, if the file holds several",
               [&](const std::string& text) { request.options.net_name = text; });
  to.add_value("--assume", "NAME=VALUE", "How to read what a foreign file leaves open (repeatable)",
               [&](const std::string& text) { request.options.assumptions.push_back(to_setting(text)); });
  to.add_value("--scenario", "FILE", "The Prosimos parameters of a BPMN model, or `none`",
               [&](const std::string& text) {
                 if (text.empty())
                   throw std::invalid_argument("a file, or `none`");
                 request.options.assumptions.push_back({"scenario", text});
               });
  to.add_toggle("--json", "Print the result as JSON", request.json);
  add_limit_flags(to, request.options.limits);
}

void add_measure_flag(command& to, model_request& request) {
  to.add_value("--measure", "'NAME = EXPR'", "One more measure (repeatable)",
               [&](const std::string& text) { request.options.measures.push_back(text); });
}

void add_client_flags(command& to, client_settings& client, const std::string& cluster_help) {
  to.add_value("--cluster", "HOST:PORT", cluster_help,
               [&](const std::string& text) { client.cluster = to_address(text); });
  to.add_value("--keys", "DIR", "The cluster's keys (default: TOKENWARP_KEYS)",
               [&](const std::string& text) { client.keys_folder = to_folder(text); });
}

void default_keys(client_settings& client) {
  if (!client.cluster.empty() && client.keys_folder.empty())
    client.keys_folder = variable_for("keys").value_or("");
}

} // namespace tokenwarp::cli
