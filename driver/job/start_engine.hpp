#pragma once

#include "driver/job/engine_choice.hpp"
#include "driver/job/opened_model.hpp"
#include "driver/report/run_json.hpp"
#include "runtime/transport/job.hpp"

namespace tokenwarp {

/// Who does a job on this machine.
struct job_engine {
  engine_choice choice;
  /// What its nodes run, if it has any.
  std::filesystem::path program;
  /// A study's runs go side by side on the sequential engine, one to each of the choice's workers. Otherwise
  /// each run has them all.
  bool runs_side_by_side = false;
};

/// Throws `model_error` if the flags cannot be honoured.
job_engine choose_job_engine(const engine_request& request, const opened_model& opened, const job_spec& spec,
                             bool takes_checkpoints);

/// From the start or from a whole snapshot. Throws `model_error`, `run_error` and `run_cancelled`.
run_outcome start_job(const job_engine& engine, const opened_model& opened, const job_spec& spec,
                      const run_observers& observers, const snapshot* saved);

/// `seconds` have passed since the model's file was first read.
execution_report report_execution(const job_engine& engine, const unit_map& units, const run_outcome& outcome,
                                  double seconds);

} // namespace tokenwarp
