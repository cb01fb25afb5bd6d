// The only file that sees CLI11, which is slow to compile.
#include "cli/flags/parse.hpp"

#include "cli/flags/usage.hpp"
#include "model/base/errors.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <fmt/core.h>

namespace tokenwarp::cli {
namespace {

constexpr const char* program_examples = R"(Examples:
  tokenwarp run examples/repair.tw --until 1e5
  tokenwarp check examples/repair.tw
  tokenwarp run --help

Exit codes: 0 done; 1 failed while running; 2 bad usage or bad model.)";

void declare(CLI::App& app, const flag& declared) {
  if (declared.kind == flag_kind::toggle) {
    app.add_flag_callback(declared.name, [&declared] { declared.take(""); }, declared.help);
    return;
  }
  const auto take_all = [&declared](const CLI::results_t& texts) {
    for (const std::string& text : texts) {
      try {
        declared.take(text);
      } catch (const std::invalid_argument& expected) {
        throw model_error(fmt::format("{}: expected {}, not `{}`", declared.name, expected.what(), text));
      }
    }
    return true;
  };
  CLI::Option& option =
      *app.add_option(declared.name, take_all, declared.help)->type_name(declared.value_name);
  if (declared.kind == flag_kind::value)
    option.take_all();
  if (!declared.group.empty())
    option.group(declared.group);
  option.required(declared.kind == flag_kind::argument);
}

void declare(CLI::App& app, const command& declared, const command*& chosen) {
  CLI::App& added = *app.add_subcommand(declared.name, declared.help);
  added.footer(declared.footer)->callback([&] { chosen = &declared; });
  if (declared.help.empty())
    added.group("");
  if (!declared.alias.empty())
    added.alias(declared.alias);
  for (const flag& each : declared.flags)
    declare(added, each);
}

std::string usage_message(const CLI::App& app, const CLI::ParseError& error) {
  if (!app.get_subcommands().empty())
    return fmt::format("{}; see `tokenwarp {} --help`", error.what(),
                       app.get_subcommands().front()->get_name());
  return app.help();
}

} // namespace

std::variant<const command*, std::string> parse_arguments(const std::vector<command>& commands, int count,
                                                          const char* const* arguments) {
  check_usage(commands, std::vector<std::string>(arguments + std::min(count, 1), arguments + count));
  CLI::App app("Simulates coloured stochastic Petri nets, on one core or many.", "tokenwarp");
  app.set_version_flag("--version", "tokenwarp " TOKENWARP_VERSION, "Print the version and exit");
  app.footer(program_examples)->require_subcommand(1);

  const command* chosen = nullptr;
  for (const command& each : commands)
    declare(app, each, chosen);

  try {
    app.parse(count, arguments);
  } catch (const CLI::CallForHelp&) {
    return app.help();
  } catch (const CLI::CallForVersion& version) {
    return std::string(version.what()) + "\n";
  } catch (const CLI::ParseError& error) {
    throw model_error(usage_message(app, error));
  }
  return chosen;
}

} // namespace tokenwarp::cli
