#pragma once

#include "runtime/engines/reading.hpp"
#include "runtime/engines/timewarp/batch.hpp"
#include "runtime/engines/timewarp/gvt_token.hpp"
#include "runtime/study/study_task.hpp"
#include "runtime/transport/endpoint.hpp"
#include "runtime/transport/job.hpp"

#include <chrono>
#include <memory>
#include <variant>

namespace tokenwarp {

/// Numbers the stretches of work that a coordinator gives to a fixed set of nodes.
enum class epoch_id : std::uint64_t {};

/// From node to node. The batches were sent before the token. It needs no epoch: a node has another
/// incarnation towards its peers in each.
struct parcel {
  std::vector<batch> batches;
  std::optional<gvt_token> token;
};

// Between a node and its coordinator: membership.

inline constexpr std::uint32_t max_workers_per_node = 4096;

struct node_hello {
  std::int64_t process = 0;
  std::string name;
  std::uint32_t workers = 1;
};

struct node_welcome {
  std::chrono::milliseconds node_timeout{};
};

/// Answered by a `quit_order` once the node holds nothing that is needed.
struct leave_request {};

struct quit_order {};

// Between a node and its coordinator, in the order of an epoch.

/// Ends the node's share of any other epoch.
struct epoch_order {
  epoch_id epoch{};
  /// While this stays the same, the node may keep the net that it has loaded.
  std::string job;
  job_spec spec;
  /// The receiver's index in `workers_of_node`, which is in the order of the ring.
  std::uint32_t node = 0;
  std::vector<std::uint32_t> workers_of_node;
  /// The receiver is to place the units.
  bool places = false;
  /// The parts of a snapshot follow, to go on from.
  bool resumes = false;
};

/// In either direction.
struct snapshot_part {
  epoch_id epoch{};
  /// Shared, since every node is sent the same. Never null.
  std::shared_ptr<const snapshot> state;
  bool last = false;
};

struct node_loaded {
  epoch_id epoch{};
  /// Where it takes parcels.
  endpoint peer_endpoint;
  /// The worker of every unit, if it was to place them.
  std::vector<worker_id> owners;
};

/// All nodes have loaded the net.
struct layout_order {
  epoch_id epoch{};
  std::vector<endpoint> nodes;
  std::vector<worker_id> owners;
};

/// All its units are adopted.
struct node_ready {
  epoch_id epoch{};
};

/// All nodes are ready.
struct start_order {
  epoch_id epoch{};
};

struct progress_note {
  epoch_id epoch{};
  /// Only node 0 knows it.
  ticks committed_clock = 0;
  std::uint32_t units = 0;
  /// The nodes from which it has had nothing for too long.
  std::vector<std::uint32_t> silent_peers;
  node_reading reading{};
  /// From node 0.
  live_values live{};

  bool operator==(const progress_note&) const = default;
};

/// The next stretch of the trace, in key order; entries with equal keys are in one part. It comes from node
/// 0, and goes on to the job's client.
struct trace_part {
  epoch_id epoch{};
  std::vector<trace_entry> entries;
};

/// So many more entries have reached their sink.
struct trace_credit {
  epoch_id epoch{};
  std::uint64_t entries = 0;
};

/// To node 0. Every node then sends its part of one snapshot, unless the run ends first.
struct checkpoint_order {
  epoch_id epoch{};
};

struct tally_part {
  epoch_id epoch{};
  tally totals;
};

/// Follows the node's last `tally_part`.
struct node_done {
  epoch_id epoch{};
  execution_counts counts;
  double simulate_seconds = 0;
};

/// The epoch of a study has only these two between its `epoch_order` and its end.
struct task_order {
  epoch_id epoch{};
  study_task task;
};

struct task_result {
  epoch_id epoch{};
  task_answer answer;
  /// Since the node began the epoch.
  double seconds = 0;

  static auto fields(auto& all) { return std::tie(all.epoch, all.answer, all.seconds); }
};

struct node_failed {
  epoch_id epoch{};
  job_failure failure;
};

struct end_order {
  epoch_id epoch{};
};

// From a client. Each may be repeated without harm. A `job_failure` in reply is a refusal.

/// Answered by a `job_status`. The client draws the id, so that a repeat makes no second job.
struct submit_request {
  std::string job;
  job_spec spec;
};

/// Answered by a `cluster_status`.
struct status_request {};

/// Answered by a `job_report`; if it `waits`, by a `job_status` now and then until the job has ended.
struct result_request {
  std::string job;
  bool waits = false;
  bool follows_trace = false;
};

/// Answered by a `job_status`.
struct cancel_request {
  std::string job;
};

/// Answered by the job's last `job_status`, once its files are gone.
struct delete_request {
  std::string job;
};

/// The client has every entry up to this key.
struct trace_receipt {
  event_key last;
};

using message =
    std::variant<parcel, node_hello, node_welcome, leave_request, quit_order, epoch_order, snapshot_part,
                 node_loaded, layout_order, node_ready, start_order, progress_note, trace_part, trace_credit,
                 checkpoint_order, tally_part, node_done, node_failed, end_order, submit_request,
                 status_request, result_request, cancel_request, trace_receipt, job_status, cluster_status,
                 job_report, job_failure, task_order, task_result, delete_request>;

/// Empty for a message that belongs to no epoch.
std::optional<epoch_id> epoch_of(const message& content);

} // namespace tokenwarp
