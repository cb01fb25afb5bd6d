#include "cli/commands/run_exports.hpp"

#include "cli/exports/report/report.hpp"
#include "cli/reports/messages.hpp"
#include "cli/settings/choices.hpp"
#include "cli/system/interrupts.hpp"
#include "runtime/engines/sequential.hpp"
#include "runtime/kernel/compile.hpp"

#include <fmt/core.h>

namespace tokenwarp::cli {
namespace {

void check_export(const char* flag, const std::string& path, const run_request& request,
                  const model_file& file) {
  if (request.detaches)
    throw model_error(fmt::format("{}: this command writes it, so leave out --detach", flag));
  refuse_model_file(flag, path, file);
  if (request.trace_path)
    refuse_same_file(flag, path, *request.trace_path, "the trace");
  if (request.series_path)
    refuse_same_file(flag, path, *request.series_path, "the series");
}

} // namespace

run_exports::run_exports(const run_request& request, const planned_job& job, side_files& files)
    : job_(job), files_(files) {
  if (request.event_log_path) {
    check_export("--event-log", *request.event_log_path, request, job.opened.file);
    if (request.checkpoints.resumes && !job.spec.is_study())
      throw model_error("--event-log: it would lack all that came before the checkpoint; leave out --resume");
    log_ = std::make_unique<event_log>(*request.event_log_path, job.opened.model);
    tell_some("note", log_->notes());
  }
  if (request.report_path) {
    check_export("--report", *request.report_path, request, job.opened.file);
    for (const char* other : {"pdf", "csv", "json", "tw"})
      if (extension_of(*request.report_path) == other)
        throw model_error(fmt::format("--report {}: a report is HTML, so name a .html file; for the result "
                                      "itself, add `--json > FILE`",
                                      *request.report_path));
    if (request.event_log_path)
      refuse_same_file("--report", *request.report_path, *request.event_log_path, "the event log");
    report_ = std::make_unique<staged_file>(*request.report_path);
  }
}

/// They ran side by side, and nobody followed their firings. Each gives the same ones when it is run again.
void run_exports::log_replications(run_settings settings, std::uint64_t count) {
  const interrupt_watch interrupts;
  const auto code = compile_units(job_.opened.model, job_.opened.units, settings.cuts);
  settings.trace = trace_level::firings;
  settings.statistics = {.most_batches = 0};
  run_observers observers;
  observers.trace = [&](const trace_entry& entry) { log_->add(entry); };
  observers.progress = [&](ticks /*clock*/) {
    log_->check();
    return !interrupts.raised();
  };
  for (settings.replication = 0; settings.replication < count; ++settings.replication) {
    if (!observers.progress(0))
      throw run_cancelled();
    log_->start_replication(settings.replication + 1);
    run_sequential(*code, settings, observers);
  }
}

void run_exports::finish(const run_result& result, const execution_report& execution) {
  const job_spec& spec = job_.spec;
  const run_settings settings = spec.is_study() ? spec.study.settings_at(0, spec.settings) : spec.settings;
  if (log_)
    files_.complete("--event-log", [&] {
      if (spec.is_study())
        log_replications(settings, result.replications);
      log_->finish();
    });
  // A log that failed gives its room on the disk to the report.
  log_.reset();
  if (report_)
    files_.complete("--report", [&] {
      write_run_report(report_->out(), {job_.opened.model, job_.opened.units, settings, result, execution});
      report_->commit();
    });
}

void run_exports::finish(const sweep_result& sweep, const execution_report& execution) {
  if (report_)
    files_.complete("--report", [&] {
      write_sweep_report(report_->out(), sweep, job_.spec.settings.seed, execution);
      report_->commit();
    });
}

} // namespace tokenwarp::cli
