// The only file that sees CLI11, which is slow to compile.
#include "cli/arguments.hpp"

#include "cli/settings/values.hpp"
#include "model/base/errors.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <fmt/core.h>

namespace tokenwarp::cli {
namespace {

constexpr std::uint32_t most_nodes = 256;

constexpr const char* program_examples = R"(Examples:
  tokenwarp run examples/repair.tw --until 1e5
  tokenwarp check examples/repair.tw
  tokenwarp run --help

Exit codes: 0 done; 1 failed while running; 2 bad usage or bad model.)";

constexpr const char* run_examples = R"(Examples:
  tokenwarp run examples/repair.tw --until 1e5 --set machines=6
  tokenwarp run examples/repair.tw --until 1e5 --measure 'down = mean(#broken)' --json
  tokenwarp run examples/office-hours.tw --until 48 --trace firings.csv
  tokenwarp run bench/models/branches.tw --until 20 --engine timewarp --workers 2
  tokenwarp run bench/models/ring.tw --until 100 --nodes 2 --workers 1 --brief

The engine, the workers and the nodes never change a result.)";

constexpr const char* check_examples = R"(Examples:
  tokenwarp check examples/shared-resource.tw
  tokenwarp check bench/models/mesh.tw --set side=10 --json)";

constexpr const char* daemon_notes =
    R"(Each flag can also be a variable (TOKENWARP_LOG_FORMAT) or a key in the file of
--config (log-format), in that order of precedence. config/cluster.toml is a sample.

A cluster on this machine:
  tokenwarp coordinator --state state &
  tokenwarp node --join 127.0.0.1:7400 &
  tokenwarp run examples/repair.tw --until 1e5 --cluster 127.0.0.1:7400)";

bool to_switch(const std::string& text) {
  if (text != "on" && text != "off")
    throw std::invalid_argument("on or off");
  return text == "on";
}

std::optional<engine_kind> to_engine(const std::string& text) {
  for (const engine_kind engine : {engine_kind::sequential, engine_kind::timewarp})
    if (text == name_of(engine))
      return engine;
  if (text != "auto")
    throw std::invalid_argument("auto, sequential or timewarp");
  return std::nullopt;
}

parameter_setting to_setting(const std::string& text) {
  const std::size_t equals = text.find('=');
  parameter_setting setting;
  if (equals != std::string::npos)
    setting = {CLI::detail::trim_copy(text.substr(0, equals)),
               CLI::detail::trim_copy(text.substr(equals + 1))};
  if (setting.name.empty() || setting.value.empty())
    throw std::invalid_argument("NAME=VALUE");
  return setting;
}

/// A flag with one value. `take` refuses it by throwing `invalid_argument` with what it expected. It is
/// called for each use of the flag, so the last one wins unless it collects them.
void add_value(CLI::App& app, const std::string& flag, const std::string& value, const std::string& help,
               const std::function<void(const std::string&)>& take) {
  const auto take_all = [flag, take](const CLI::results_t& texts) {
    for (const std::string& text : texts) {
      try {
        take(text);
      } catch (const std::invalid_argument& expected) {
        throw model_error(fmt::format("{}: expected {}, not `{}`", flag, expected.what(), text));
      }
    }
    return true;
  };
  app.add_option(flag, take_all, help)->type_name(value)->take_all();
}

void add_model_flags(CLI::App& app, model_request& request) {
  app.add_option("MODEL", request.path, "A .tw, GreatSPN, PIPE or PNML file")->type_name("")->required();
  add_value(app, "--set", "NAME=VALUE", "Replace a parameter (repeatable)",
            [&](const std::string& text) { request.options.settings.push_back(to_setting(text)); });
  add_value(app, "--net", "NAME", "Which net, if the file holds several",
            [&](const std::string& text) { request.options.net_name = text; });
  app.add_flag("--json", request.json, "Print the result as JSON");
}

