#include "cli/commands/commands.hpp"
#include "cli/commands/common_flags.hpp"
#include "cli/commands/engine_flags.hpp"
#include "cli/commands/run.hpp"
#include "cli/settings/choices.hpp"
#include "cli/settings/values.hpp"

namespace tokenwarp::cli {
namespace {

constexpr const char* run_examples = R"(Examples:
  tokenwarp run examples/repair.tw --until 1e5 --set machines=6
  tokenwarp run examples/repair.tw --until 1e5 --measure 'down = mean(#broken)' --json
  tokenwarp run examples/single-server.tw --precision 0.02 --warmup auto
  tokenwarp run examples/office-hours.tw --until 48 --trace firings.csv
  tokenwarp run bench/models/branches.tw --until 20 --engine timewarp --workers 2
  tokenwarp run bench/models/ring.tw --until 100 --nodes 2 --workers 1 --brief

The engine, the workers and the nodes never change a result.)";

constexpr const char* sweep_examples = R"(Examples:
  tokenwarp sweep examples/repair.tw --vary machines=2,4,6 --precision 0.02
  tokenwarp sweep examples/repair.tw --vary machines=2:8:2 --until 100 --replications 1000 --csv

All points draw the same random numbers, so their differences are more precise than they are.)";

void add_run_flags(command& to, run_request& request) {
  to.add_value("--until", "T", "Stop at this time (default: from a short trial)",
               [&](const std::string& text) { request.times.until = to_time(text); });
  to.add_value("--seed", "S", "Seed of the random streams (default: 1)",
               [&](const std::string& text) { request.settings.seed = to_whole<word>(text, 0); });
  add_measure_flag(to, request.source);
  to.add_value("--report", "FILE.html", "Write a report that opens in a browser",
               [&](const std::string& text) { request.report_path = to_file(text); });
  to.add_toggle("--brief", "Leave out the places and transitions", request.brief);
  add_engine_flags(to, request.engine);
  to.add_value("--max-instant-firings", "N", "Limit per unit and instant (default: 1e7)",
               [&](const std::string& text) { request.settings.max_instant_firings = to_whole(text, 1U); });
  to.add_value("--max-tokens", "N", "Limit on coloured tokens and timers, in all (default: 1e7)",
               [&](const std::string& text) {
                 request.settings.max_tokens = to_whole(text, 1U, highest_token_limit);
               });
  to.add_value("--metrics", "HOST:PORT", "Serve Prometheus metrics there while running",
               [&](const std::string& text) { request.metrics = to_listen_address(text); });
}

void add_statistics_flags(command& to, run_request& request) {
  statistics_settings& wanted = request.settings.statistics;
  to.add_value("--warmup", "T|auto", "Leave the start out of the averages (default: 0)",
               [&](const std::string& text) {
                 wanted.finds_warmup = text == "auto";
                 try {
                   request.times.warmup = wanted.finds_warmup ? 0 : to_time(text);
                 } catch (const std::invalid_argument& refusal) {
                   throw std::invalid_argument(std::string{"auto, or "} + refusal.what());
                 }
               });
  to.add_value("--precision", "REL", "Run until each half-width is this share of its value",
               [&](const std::string& text) { wanted.precision = to_share(text, "0.05"); });
  to.add_value("--confidence", "C", "Of the intervals (default: 0.95)",
               [&](const std::string& text) { wanted.confidence = to_share(text, "0.95"); });
  to.add_value("--replications", "R", "Independent runs to average (default: 1)",
               [&](const std::string& text) {
                 wanted.replications = to_whole<std::uint64_t>(text, 1, most_replications);
               });
}

void add_file_flags(command& to, run_request& request) {
  to.add_value("--trace", "FILE", "Write the firings, in order, as CSV",
               [&](const std::string& text) { request.trace_path = to_file(text); });
  to.add_value("--event-log", "FILE", "Write cases and activities as .xes or .csv",
               [&](const std::string& text) { request.event_log_path = to_file(text); });
  to.add_value("--series", "FILE", "Write places and measures over time, as CSV",
               [&](const std::string& text) { request.series_path = to_file(text); });
  to.add_value("--series-every", "T", "Between its rows (default: 200 to 500 rows)",
               [&](const std::string& text) {
                 request.times.series_every = to_time(text);
                 if (request.times.series_every == 0.0)
                   throw std::invalid_argument("a time above 0");
               });
}

void add_grid_flags(command& to, run_request& request) {
  to.add_value(
      "--vary", "NAME=VALUES", "Values of a parameter: 1,2,5 or 0.1:0.9:0.1 (repeatable)",
      [&](const std::string& text) { request.grid.varied.push_back(to_variation(to_setting(text))); });
  to.add_value("--baseline", "NAME=VALUE", "The point to compare with (default: the first)",
               [&](const std::string& text) { request.grid.baseline.push_back(to_setting(text)); });
  to.add_toggle("--csv", "Print the result as CSV", request.csv);
}

void add_checkpoint_flags(command& to, checkpoint_request& request) {
  to.add_value("--checkpoint", "DIR", "Keep the committed state there",
               [&](const std::string& text) { request.folder = to_folder(text); });
  to.add_value("--checkpoint-every", "SECONDS", "Between checkpoints (default: 30 or more)",
               [&](const std::string& text) { request.every_seconds = to_seconds(text, 0); });
  to.add_toggle("--resume", "Go on from the checkpoint in that folder", request.resumes);
}

/// `add_own_flags` adds those that only one of `run` and `sweep` has.
command simulating_command(command made, void (*add_own_flags)(command&, run_request&)) {
  auto& request = made.carries_out<run_request>([is_sweep = made.name == "sweep"](run_request& given) {
    if (is_sweep && given.grid.varied.empty())
      throw model_error("--vary is required: a parameter and its values, such as `--vary clerks=1,2,5`");
    default_keys(given.cluster);
    return run(given);
  });
  add_model_flags(made, request.source);
  add_own_flags(made, request);
  add_run_flags(made, request);
  add_statistics_flags(made, request);
  add_checkpoint_flags(made, request.checkpoints);
  add_client_flags(made, request.cluster, "Run on the cluster with this coordinator");
  made.add_toggle("--detach", "Print the job's id and return", request.detaches);
  return made;
}

} // namespace

command run_command() {
  return simulating_command({"run", "Simulate a model", run_examples}, add_file_flags);
}

command sweep_command() {
  return simulating_command({"sweep", "Simulate a model over a grid of parameter values", sweep_examples},
                            add_grid_flags);
}

} // namespace tokenwarp::cli
