#pragma once

#include "model/formats/open.hpp"
#include "runtime/engines/engine.hpp"
#include "runtime/engines/timewarp/batch.hpp"
#include "runtime/engines/timewarp/gvt_token.hpp"
#include "runtime/kernel/settings.hpp"
#include "runtime/transport/endpoint.hpp"

#include <variant>

namespace tokenwarp {

/// From node to node. The batches were sent before the token.
struct parcel {
  std::vector<batch> batches;
  std::optional<gvt_token> token;
};

// Between a node and its coordinator, in the order of a run.

struct node_hello {
  std::int64_t process = 0;
  /// Where it takes parcels.
  endpoint peer_endpoint;
};

/// All that a node needs for its share of a run.
struct job_order {
  model_file file;
  load_options options;
  run_settings settings;
  /// The receiver's index in `nodes`, which is the order of the ring.
  std::uint32_t node = 0;
  std::uint32_t workers_per_node = 1;
  std::vector<endpoint> nodes;
  /// The worker of every unit.
  std::vector<worker_id> owners;
};

/// All its units are adopted.
struct node_ready {};

/// All nodes are ready.
struct start_order {};

struct progress_note {
  ticks committed_clock = 0;
};

/// The next stretch of the trace, in key order.
struct trace_part {
  std::vector<trace_entry> entries;
};

struct tally_part {
  tally totals;
};

/// Follows the node's last `tally_part`.
struct node_done {
  execution_counts counts;
  double simulate_seconds = 0;
};

struct node_failed {
  std::string message;
  /// A `model_error`, not a `run_error`.
  bool bad_model = false;
};

struct quit_order {};

using message = std::variant<parcel, node_hello, job_order, node_ready, start_order, progress_note,
                             trace_part, tally_part, node_done, node_failed, quit_order>;

} // namespace tokenwarp
