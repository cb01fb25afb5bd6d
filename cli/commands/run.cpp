#include "cli/commands/run.hpp"

#include "cli/commands/plan_job.hpp"
#include "cli/commands/run_exports.hpp"
#include "cli/commands/run_monitor.hpp"
#include "cli/commands/run_on_cluster.hpp"
#include "cli/commands/show_outcome.hpp"
#include "cli/reports/cluster_report.hpp"
#include "cli/reports/messages.hpp"
#include "cli/reports/progress_bar.hpp"
#include "cli/reports/series_file.hpp"
#include "cli/reports/trace_file.hpp"
#include "cli/system/interrupts.hpp"
#include "cli/system/staged_file.hpp"
#include "driver/job/start_engine.hpp"
#include "driver/report/text.hpp"
#include "runtime/statistics/conclude.hpp"
#include "runtime/statistics/sampler.hpp"

#include <fmt/core.h>

namespace tokenwarp::cli {
namespace {

/// What a run writes beside its report. Each may be null.
struct run_files {
  std::unique_ptr<side_files> endings = std::make_unique<side_files>();
  std::unique_ptr<trace_file> trace;
  std::unique_ptr<staged_file> series;
  std::unique_ptr<run_exports> exports;

  [[nodiscard]] firing_sinks sinks() const { return {trace.get(), exports->live_log()}; }
};

/// What follows a run on this machine. Each may be null.
struct run_watchers {
  firing_sinks sinks;
  checkpointer* checkpoints = nullptr;
  run_monitor* monitor = nullptr;
  /// Then the run is in vain once the reader of standard output has left.
  bool only_prints = false;
};

void refuse_if(bool is_wrong, const char* message) {
  if (is_wrong)
    throw model_error(message);
}

bool asks_for_study(const run_request& request) {
  return !request.grid.varied.empty() || request.settings.statistics.replications > 1;
}

void check_files(const run_request& request) {
  refuse_if(request.csv && request.source.json, "--csv: give either it or --json");
  refuse_if(request.times.series_every && !request.series_path, "--series-every: add `--series FILE`");
  refuse_if(request.detaches && request.series_path,
            "--series: this command writes it, so leave out --detach");
  if (asks_for_study(request)) {
    refuse_if(request.trace_path.has_value(), "--trace: it follows one run, so leave out --replications");
    refuse_if(request.series_path.has_value(), "--series: it follows one run, so leave out --replications");
  }
}

void check_combination(const run_request& request) {
  check_files(request);
  const checkpoint_request& checkpoints = request.checkpoints;
  check_engine_flags(request.engine, !checkpoints.folder.empty(), asks_for_study(request));
  if (checkpoints.folder.empty()) {
    refuse_if(checkpoints.resumes, "--resume: add `--checkpoint DIR`, the folder to go on from");
    refuse_if(checkpoints.every_seconds.has_value(), "--checkpoint-every: add `--checkpoint DIR`");
  }
  if (request.cluster.cluster.empty()) {
    refuse_if(request.detaches, "--detach: add `--cluster HOST:PORT`, which is to run the job");
    refuse_if(!request.cluster.keys_folder.empty(), "--keys: add `--cluster HOST:PORT`, which they are for");
    return;
  }
  refuse_if(!checkpoints.folder.empty(),
            "--checkpoint: a cluster keeps its own, in the coordinator's --state");
  refuse_if(!request.metrics.empty(), "--metrics: with --cluster, give it to the coordinator and the nodes");
  refuse_if(request.engine.nodes.has_value(), "--nodes: with --cluster, a job runs on the nodes that joined");
  refuse_if(request.engine.workers.has_value(), "--workers: with --cluster, give it to `tokenwarp node`");
  const std::optional<engine_kind> engine = request.engine.engine;
  if (!asks_for_study(request))
    refuse_if(engine && !is_distributed(*engine),
              "--engine: with --cluster it is timewarp, conservative or window");
  else if (engine.value_or(engine_kind::sequential) != engine_kind::sequential ||
           !request.engine.optimistic_flag().empty())
    throw model_error(fmt::format(
        "{}: a cluster gives each replication or point to one worker, on the sequential engine",
        request.engine.optimistic_flag().empty() ? "--engine" : request.engine.optimistic_flag()));
  refuse_if(request.detaches && request.trace_path, "--trace: this command writes it, so leave out --detach");
}

std::unique_ptr<trace_file> open_trace(const run_request& request, const opened_model& opened,
                                       const saved_run* saved) {
  const std::uint64_t kept_bytes = saved ? saved->so_far.trace_length : 0;
  if (!request.trace_path) {
    if (kept_bytes > 0)
      tell("warning: the run had a --trace, which will stay incomplete");
    return nullptr;
  }
  const std::string& path = *request.trace_path;
  refuse_model_file("--trace", path, opened.file);
  file_target target(path);
  if (!target.is_stream())
    refuse_model_file("--trace", trace_file::partial_name(target), opened.file);
  else if (!request.checkpoints.folder.empty())
    throw model_error(fmt::format("--trace {}: with --checkpoint it must be an ordinary file", path));
  refuse_if(saved && kept_bytes == 0, "--trace: the checkpoint was made without one, so it would lack its "
                                      "start; leave it out, or start afresh");
  return std::make_unique<trace_file>(std::move(target), opened.model,
                                      trace_file::kept_part{kept_bytes, saved ? saved->state.clock : 0});
}

/// Without `--until`, a run heads where it did before.
void take_up(const saved_run& saved, const run_request& request, planned_job& job) {
  if (job.spec.is_study()) {
    job.note = "note: going on with the runs that the checkpoint lacks";
    return;
  }
  const time_scale scale = job.opened.model.scale;
  run_settings& settings = job.spec.settings;
  if (!request.times.until) {
    settings.statistics.is_open_ended &= settings.horizon == saved.so_far.horizon;
    settings.horizon = saved.so_far.horizon;
  } else if (settings.horizon < saved.state.clock) {
    throw model_error(
        fmt::format("--until {}: the checkpoint is already at time {}; stop later, or start afresh",
                    *request.times.until, exact_time(saved.state.clock, scale)));
  }
  job.note =
      fmt::format("note: going on from time {}{}", exact_time(saved.state.clock, scale),
                  settings.statistics.is_open_ended ? "" : " to " + exact_time(settings.horizon, scale));
}

/// Only once all else is settled, so that a mistake in the model or a flag leaves older files as they were.
run_files open_files(const run_request& request, planned_job& job, const saved_run* saved) {
  run_settings& settings = job.spec.settings;
  run_files files;
  if (request.series_path) {
    refuse_model_file("--series", *request.series_path, job.opened.file);
    if (request.trace_path)
      refuse_same_file("--series", *request.series_path, *request.trace_path, "the trace");
    settings.statistics.series_step = series_step(request.times, job.opened.model, settings);
    files.series = std::make_unique<staged_file>(*request.series_path);
  }
  // Refuses a checkpoint that has other statistics.
  if (saved != nullptr && !job.spec.is_study()) [[maybe_unused]]
    const sampler fitting{job.opened.model, settings, &saved->state};
  files.exports = std::make_unique<run_exports>(request, job, *files.endings);
  files.trace = open_trace(request, job.opened, saved);
  settings.trace = files.sinks().any() ? trace_level::firings : trace_level::none;
  if (!job.note.empty())
    tell(job.note);
  return files;
}

/// Runs the engine under the user's eye: with the bar, the trace and checkpoints if there are any, and
/// Ctrl-C.
run_outcome simulate(const planned_job& job, const job_engine& engine, const snapshot* saved,
                     run_watchers watchers) {
  const firing_sinks sinks = watchers.sinks;
  checkpointer* const checkpoints = watchers.checkpoints;
  const ticks horizon = job.spec.settings.horizon;
  const interrupt_watch interrupts;
  progress_bar bar(horizon);
  run_observers observers;
  if (sinks.any())
    observers.trace = sinks;
  if (checkpoints)
    checkpoints->attach(observers, horizon, sinks.trace);
  observers.sampled = [&](const live_values& latest) { bar.raise_to(latest.progress); };
  observers.progress = [&](ticks clock) {
    bar.show(clock);
    if (sinks.failed())
      return false;
    const bool is_wanted = !interrupts.raised() && !(watchers.only_prints && reader_has_left());
    return is_wanted || (checkpoints && checkpoints->awaits_last());
  };
  if (watchers.monitor)
    watchers.monitor->attach(observers, horizon, engine.choice.nodes.value_or(1));
  try {
    return start_job(engine, job.opened, job.spec, observers, saved);
  } catch (const run_cancelled&) {
    // They throw the write error, if that was the cause.
    sinks.check();
    if (!interrupts.raised()) {
      if (checkpoints)
        tell(checkpoints->farewell());
      require_standard_output();
    }
  } catch (const run_error&) {
    // A signal to the whole process group may end a node before this process has noticed it.
    if (!interrupts.raised())
      throw;
  }
  if (checkpoints)
    throw run_error(checkpoints->farewell());
  throw run_cancelled();
}

exit_code report(const run_request& request, const finished_job& job, run_files& files) {
  if (files.trace)
    files.endings->complete("--trace", [&] { std::exchange(files.trace, nullptr)->finish(); });
  if (files.series)
    files.endings->complete("--series", [&] {
      const std::unique_ptr<staged_file> series = std::move(files.series);
      write_series_csv(series->out(), series_of(job.model, job.spec.settings, job.totals));
      series->commit();
    });
  const report_form form = request.source.json ? report_form::json
                           : request.csv       ? report_form::csv
                                               : report_form::tables;
  const exit_code shown = show_outcome(job, form, request.brief, files.exports.get());
  return files.endings->failed() ? exit_failed : shown;
}

exit_code run_here(const run_request& request, planned_job& job, const stopwatch& watch,
                   run_monitor* monitor) {
  const auto& [file, model, units] = job.opened;
  const job_engine engine =
      choose_job_engine(request.engine, job.opened, job.spec, !request.checkpoints.folder.empty());
  std::unique_ptr<checkpointer> checkpoints;
  if (!request.checkpoints.folder.empty())
    checkpoints = std::make_unique<checkpointer>(
        request.checkpoints, fingerprint_of(file, job.spec.options, job.spec.settings), model.scale);
  const std::optional<saved_run> saved =
      checkpoints
          ? checkpoints->starting_point(job.spec.is_study() ? std::nullopt : std::optional{units.count})
          : std::nullopt;
  if (saved)
    take_up(*saved, request, job);
  run_files files = open_files(request, job, saved ? &*saved : nullptr);

  const bool only_prints =
      !files.sinks().any() && !files.series && !request.event_log_path && !request.report_path;
  const run_outcome outcome = simulate(job, engine, saved ? &saved->state : nullptr,
                                       {files.sinks(), checkpoints.get(), monitor, only_prints});
  execution_report execution = report_execution(engine, units, outcome, watch.seconds());
  if (checkpoints) {
    execution.counts.checkpoints = checkpoints->taken();
    execution.checkpoint_seconds = checkpoints->seconds_spent();
  }
  if (saved)
    execution.resumed_from = model.scale.to_time(saved->state.clock);
  return report(request, {job.spec, model, outcome.totals, execution}, files);
}

exit_code run_there(const run_request& request, planned_job& job, const stopwatch& watch) {
  run_files files = open_files(request, job, nullptr);
  if (request.detaches) {
    submit_detached(request, job.spec);
    return exit_done;
  }
  const double load_seconds = watch.seconds();
  const job_result result = run_on_cluster(request.cluster, job.spec, files.sinks());
  const execution_report execution =
      execution_of(job.spec, result, job.opened.units.active_count, load_seconds);
  return report(request, {job.spec, job.opened.model, result.outcome.totals, execution}, files);
}

} // namespace

exit_code run(const run_request& request) {
  const stopwatch watch;
  check_combination(request);
  require_standard_output();
  const auto monitor = request.metrics.empty() ? nullptr : std::make_unique<run_monitor>(request.metrics);
  planned_job job = plan_job(request);
  request.engine.apply_to(job.spec.settings);
  return request.cluster.cluster.empty() ? run_here(request, job, watch, monitor.get())
                                         : run_there(request, job, watch);
}

} // namespace tokenwarp::cli
