#include "analysis/markov/markov_chain.hpp"
#include "analysis/product_form/product_form.hpp"
#include "cli/commands/analysis_flags.hpp"
#include "cli/commands/commands.hpp"
#include "cli/commands/common_flags.hpp"
#include "cli/reports/analysis_report.hpp"
#include "cli/settings/choices.hpp"
#include "cli/settings/values.hpp"
#include "driver/report/shell_word.hpp"
#include "runtime/measures/formula.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tokenwarp::cli {
namespace {

constexpr const char* solve_examples = R"(Examples:
  tokenwarp solve examples/repair.tw --set machines=6
  tokenwarp solve examples/repair.tw --until 2 --measure 'failed = ever(#broken > 0)'
  tokenwarp solve examples/repair.tw --measure 'all_down = first(#working == 0)' --json)";

enum class solve_method : std::uint8_t { any, markov_chain, product_form };

struct solve_request {
  analysis_request common;
  std::optional<double> until;
  solve_method method = solve_method::any;
};

/// The message, and the command that estimates the same values.
std::string with_run_advice(std::string_view obstacle, const solve_request& request, const net& model) {
  const load_options& options = request.common.source.options;
  std::string line = "tokenwarp run " + as_shell_word(request.common.source.path);
  const auto add = [&](std::string_view flag, std::string_view value) {
    line += fmt::format(" {} {}", flag, as_shell_word(value));
  };
  if (!options.net_name.empty())
    add("--net", options.net_name);
  for (const parameter_setting& setting : options.settings)
    add("--set", fmt::format("{}={}", setting.name, setting.value));
  for (const parameter_setting& assumption : options.assumptions)
    add("--assume", fmt::format("{}={}", assumption.name, assumption.value));
  for (const std::string& text : options.measures)
    add("--measure", text);
  if (request.until)
    add("--until", fmt::format("{}", *request.until));
  if (request.until || model.runs_to_end || std::ranges::any_of(model.measures, is_transient))
    add("--replications", "1000");
  else
    line += " --warmup auto --precision 0.01";
  return fmt::format("{}\n`solve` cannot answer for this net. Simulate it instead:\n  {}", obstacle, line);
}

analysis::solution solve_by_chain(const solve_request& request, const net& model) {
  try {
    return analysis::solve_markov_chain(model, request.until, analysis_session(request.common).job());
  } catch (const analysis::unsuitable_error& error) {
    throw model_error(with_run_advice(error.what(), request, model));
  } catch (const analysis::unsolved_error& error) {
    throw run_error(with_run_advice(error.what(), request, model));
  }
}

/// Product form needs no state space, but the chain of a small net answers more kinds of measure.
analysis::solution find_solution(const solve_request& request, const net& model) {
  const bool insists = request.method == solve_method::product_form;
  if (insists && request.until)
    throw model_error("--until: product form gives only the steady state; leave out --method");
  if (request.until || request.method == solve_method::markov_chain)
    return solve_by_chain(request, model);
  analysis::product_form_answer answer = analysis::solve_product_form(model);
  const bool is_whole =
      answer.steady_state && std::ranges::all_of(answer.steady_state->measures,
                                                 [](const auto& each) { return each.value.has_value(); });
  if (answer.is_unstable)
    throw model_error(answer.obstacle +
                      "\nIt has no steady state. `tokenwarp run` with --until shows how it grows.");
  if (!answer.steady_state) {
    if (insists)
      throw model_error("--method product_form: " + answer.obstacle +
                        "; leave out --method to try the Markov chain");
    return solve_by_chain(request, model);
  }
  const bool has_small_chain =
      answer.steady_state->states.value.value_or(UINT64_MAX) <= request.common.max_states;
  if (!insists && !is_whole && has_small_chain)
    return solve_by_chain(request, model);
  return std::move(*answer.steady_state);
}

void solve(const solve_request& request) {
  require_standard_output();
  const net model = open_model(request.common.source).model;
  const stopwatch working;
  const analysis::solution found = find_solution(request, model);
  const analysis_setting setting{model, request.common.brief, workers_of(request.common), working.seconds()};
  output out;
  (request.common.source.json ? write_solution_json : write_solution_text)(out, setting, found);
  out.finish();
}

} // namespace

command solve_command() {
  command made{"solve", "Compute a stochastic net's measures exactly", solve_examples};
  auto& request = made.carries_out<solve_request>(solve);
  add_analysis_flags(made, request.common);
  add_measure_flag(made, request.common.source);
  made.add_value("--until", "T", "From time 0 to this, instead of the steady state",
                 [&](const std::string& text) { request.until = to_time(text); });
  made.add_value("--method", "auto|markov_chain|product_form", "How to solve it (default: auto)",
                 [&](const std::string& text) {
                   request.method = to_choice<solve_method>(text, {"auto", "markov_chain", "product_form"});
                 });
  return made;
}

} // namespace tokenwarp::cli
