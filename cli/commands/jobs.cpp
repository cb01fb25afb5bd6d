#include "cli/commands/jobs.hpp"

#include "cli/commands/commands.hpp"
#include "cli/commands/common_flags.hpp"
#include "cli/commands/show_outcome.hpp"
#include "cli/reports/cluster_report.hpp"
#include "cli/settings/daemon_settings.hpp"
#include "cli/system/interrupts.hpp"
#include "runtime/clock/stopwatch.hpp"
#include "runtime/partition/units.hpp"

#include <fmt/core.h>

namespace tokenwarp::cli {
namespace {

struct cluster_question {
  client_settings client;
  bool json = false;
};

struct status_request : cluster_question {};

struct result_request : cluster_question {
  std::string job;
  bool waits = false;
  bool brief = false;
  bool csv = false;
};

struct job_request : cluster_question {
  std::string job;
};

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

void show_status(const status_request& request) {
  const cluster_status status = cluster_client{request.client}.status();
  output out;
  if (request.json)
    write_status_json(out, status);
  else
    write_status_tables(out, status);
  out.finish();
}

exit_code show_result(const result_request& request) {
  if (request.csv && request.json)
    throw model_error("--csv: give either it or --json");
  const job_report report =
      request.waits ? await_job(request) : cluster_client{request.client}.result(request.job);
  require_done(report);
  if (request.csv && !report.spec.study.is_sweep())
    throw model_error(fmt::format("--csv: job {} is no sweep; leave it out, or use --json", request.job));
  const stopwatch loading;
  const net model = load_job_model(report.spec);
  const execution_report execution =
      execution_of(report.spec, report.result, find_units(model).active_count, loading.seconds());
  const report_form form = request.json  ? report_form::json
                           : request.csv ? report_form::csv
                                         : report_form::tables;
  return show_outcome({report.spec, model, report.result.outcome.totals, execution}, form, request.brief);
}

void cancel_job(const job_request& request) {
  const job_state state = cluster_client{request.client}.cancel(request.job);
  output out;
  if (request.json)
    write_job_json(out, request.job, state);
  else
    write_cancellation(out, request.job, state);
  out.finish();
}

void delete_job(const job_request& request) {
  cluster_client{request.client}.delete_job(request.job);
  output out;
  if (request.json)
    write_job_json(out, request.job);
  else
    out << "job " << request.job << " is deleted\n";
  out.finish();
}

template <class Request, class Answer>
Request& add_question(command& to, Answer (*ask)(const Request&)) {
  auto& request = to.carries_out<Request>([ask](Request& question) {
    if (question.client.cluster.empty())
      question.client.cluster = variable_for("cluster").value_or("");
    if (question.client.cluster.empty())
      throw model_error("--cluster is required: the coordinator's HOST:PORT; or set TOKENWARP_CLUSTER");
    default_keys(question.client);
    require_standard_output();
    return ask(question);
  });
  add_client_flags(to, request.client, "The coordinator (default: TOKENWARP_CLUSTER)");
  to.add_toggle("--json", "Print the answer as JSON", request.json);
  if constexpr (!std::is_same_v<Request, status_request>)
    to.add_argument("JOB", "As `run --detach` or `status` shows it", request.job);
  return request;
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

command status_command() {
  command made{"status", "List a cluster's nodes and jobs"};
  add_question(made, show_status);
  return made;
}

command result_command() {
  command made{"result", "Print a job's result"};
  result_request& request = add_question(made, show_result);
  made.add_toggle("--wait", "Wait until the job has ended", request.waits);
  made.add_toggle("--brief", "Leave out the places and transitions", request.brief);
  made.add_toggle("--csv", "Print a sweep as CSV", request.csv);
  return made;
}

command cancel_command() {
  command made{"cancel", "Stop a job for good"};
  add_question(made, cancel_job);
  return made;
}

command delete_command() {
  command made{"delete", "Delete a job that has ended, and its result"};
  add_question(made, delete_job);
  return made;
}

} // namespace tokenwarp::cli
