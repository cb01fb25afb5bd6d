#include "cli/commands/run.hpp"

#include "actors/parallel_run.hpp"
#include "cli/commands/horizon.hpp"
#include "cli/reports/messages.hpp"
#include "cli/reports/progress_bar.hpp"
#include "cli/reports/run_report.hpp"
#include "cli/reports/text.hpp"
#include "cli/reports/trace_file.hpp"
#include "cli/system/cores.hpp"
#include "cli/system/interrupts.hpp"
#include "runtime/engines/sequential.hpp"

#include <fmt/core.h>

#include <filesystem>

namespace tokenwarp::cli {
namespace {

/// A run with nothing left open.
struct run_plan {
  const opened_model& opened;
  const load_options& options;
  engine_choice choice;
  run_settings settings;
};

std::unique_ptr<trace_file> open_trace(const run_request& request, const net& model) {
  if (!request.trace_path)
    return nullptr;
  std::error_code missing;
  if (std::filesystem::equivalent(*request.trace_path, request.source.path, missing))
    throw model_error(fmt::format("--trace {}: that is the model; name another file", *request.trace_path));
  return std::make_unique<trace_file>(*request.trace_path, model);
}

run_outcome start_engine(const run_plan& plan, const run_observers& observers) {
  const auto& [file, model, units] = plan.opened;
  const auto& [engine, workers, nodes] = plan.choice;
  if (engine == engine_kind::sequential)
    return run_sequential(model, units, plan.settings, observers);
  if (!nodes)
    return run_on_threads(model, units, plan.settings, workers, observers);
  const node_plan processes{std::filesystem::read_symlink("/proc/self/exe"), *nodes, workers};
  return run_on_nodes(file, plan.options, model, units, plan.settings, processes, observers);
}

/// Runs the engine under the user's eye: with the bar, the trace if there is one, and Ctrl-C.
run_outcome simulate(const run_plan& plan, trace_file* trace) {
  const interrupt_watch interrupts;
  progress_bar bar(plan.settings.horizon);
  run_observers observers;
  if (trace)
    observers.trace = [&](const trace_entry& entry) { trace->add(entry); };
  observers.progress = [&](ticks clock) {
    bar.show(clock);
    return !interrupts.raised() && !(trace && trace->failed());
  };
  try {
    run_outcome outcome = start_engine(plan, observers);
    if (trace)
      trace->finish();
    return outcome;
  } catch (const run_cancelled&) {
    // Throws the write error, if that was the cause.
    if (trace)
      trace->finish();
    throw;
  } catch (const run_error&) {
    // A signal to the whole process group may end a node before this process has noticed it.
    if (interrupts.raised())
      throw run_cancelled();
    throw;
  }
}

} // namespace

void run(const run_request& request) {
  const stopwatch watch;
  const opened_model opened = open_model(request.source);
  const auto& [file, model, units] = opened;
  tell_some("warning", model.warnings);

  run_plan plan{opened, request.source.options,
                choose_engine(request.engine, units.active_count, usable_cores()), request.settings};
  if (request.until)
    plan.settings.horizon = given_horizon(*request.until, model.scale);
  // Only now, so that a mistake in the model or a flag leaves an older trace as it was.
  const std::unique_ptr<trace_file> trace = open_trace(request, model);
  plan.settings.trace = trace ? trace_level::firings : trace_level::none;
  if (!request.until) {
    plan.settings.horizon = default_horizon(model, units, plan.settings.max_instant_firings);
    tell(fmt::format("note: no stop was given; running with --until {}",
                     exact_time(plan.settings.horizon, model.scale)));
  }

  const run_outcome outcome = simulate(plan, trace.get());
  const execution_report execution{.engine = name_of(plan.choice.engine),
                                   .units = units.active_count,
                                   .workers = plan.choice.workers,
                                   .nodes = plan.choice.nodes.value_or(1),
                                   .load_seconds = watch.seconds() - outcome.simulate_seconds,
                                   .simulate_seconds = outcome.simulate_seconds,
                                   .counts = outcome.counts};
  const run_result result = summarise(model, outcome.totals, plan.settings.horizon);
  const run_report report{model, result, plan.settings.seed, execution, request.brief};
  output out;
  if (request.source.json)
    write_run_json(out, report);
  else
    write_run_tables(out, report);
  out.finish();
}

} // namespace tokenwarp::cli
