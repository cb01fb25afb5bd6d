#pragma once

#include "runtime/cluster/coordinator_machine.hpp"
#include "runtime/cluster/trace_cursor.hpp"
#include "tests/runtime/engines/observed_run.hpp"
#include "tests/runtime/engines/simulated_cluster.hpp"

namespace tokenwarp {

/// How often the schedules took each rare path, by its name.
using path_counts = std::map<std::string, std::uint64_t>;

/// A whole standing cluster in one thread: the real coordinator and real Time Warp, with simulated links,
/// disk, node processes and client. A seed decides every delay and every mishap. A step is a millisecond.
class simulated_world {
public:
  /// `job` and `reached` must outlive it.
  simulated_world(const test_job& job, std::uint64_t seed, path_counts& reached);

  /// Submits the job and waits for it. Throws `run_error` if it fails, and `std::logic_error` if the protocol
  /// is broken or stuck.
  run_outcome run(const run_observers& observers);

private:
  static constexpr std::uint64_t for_ever = ~std::uint64_t{0};

  /// What a switchboard that dials gives a node or the client: order and no loss, until either end gives up.
  struct link {
    using queue = std::deque<std::pair<std::uint64_t, message>>;

    /// Empty while the coordinator does not know this peer.
    std::optional<incarnation> id;
    queue up;
    queue down;
    std::uint64_t blocked_since = 0;
    std::uint64_t blocked_until = 0;
  };

  struct process;

  struct shared_epoch {
    std::vector<process*> nodes;
    std::optional<simulated_cluster> engine;
    std::size_t started = 0;
    /// One of its nodes has dropped it.
    bool is_broken = false;
  };

  struct share {
    epoch_order order;
    snapshot saved{};
    std::shared_ptr<shared_epoch> epoch{};
    bool started = false;
    bool finished = false;
    std::uint64_t uncredited_entries = 0;
    progress_note last_note{};
  };

  struct process {
    link control;
    std::uint32_t workers = 1;
    bool is_leaving = false;
    bool is_gone = false;
    std::uint64_t frozen_until = 0;
    /// From its peers only.
    std::uint64_t cut_since = 0;
    std::uint64_t cut_until = 0;
    std::optional<share> work;
  };

  std::uint64_t draw_below(std::uint64_t bound) { return random_() % bound; }

  // Links.
  void post(link::queue& queue, message content);
  std::optional<message> take_due(link::queue& queue);
  /// Carries its messages to the coordinator. Returns whether the link is a fresh one.
  bool tend(link& line);
  void block(link& line, std::uint64_t until);

  // The coordinator and its disk.
  void run_coordinator();
  void write_next();

  // Nodes and the client.
  void run_node(process& node);
  void obey(process& node, message& order);
  void join_epoch(process& node, const layout_order& layout);
  void report(process& node);
  void report_progress(process& node);
  void drop_work(process& node);
  void run_epochs();
  void run_client(const run_observers& observers);

  // Mishaps.
  void maybe_strike();
  void strike(process& node);
  void add_node();
  void kill(process& node);
  void kill_coordinator();

  const test_job& job_;
  path_counts& reached_;
  std::mt19937_64 random_;
  std::uint64_t usual_delay_;
  std::uint64_t mishap_odds_;
  std::uint64_t mishaps_left_;
  /// Only joins and leaves, which must cost no recovery.
  bool is_gentle_;
  bool uses_wire_;
  coordinator_limits limits_;
  std::uint64_t now_ = 0;
  std::uint64_t incarnations_ = 0;

  std::optional<coordinator_machine> coordinator_;
  std::uint64_t restart_at_ = 0;
  std::deque<storage_order> unwritten_;
  std::map<std::string, stored_job> disk_;

  std::deque<process> nodes_;
  /// By the address of their first node.
  std::map<std::string, std::weak_ptr<shared_epoch>> epochs_;

  link client_;
  bool is_accepted_ = false;
  trace_cursor cursor_;
  std::optional<job_report> report_;
};

} // namespace tokenwarp
