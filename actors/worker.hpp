#pragma once

#include "actors/batch_inbox.hpp"
#include "actors/mail.hpp"
#include "actors/node.hpp"
#include "actors/pinned_actor.hpp"
#include "runtime/engines/timewarp/gvt_member.hpp"

#include <thread>

namespace tokenwarp {

/// The paper's logical process: one thread that runs a `timewarp_worker`, and is the home of its unit actors
/// and of the worker actor that controls it. Batches bypass all mailboxes.
class worker {
public:
  using crew = std::vector<std::unique_ptr<worker>>;

  /// It is `colleagues[index]`. All arguments must outlive its thread.
  worker(caf::actor_system& system, const node_setup& setup, std::uint32_t index, const crew& colleagues,
         address_book& actors);

  actor_home& home() { return home_; }
  caf::actor spawn_actor();

  /// Starts the thread, once the crew and the address book are complete. Throws `run_error`.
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

  // What the worker actor is told.
  void adopt_some();
  void handle(const gvt_request& request);
  void report_some();

  actor_home home_;
  batch_inbox inbox_;

  const node_setup& setup_;
  const crew& colleagues_;
  address_book& actors_;
  std::uint32_t index_;
  worker_id id_;
  /// Null but for the first worker of one of several nodes.
  peer_links* links_;
  bool has_own_core_;
  std::atomic<bool> stop_requested_ = false;
  std::thread thread_;

  // Only the thread touches these.
  std::optional<timewarp_worker> engine_;
  std::optional<gvt_member> gvt_;
  bool simulating_ = false;
  std::vector<batch> outgoing_;
  std::vector<caf::actor> units_;
  /// The next unit of the net to consider for adoption, and the next of `units_` to report.
  std::uint32_t next_adopted_ = 0;
  std::size_t next_reported_ = 0;
  tally totals_;
};

} // namespace tokenwarp
