#pragma once

#include "actors/doorbell.hpp"
#include "runtime/engines/engine.hpp"
#include "runtime/engines/reading.hpp"
#include "runtime/kernel/compile.hpp"

#include <memory>
#include <optional>

namespace tokenwarp {

class peer_links;

/// One node's share of a run.
struct node_setup {
  std::shared_ptr<const compiled_net> code;
  run_settings settings;
  /// The first worker of every unit. Workers are numbered node by node.
  std::vector<worker_id> owners;
  std::uint32_t node = 0;
  /// In the order of the ring.
  std::vector<std::uint32_t> workers_of_node{1};
  /// Whole, or null for a fresh run. It must last until the node is ready or gone.
  const snapshot* saved = nullptr;
  /// Null if there is one node. It must outlive the node, whose first worker owns it meanwhile.
  peer_links* links = nullptr;
};

/// The worker threads and actors of one process. The thread that creates it is the home of the node actor:
/// it calls `handle_mail` whenever `bell` rings, and acts on what the other members then say.
class node {
public:
  /// Starts the workers, which adopt their units.
  node(node_setup setup, doorbell::sleeper kind);
  node(const node&) = delete;
  node& operator=(const node&) = delete;
  /// Stops the workers, whatever they are doing.
  ~node();

  doorbell& bell();
  void handle_mail();

  /// Every unit here is adopted.
  [[nodiscard]] bool ready() const;

  /// Once all nodes are ready.
  void start();

  /// On node 0: how far the run is committed.
  [[nodiscard]] ticks committed_clock() const;

  /// On node 0: what the latest sample says.
  [[nodiscard]] const live_values& live() const;

  /// On node 0: the next stretch of the trace, or none. The run stalls if they are not taken.
  std::vector<trace_entry> take_trace();

  /// On node 0: has every node save its units, unless the run ends first. A request that comes while a
  /// checkpoint is being made may be served by that one.
  void request_checkpoint();

  /// This node's part of a checkpoint; all nodes' parts merge to a whole. On node 0 it appears when
  /// `take_trace` has given every entry up to its clock, and later entries wait until it is taken.
  std::optional<snapshot> take_snapshot();

  /// The active units that are here now, or ordered to come.
  [[nodiscard]] std::uint32_t unit_count() const;

  /// At most a `reading_period` old while GVT rounds go on, and final once there is an outcome.
  [[nodiscard]] node_reading reading() const;

  /// This node's share of the outcome, once, when the run is over and its trace and snapshots are taken. If
  /// the run has failed, throws the cause instead.
  std::optional<run_outcome> take_outcome();

private:
  class parts;
  std::unique_ptr<parts> parts_;
};

} // namespace tokenwarp