void add_run_flags(CLI::App& app, run_request& request) {
  add_value(app, "--until", "T", "Stop at this time (default: from a short trial)",
            [&](const std::string& text) { request.until = to_time(text); });
  add_value(app, "--seed", "S", "Seed of the random streams (default: 1)",
            [&](const std::string& text) { request.settings.seed = to_whole<word>(text, 0); });
  add_value(app, "--measure", "'NAME = EXPR'", "One more measure (repeatable)",
            [&](const std::string& text) { request.source.options.measures.push_back(text); });
  add_value(app, "--trace", "FILE", "Write the firings, in order, as CSV",
            [&](const std::string& text) { request.trace_path = text; });
  app.add_flag("--brief", request.brief, "Leave out the places and transitions");
  add_value(app, "--engine", "ENGINE", "auto (default), sequential or timewarp",
            [&](const std::string& text) { request.engine.engine = to_engine(text); });
  add_value(app, "--workers", "W", "Threads per node (default: up to all cores)",
            [&](const std::string& text) { request.engine.workers = to_whole(text, 1U, most_workers); });
  add_value(app, "--nodes", "N", "Split the run over N processes on this machine",
            [&](const std::string& text) { request.engine.nodes = to_whole(text, 1U, most_nodes); });
  add_value(app, "--max-instant-firings", "N", "Limit per unit and instant (default: 1e7)",
            [&](const std::string& text) { request.settings.max_instant_firings = to_whole(text, 1U); });
  add_value(app, "--balance", "on|off", "Move units to even out the load (default: on)",
            [&](const std::string& text) { request.settings.balances = to_switch(text); });
}

void add_checkpoint_flags(CLI::App& app, checkpoint_request& request) {
  add_value(app, "--checkpoint", "DIR", "Keep the committed state there",
            [&](const std::string& text) { request.folder = to_folder(text); });
  add_value(app, "--checkpoint-every", "SECONDS", "Between checkpoints (default: 30 or more)",
            [&](const std::string& text) { request.every_seconds = to_seconds(text, 0); });
  app.add_flag("--resume", request.resumes, "Go on from the checkpoint in that folder");
}

void add_client_flags(CLI::App& app, client_settings& client, const std::string& cluster_help) {
  add_value(app, "--cluster", "HOST:PORT", cluster_help,
            [&](const std::string& text) { client.cluster = to_address(text); });
  add_value(app, "--keys", "DIR", "The cluster's keys (default: TOKENWARP_KEYS)",
            [&](const std::string& text) { client.keys_folder = to_folder(text); });
}

void default_keys(client_settings& client) {
  if (!client.cluster.empty() && client.keys_folder.empty())
    client.keys_folder = variable_for("keys").value_or("");
}

/// Adds a command whose flags fill a request, and which then makes that the `chosen` one.
template <class Request>
std::pair<CLI::App&, Request&> add_command(CLI::App& app, command& chosen, const std::string& name,
                                           const std::string& help, void (*complete)(Request&) = nullptr) {
  const auto request = std::make_shared<Request>();
  CLI::App& added = *app.add_subcommand(name, help);
  added.footer("")->callback([request, complete, &chosen] {
    if (complete)
      complete(*request);
    chosen = *request;
  });
  return {added, *request};
}

void add_model_commands(CLI::App& app, command& chosen) {
  const auto [run_app, to_run] = add_command<run_request>(
      app, chosen, "run", "Simulate a model", [](run_request& request) { default_keys(request.cluster); });
  add_model_flags(*run_app.footer(run_examples), to_run.source);
  add_run_flags(run_app, to_run);
  add_checkpoint_flags(run_app, to_run.checkpoints);
  add_client_flags(run_app, to_run.cluster, "Run on the cluster with this coordinator");
  run_app.add_flag("--detach", to_run.detaches, "Print the job's id and return");

  const auto [check_app, to_check] =
      add_command<check_request>(app, chosen, "check", "Validate a model and report its size");
  add_model_flags(*check_app.footer(check_examples), to_check.source);
}

