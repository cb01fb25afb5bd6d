#include "cli/commands/jobs.hpp"

#include "cli/reports/cluster_report.hpp"
#include "cli/reports/run_report.hpp"
#include "cli/system/interrupts.hpp"
#include "cli/system/stopwatch.hpp"
#include "runtime/partition/units.hpp"

#include <fmt/core.h>

namespace tokenwarp::cli {
namespace {

job_report await_job(const result_request& request) {
  const interrupt_watch interrupts;
  client_settings settings = request.client;
  settings.wants_stop = [&] { return interrupts.raised(); };
  try {
    return cluster_client{settings}.wait(request.job);
  } catch (const run_cancelled&) {
    throw run_error(fmt::format("stopped waiting; job {} goes on", request.job));
  }
}

} // namespace

void require_done(const job_report& report) {
  const job_status& job = report.status;
  if (job.state == job_state::failed && report.result.failure.bad_model)
    throw model_error(report.result.failure.message);
  if (job.state == job_state::failed)
    throw run_error(report.result.failure.message);
  if (job.state == job_state::cancelled)
    throw run_error(fmt::format("job {} was cancelled", job.id));
  if (job.state != job_state::done)
    throw run_error(fmt::format("job {} is {}, at {}%; add --wait to wait for its result", job.id,
                                name_of(job.state), static_cast<int>(100 * job.progress)));
}

void show_status(const status_request& request) {
  const cluster_status status = cluster_client{request.client}.status();
  output out;
  if (request.json)
    write_status_json(out, status);
  else
    write_status_tables(out, status);
  out.finish();
}

void show_result(const result_request& request) {
  const job_report report =
      request.waits ? await_job(request) : cluster_client{request.client}.result(request.job);
  require_done(report);
  const stopwatch loading;
  const net model = load_model(report.spec.file, report.spec.options);
  const execution_report execution =
      execution_of(report.result, find_units(model).active_count, loading.seconds());
  const run_result result = summarise(model, report.result.outcome.totals, report.spec.settings.horizon);
  print_run({model, result, report.spec.settings.seed, execution, request.brief},
            request.json ? report_form::json : report_form::tables);
}

void cancel_job(const cancel_request& request) {
  const job_state state = cluster_client{request.client}.cancel(request.job);
  output out;
  if (request.json)
    write_job_json(out, request.job, state);
  else
    write_cancellation(out, request.job, state);
  out.finish();
}

} // namespace tokenwarp::cli
