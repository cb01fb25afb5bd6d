// The only file that sees CLI11, which is slow to compile.
#include "cli/arguments.hpp"

#include "model/base/errors.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <fmt/core.h>

#include <charconv>
#include <cmath>

namespace tokenwarp::cli {
namespace {

constexpr std::uint32_t most_workers = 1024;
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

// CLI11's own conversions take "-1" for a large unsigned number, "010" for 8 and "nan" for a time.
template <class Number>
std::optional<Number> to_number(std::string_view text) {
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc{} && end == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

/// Also takes "1e6".
template <class Whole>
Whole to_whole(const std::string& text, Whole least, Whole most = std::numeric_limits<Whole>::max()) {
  std::optional<std::uint64_t> whole = to_number<std::uint64_t>(text);
  const double real = to_number<double>(text).value_or(-1);
  if (!whole && real >= 0 && real < 0x1p53 && real == std::floor(real))
    whole = static_cast<std::uint64_t>(real);
  if (!whole || *whole < least || *whole > most)
    throw std::invalid_argument(fmt::format("a whole number from {} to {}", least, most));
  return static_cast<Whole>(*whole);
}

double to_time(const std::string& text) {
  const double time = to_number<double>(text).value_or(-1);
  if (!std::isfinite(time) || time < 0)
    throw std::invalid_argument("a time that is not negative, such as 480 or 4e6");
  return time;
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

  run_request to_run;
  CLI::App& run_app = *app.add_subcommand("run", "Simulate a model")->footer(run_examples);
  add_model_flags(run_app, to_run.source);
  add_run_flags(run_app, to_run);

  check_request to_check;
  CLI::App& check_app = *app.add_subcommand("check", "Validate a model and report its size");
  add_model_flags(*check_app.footer(check_examples), to_check.source);

  // An empty group hides it: only `run --nodes` starts one.
  local_node_request to_serve;
  app.add_subcommand("local-node")->group("")->add_option("ADDRESS", to_serve.address)->required();

  try {
    app.parse(count, arguments);
  } catch (const CLI::CallForHelp&) {
    return text_request{app.help()};
  } catch (const CLI::CallForVersion& version) {
    return text_request{std::string(version.what()) + "\n"};
  } catch (const CLI::ParseError& error) {
    throw model_error(usage_message(app, error));
  }
  if (run_app.parsed())
    return to_run;
  if (check_app.parsed())
    return to_check;
  return to_serve;
}

} // namespace tokenwarp::cli
