#pragma once

#include "actors/batch_inbox.hpp"
#include "actors/mail.hpp"
#include "actors/node.hpp"
#include "actors/pinned_actor.hpp"
#include "actors/unit_actor.hpp"
#include "runtime/engines/timewarp/gvt_member.hpp"

#include <thread>

namespace tokenwarp {

/// The paper's logical process: one thread that runs a `worker_engine`, and is the home of its unit actors
/// and of the worker actor that controls it. Batches bypass all mailboxes.
class worker {
public:
  using list = std::vector<std::unique_ptr<worker>>;

  /// It is `colleagues[index]`. All arguments must outlive its thread.
  worker(caf::actor_system& system, const node_setup& setup, std::uint32_t index, const list& colleagues,
         address_book& actors);

  actor_home& home() { return home_; }
  caf::actor spawn_actor();

  /// Starts the thread, once all workers and the address book are complete. Throws `run_error`.
  void launch();
  void request_stop();
  void join();

private:
  class control_actor;

  // The thread's loop.
  void run() noexcept;
  void work();
  worker_state simulate();
  void take_input();
  void hand_over();
  void route(batch& outgoing);
  void receive_parcels();
  void rest();
  [[nodiscard]] worker_times times() const;

  // What the worker actor is told.
  void adopt_some();
  void start();
  void handle(const gvt_request& request);
  void post_reading();
  void save_some();
  void report_some();

  caf::actor& spawn_unit(unit_id unit);
  /// Calls `visit(unit)` for the next few units of the net, until it has returned true for a turn's worth.
  /// Returns false, and starts over, if none was left.
  template <class Visitor>
  bool visit_some(Visitor visit);

  actor_home home_;
  batch_inbox inbox_;

  const node_setup& setup_;
  const list& colleagues_;
  address_book& actors_;
  std::uint32_t index_;
  std::vector<std::uint32_t> node_of_worker_;
  /// The id of this node's first worker.
  std::uint32_t first_colleague_;
  worker_id id_;
  /// Null but for the first worker of one of several nodes.
  peer_links* links_;
  bool has_own_core_;
  std::atomic<bool> stop_requested_ = false;
  std::thread thread_;

  // Only the thread touches these.
  std::unique_ptr<worker_engine> engine_;
  std::optional<gvt_member> gvt_;
  bool simulating_ = false;
  std::vector<batch> outgoing_;
  std::chrono::steady_clock::time_point started_;
  std::chrono::steady_clock::duration waited_{};
  round_watch rounds_;
  /// By unit; null for those that are elsewhere.
  std::vector<caf::actor> units_;
  std::uint32_t next_visited_ = 0;
  std::vector<unit_id> newcomers_;
  unit_returns returns_;
};

} // namespace tokenwarp
