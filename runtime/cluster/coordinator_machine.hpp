#pragma once

#include "runtime/cluster/cluster_reading.hpp"
#include "runtime/cluster/default_limits.hpp"
#include "runtime/cluster/job_queue.hpp"
#include "runtime/cluster/node_demand.hpp"
#include "runtime/cluster/roster.hpp"

namespace tokenwarp {

struct coordinator_limits {
  std::chrono::milliseconds checkpoint_interval = std::chrono::seconds{30};
  /// The next checkpoint waits at least this many times as long as the last one took.
  std::uint32_t checkpoint_patience = 30;
  std::chrono::milliseconds node_timeout = std::chrono::seconds{5};
  /// A job with a trace fails if it has had no client for this long, or it would block the queue for ever.
  std::chrono::milliseconds reader_timeout = std::chrono::minutes{2};
  /// Jobs that have not ended.
  std::uint32_t max_jobs = default_max_jobs;
  /// A job fails if it loses a node more often than this, with no checkpoint in between that is further on.
  std::uint32_t max_losses = default_max_losses;
};

/// A cluster's coordinator, as a state machine: messages and time in, letters and storage orders out.
///
/// One job runs at a time, in epochs, each on a fixed set of nodes. When another set should work, the epoch
/// ends at a fresh checkpoint and the next starts from there. When a node is lost, the next starts from the
/// last checkpoint: a recovery.
class coordinator_machine {
public:
  coordinator_machine(coordinator_limits limits, std::vector<stored_job> stored);
  coordinator_machine(const coordinator_machine&) = delete;
  coordinator_machine& operator=(const coordinator_machine&) = delete;

  void receive(incarnation from, message content);
  void receive(const storage_answer& answer) { jobs_.receive(answer); }

  /// The link to a node or a client has been silent for `node_timeout`.
  void lose(incarnation peer);

  /// Ends the epoch at a fresh checkpoint and starts no other.
  void stop() { stopping_ = true; }
  [[nodiscard]] bool has_stopped() const { return stopping_ && !epoch_ && jobs_.is_stored(); }

  /// Acts on all that has come in. Call it after the members above, and several times a second.
  coordinator_effects advance(cluster_time now);

  [[nodiscard]] cluster_status status() const;
  [[nodiscard]] cluster_reading reading(cluster_time now) const;

private:
  struct running_epoch {
    running_epoch(job_queue::entry& its_job, epoch_plan plan, std::vector<letter>& outbox)
        : job(its_job), gatherer(std::move(plan), *job.spec, job.checkpoint.get(), outbox) {}

    job_queue::entry& job;
    epoch_gatherer gatherer;
    std::optional<cluster_time> started_at;
    /// Up to here the job's seconds are counted.
    cluster_time counted_until;
    cluster_time checkpoint_asked_at;
    cluster_time next_checkpoint;
    /// Since when some node has not heard from another, and since when the trace has had no reader.
    std::optional<cluster_time> cut_since;
    std::optional<cluster_time> unread_since;
  };

  void admit(incarnation from, const node_hello& hello);
  void receive_from_node(roster::entry& node, message content);
  bool receive_from_client(incarnation client, message& content);
  void release_leavers();

  void begin_epoch(cluster_time now);
  void follow_epoch(cluster_time now);
  void note_start(cluster_time now);
  void follow_effort(cluster_time now);
  void pass_trace_on();
  void keep(snapshot whole, cluster_time now);
  void complete(run_outcome outcome);
  void steer(cluster_time now);
  [[nodiscard]] bool is_outdated(cluster_time now) const;
  void hand_over();
  void count_loss();
  void recover();
  void end_epoch();

  coordinator_limits limits_;
  coordinator_effects effects_;
  roster nodes_;
  job_queue jobs_;
  std::optional<running_epoch> epoch_;
  std::uint64_t epochs_ = 0;
  /// After a handover, until the next epoch starts: the node that had each unit.
  std::vector<incarnation> last_homes_;
  /// Of the job whose turn it is.
  std::string demanding_job_;
  node_demand demand_;
  double gvt_ = 0;
  live_values live_;
  std::uint32_t losses_without_progress_ = 0;
  cluster_time next_countable_loss_;
  cluster_time last_advance_;
  std::uint64_t nodes_lost_ = 0;
  bool stopping_ = false;
};

} // namespace tokenwarp
