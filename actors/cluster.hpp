#pragma once

#include "runtime/cluster/default_limits.hpp"
#include "runtime/transport/job.hpp"

#include <chrono>
#include <functional>
#include <memory>
#include <string>

namespace tokenwarp {

// A standing cluster: its two daemons and its client. Addresses are "HOST:PORT". A `keys_folder` is one that
// `keygen` wrote, or empty for none. Bad settings throw `model_error`, and other failures `run_error`.

struct coordinator_settings {
  std::string listen;
  std::string state_folder;
  std::string keys_folder;
  /// Where it serves its metrics, if anywhere.
  std::string metrics;
  /// Stretched where checkpoints would otherwise take more than a few percent of the time.
  std::chrono::milliseconds checkpoint_interval = std::chrono::seconds{30};
  /// A node that is silent for this long, to the coordinator or to its peers, counts as lost.
  std::chrono::milliseconds node_timeout = std::chrono::seconds{5};
  /// From a client, so in effect the size of a job with its files.
  std::uint32_t max_message_mb = default_max_message_mb;
  /// Jobs that have not ended.
  std::uint32_t max_jobs = default_max_jobs;
  /// Of nodes, by one job that gets no further meanwhile.
  std::uint32_t max_losses = default_max_losses;
  /// Asked many times a second. After a yes, a running job is checkpointed and `serve_coordinator` returns.
  std::function<bool()> wants_stop;
};

void serve_coordinator(const coordinator_settings& settings);

struct node_settings {
  std::string join;
  std::uint32_t workers = 1;
  /// Where it listens for other nodes: "HOST" or "HOST:PORT". If empty, on a free port: of the loopback
  /// interface if it joins there and advertises nothing else, and otherwise of every interface.
  std::string listen;
  /// How other nodes reach it: "HOST" or "HOST:PORT". If empty, its own address on the way to `join`.
  std::string advertise;
  /// For `status` and logs. If empty, the host's name and the process id.
  std::string name;
  std::string keys_folder;
  /// Where it serves its metrics, if anywhere.
  std::string metrics;
  /// Asked many times a second. After a yes, the node hands its units over and `serve_node` returns.
  std::function<bool()> wants_leave;
};

void serve_node(const node_settings& settings);

struct client_settings {
  std::string cluster;
  std::string keys_folder;
  /// How long the coordinator may be silent before a call fails.
  std::chrono::milliseconds patience = std::chrono::seconds{10};
  /// The same for `wait`, once the coordinator has answered: time enough to restart it.
  std::chrono::milliseconds patience_while_waiting = std::chrono::minutes{10};
  /// Asked many times a second, if set. After a yes, the call under way throws `run_cancelled`.
  std::function<bool()> wants_stop;
};

/// Each call blocks, and survives a restart of the coordinator. It throws `run_error` if no answer comes in
/// time, and `model_error` if the coordinator knows no such job, or a job passes one of its limits.
class cluster_client {
public:
  explicit cluster_client(client_settings settings);
  cluster_client(const cluster_client&) = delete;
  cluster_client& operator=(const cluster_client&) = delete;
  ~cluster_client();

  /// Returns the job's id once the job is on the coordinator's disk. A job with a trace
  /// (`settings.trace`) advances only while this client is in `wait` for it.
  std::string submit(const job_spec& spec);

  cluster_status status();

  /// The job as it stands. Its `spec` is filled in only if it is `done`.
  job_report result(const std::string& job);

  /// Returns when the job has ended, in whatever way. Calls `observers.trace` and `observers.progress`; if
  /// that returns false it throws `run_cancelled` and leaves the job as it is, for the caller to `cancel`.
  job_report wait(const std::string& job, const run_observers& observers = {});

  /// Returns the state that the job has then: `cancelled`, unless it had ended before.
  job_state cancel(const std::string& job);

  /// Deletes the job with its result. Throws `model_error` unless it has ended.
  void delete_job(const std::string& job);

private:
  class conversation;
  std::unique_ptr<conversation> conversation_;
};

} // namespace tokenwarp
