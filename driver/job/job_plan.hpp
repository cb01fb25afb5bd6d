#pragma once

#include "driver/job/horizon.hpp"
#include "driver/job/opened_model.hpp"
#include "runtime/measures/result.hpp"
#include "runtime/transport/job.hpp"

namespace tokenwarp {

struct job_plan {
  job_spec spec;
  /// On the stop that was chosen, to be told if the run starts afresh; may be empty.
  std::string note;
};

/// The job of one run, or of its replications, with its stop settled. `options` are those that the model was
/// loaded with. Throws as `settle_stop` does.
job_plan plan_run(const opened_model& opened, const load_options& options, const time_request& times,
                  const run_settings& settings, const std::function<bool()>& is_wanted = {});

/// Gives a point of a study the stop that was settled for it.
void copy_clocks(const run_settings& from, study_spec::point& to);

/// The answer to a job of `plan_run`. Throws `run_error`.
run_result conclude_run(const job_spec& spec, const net& model, const tally& totals);

} // namespace tokenwarp