void add_daemon(CLI::App& app, command& chosen, daemon_kind kind, const std::string& name,
                const std::string& help) {
  const auto flags = std::make_shared<given_flags>();
  CLI::App& added = *app.add_subcommand(name, help)->footer(daemon_notes);
  for (const daemon_option& option : options_of(kind))
    add_value(added, "--" + option.name, option.value_name, option.help,
              [flags, key = option.name](const std::string& text) { (*flags)[key] = text; });
  add_value(added, "--config", "FILE", "Settings in TOML",
            [flags](const std::string& text) { (*flags)["config"] = text; });
  added.callback([flags, kind, &chosen] { chosen = settle(kind, *flags); });
}

void complete_question(cluster_question& question) {
  if (question.client.cluster.empty())
    question.client.cluster = variable_for("cluster").value_or("");
  if (question.client.cluster.empty())
    throw model_error("--cluster is required: the coordinator's HOST:PORT; or set TOKENWARP_CLUSTER");
  default_keys(question.client);
}

template <class Request>
std::pair<CLI::App&, Request&> add_question(CLI::App& app, command& chosen, const std::string& name,
                                            const std::string& help) {
  const auto [added, request] =
      add_command<Request>(app, chosen, name, help, [](Request& question) { complete_question(question); });
  add_client_flags(added, request.client, "The coordinator (default: TOKENWARP_CLUSTER)");
  added.add_flag("--json", request.json, "Print the answer as JSON");
  if constexpr (!std::is_same_v<Request, status_request>)
    added.add_option("JOB", request.job, "As `run --detach` or `status` shows it")->type_name("")->required();
  return {added, request};
}

void add_cluster_commands(CLI::App& app, command& chosen) {
  add_daemon(app, chosen, daemon_kind::coordinator, "coordinator",
             "Keep a cluster's jobs and lead its nodes");
  add_daemon(app, chosen, daemon_kind::node, "node", "Work for a cluster");
  add_question<status_request>(app, chosen, "status", "List a cluster's nodes and jobs");
  const auto [result_app, to_fetch] =
      add_question<result_request>(app, chosen, "result", "Print a job's result");
  result_app.add_flag("--wait", to_fetch.waits, "Wait until the job has ended");
  result_app.add_flag("--brief", to_fetch.brief, "Leave out the places and transitions");
  add_question<cancel_request>(app, chosen, "cancel", "Stop a job for good");

  const auto [keygen_app, to_make] =
      add_command<keygen_request>(app, chosen, "keygen", "Make a cluster's keys");
  keygen_app.add_option("DIR,--keys", to_make.folder, "Where to write them (default: keys)")
      ->type_name("DIR");
  keygen_app.add_flag("--json", to_make.json, "Print the files' names as JSON");

  // An empty group hides it: only `run --nodes` starts one.
  const auto [local_app, to_serve] = add_command<local_node_request>(app, chosen, "local-node", "");
  local_app.group("")->add_option("ADDRESS", to_serve.address)->required();
}

std::string usage_message(const CLI::App& app, const CLI::ParseError& error) {
  if (!app.get_subcommands().empty())
    return fmt::format("{}; see `tokenwarp {} --help`", error.what(),
                       app.get_subcommands().front()->get_name());
  const std::vector<std::string> unknown = app.remaining();
  if (unknown.empty())
    return app.help();
  return fmt::format("`{}` is not a command; start with `run` or `check`, or see `tokenwarp --help`",
                     unknown.front());
}

} // namespace

command parse_arguments(int count, const char* const* arguments) {
  CLI::App app("Simulates coloured stochastic Petri nets, on one core or many.", "tokenwarp");
  app.set_version_flag("--version", "tokenwarp " TOKENWARP_VERSION, "Print the version and exit");
  app.footer(program_examples)->require_subcommand(1);

  command chosen;
  add_model_commands(app, chosen);
  add_cluster_commands(app, chosen);

  try {
    app.parse(count, arguments);
  } catch (const CLI::CallForHelp&) {
    return text_request{app.help()};
  } catch (const CLI::CallForVersion& version) {
    return text_request{std::string(version.what()) + "\n"};
  } catch (const CLI::ParseError& error) {
    throw model_error(usage_message(app, error));
  }
  return chosen;
}

} // namespace tokenwarp::cli
