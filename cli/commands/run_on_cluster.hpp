#pragma once

#include "cli/commands/run.hpp"
#include "cli/reports/trace_file.hpp"

namespace tokenwarp::cli {

/// Submits the job and prints its id.
void submit_detached(const run_request& request, const job_spec& spec);

/// Submits the job and follows it, with the bar and the trace if there is one. Ctrl-C cancels it. Throws as
/// `run` does.
job_result run_on_cluster(const client_settings& cluster, const job_spec& spec, trace_file* trace);

} // namespace tokenwarp::cli
