#pragma once

#include "runtime/engines/engine.hpp"
#include "runtime/engines/timewarp/batch.hpp"
#include "runtime/engines/timewarp/gvt_report.hpp"
#include "runtime/kernel/compile.hpp"

#include <memory>
#include <span>
#include <vector>

namespace tokenwarp {

/// Bounds on a worker's history, in words. Between them the window follows how much is rolled back.
struct optimism_limits {
  std::size_t least_window_words = std::size_t{1} << 9;
  std::size_t most_window_words = std::size_t{1} << 19;
};

enum class worker_state : std::uint8_t {
  /// It has more to do at once.
  busy,
  /// Nothing more can happen until a batch or a new GVT comes.
  waiting,
};

/// Time Warp for the units of one worker, as a state machine: no thread, socket or clock of its own.
class timewarp_worker {
public:
  /// `owners` gives the worker of every unit.
  timewarp_worker(std::shared_ptr<const compiled_net> code, const run_settings& settings, worker_id self,
                  std::span<const worker_id> owners, optimism_limits limits = {});
  timewarp_worker(const timewarp_worker&) = delete;
  timewarp_worker& operator=(const timewarp_worker&) = delete;
  ~timewarp_worker();

  /// Sets one of its units up in the initial marking. All are adopted before anything else is called.
  void adopt(unit_id unit);

  /// Processes up to `events` events, lowest key first. It stops early after sending, if traffic is tight.
  worker_state advance(std::uint32_t events);

  void receive(const batch& incoming);

  /// Appends the batches that are ready. Call it after `advance`, `receive` and `report`.
  void take_batches(std::vector<batch>& out);

  /// Whether it has done enough since its last report, or is waiting, so that a new round is worth its cost.
  [[nodiscard]] bool wants_gvt() const;

  /// Enters `round` (1, 2, ...) unless it is there already, and reports on the round before.
  gvt_report report(std::uint32_t round);

  /// Commits all events below `gvt`, and appends their trace entries in no special order.
  void commit(const event_key& gvt, std::vector<trace_entry>& trace);

  /// After `commit(infinity)`: adds one unit's totals, and, once, what the worker pooled for all of them.
  void report_unit(unit_id unit, tally& totals) const;
  void report_pooled(tally& totals) const;

  [[nodiscard]] execution_counts counts() const;

private:
  class machine;
  std::unique_ptr<machine> machine_;
};

} // namespace tokenwarp
