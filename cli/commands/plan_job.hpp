#pragma once

#include "cli/commands/run.hpp"
#include "driver/job/job_plan.hpp"

namespace tokenwarp::cli {

/// A model that is loaded, and the job that the flags make of it.
struct planned_job : job_plan {
  /// For a sweep, that of the first point that loads.
  opened_model opened;
};

/// Loads the model, tells its notes and warnings, and settles when each run stops. A point of a sweep that
/// cannot be loaded is marked as failed, unless none can. Throws `model_error`.
planned_job plan_job(const run_request& request);

} // namespace tokenwarp::cli
