#pragma once

#include "cli/commands/plan_job.hpp"
#include "cli/commands/side_files.hpp"
#include "cli/exports/event_log/event_log.hpp"
#include "cli/reports/run_report.hpp"
#include "runtime/measures/sweep_result.hpp"

namespace tokenwarp::cli {

/// The event log and the report of a job, as far as they were asked for.
class run_exports {
public:
  /// Opens the files, so that a bad path costs no run. Throws `model_error`.
  run_exports(const run_request& request, const planned_job& job, side_files& files);

  /// The log, if the job's own trace is to feed it.
  [[nodiscard]] event_log* live_log() const { return job_.spec.is_study() ? nullptr : log_.get(); }

  // Each completes the files. They throw `run_error` if the model fails in a clause for the log.
  void finish(const run_result& result, const execution_report& execution);
  void finish(const sweep_result& sweep, const execution_report& execution);

private:
  void log_replications(run_settings settings, std::uint64_t count);

  const planned_job& job_;
  side_files& files_;
  std::unique_ptr<event_log> log_;
  std::unique_ptr<staged_file> report_;
};

} // namespace tokenwarp::cli
