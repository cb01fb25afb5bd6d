#include "cli/commands/run_on_cluster.hpp"

#include "cli/commands/jobs.hpp"
#include "cli/reports/cluster_report.hpp"
#include "cli/reports/messages.hpp"
#include "cli/reports/progress_bar.hpp"
#include "cli/system/interrupts.hpp"
#include "driver/report/text.hpp"

#include <fmt/core.h>

namespace tokenwarp::cli {
namespace {

job_report follow(cluster_client& client, const std::string& job, ticks horizon, firing_sinks sinks) {
  progress_bar bar(horizon);
  run_observers observers;
  if (sinks.any())
    observers.trace = sinks;
  observers.progress = [&](ticks clock) {
    bar.show(clock);
    return !sinks.failed();
  };
  return client.wait(job, observers);
}

void withdraw(client_settings cluster, const std::string& job) {
  cluster.patience = std::chrono::seconds{3};
  try {
    cluster_client{cluster}.cancel(job);
  } catch (const run_error& error) {
    tell(fmt::format("warning: job {} could not be cancelled: {}", job, error.what()));
  }
}

} // namespace

void submit_detached(const run_request& request, const job_spec& spec) {
  const std::string job = cluster_client{request.cluster}.submit(spec);
  output out;
  if (request.source.json)
    write_job_json(out, job);
  else
    out << printable(job) << "\n";
  try {
    out.finish();
  } catch (const write_error& error) {
    throw write_error(fmt::format("{}. Job {} was submitted, and goes on", error.what(), job));
  }
}

job_result run_on_cluster(const client_settings& cluster, const job_spec& spec, firing_sinks sinks) {
  const interrupt_watch interrupts;
  client_settings interruptible = cluster;
  interruptible.wants_stop = [&] { return interrupts.raised(); };
  cluster_client client{interruptible};
  if (client.status().nodes.empty())
    tell(fmt::format("note: the job will wait for a node; start one with `tokenwarp node --join {}`",
                     cluster.cluster));
  const std::string job = client.submit(spec);
  tell(fmt::format("note: submitted as job {}", job));
  job_report report;
  try {
    report = follow(client, job, spec.settings.horizon, sinks);
  } catch (const run_cancelled&) {
    withdraw(cluster, job);
    // Throws the write error, if that was the cause.
    sinks.check();
    throw;
  }
  require_done(report);
  return std::move(report.result);
}

} // namespace tokenwarp::cli
