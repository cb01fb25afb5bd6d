#pragma once

#include "runtime/engines/engine.hpp"
#include "runtime/engines/reading.hpp"
#include "runtime/engines/timewarp/batch.hpp"
#include "runtime/engines/timewarp/gvt_report.hpp"
#include "runtime/engines/timewarp/migration.hpp"
#include "runtime/kernel/compile.hpp"
#include "runtime/kernel/news.hpp"

#include <memory>
#include <span>
#include <vector>

namespace tokenwarp {

/// Bounds on a worker's history, in words. Between them the window follows how much is rolled back. A worker
/// that keeps no history takes the pace of its GVT rounds from the upper one.
struct optimism_limits {
  std::size_t least_window_words = std::size_t{1} << 9;
  std::size_t most_window_words = std::size_t{1} << 18;
};

enum class worker_state : std::uint8_t {
  /// It has more to do at once.
  busy,
  /// Nothing more can happen until a batch or a new GVT comes.
  waiting,
};

class unit_mover;

/// A protocol at work on the units of one worker, as a state machine: no thread, socket or clock of its own.
class worker_engine {
public:
  worker_engine() = default;
  worker_engine(const worker_engine&) = delete;
  worker_engine& operator=(const worker_engine&) = delete;
  virtual ~worker_engine() = default;

  /// Makes `adopt` take the units from this whole snapshot, which must last until they all are. Worker 0
  /// takes over what is pooled.
  virtual void start_from(const snapshot& saved) = 0;

  /// Sets one of its units up in the initial marking. All are adopted before anything else is called.
  virtual void adopt(unit_id unit) = 0;

  /// Processes up to `events` events, lowest key first. It stops early after sending, if traffic is tight.
  virtual worker_state advance(std::uint32_t events) = 0;

  virtual void receive(const batch& incoming) = 0;

  /// Appends the batches that are ready. Call it after `advance`, `receive` and `report`.
  virtual void take_batches(std::vector<batch>& out) = 0;

  /// Whether it has done enough since its last report, or somebody waits, so that a round is worth its cost.
  [[nodiscard]] virtual bool wants_gvt() const = 0;

  /// Enters `round` (1, 2, ...) unless it is there already, and reports on the round before.
  virtual gvt_report report(std::uint32_t round) = 0;

  /// Commits all events below `gvt`, and appends what they have left.
  virtual void commit(const event_key& gvt, committed_news& out) = 0;

  /// Its share of the samples at these points. They lie from the clock of the GVT that was committed last to
  /// below that of the one to be committed next.
  virtual std::vector<tally> sample(std::span<const ticks> points) = 0;

  /// Ends the run at the point just below the committed GVT. Whatever it has done since does not count.
  virtual void end_at(ticks point) = 0;

  /// At the end: adds one unit's totals, and, once, what the worker pooled for all of them.
  virtual void report_unit(unit_id unit, tally& totals) const = 0;
  virtual void report_pooled(tally& totals) const = 0;

  [[nodiscard]] virtual execution_counts counts() const = 0;
  /// Without the units and the seconds.
  [[nodiscard]] virtual worker_reading reading(std::span<const std::uint32_t> node_of_worker) const = 0;

  // Checkpoints. Every worker calls `hold_at` right after committing one GVT, with a clock that is not below
  // it. A later GVT with a clock above that one then shows that all units stand there; once it is committed,
  // the units and what is pooled can be saved. No unit may be reassigned from the hold to the last save.

  /// Undoes all events after `clock` and processes none, until it is called with `never`. A worker that is
  /// further on and cannot undo stays where it is, and says so in its reports; all must then hold there.
  virtual void hold_at(ticks clock) = 0;
  virtual void save_unit(unit_id unit, snapshot& out) const = 0;
  virtual void save_pooled(snapshot& out) const = 0;

  /// Null if its units stay where they are.
  virtual unit_mover* mover() { return nullptr; }
};

/// Migration. Every worker gets the same moves right after committing one GVT. It must hand over the units
/// that `reassign` returns before it reports again; it may advance meanwhile. They travel in batches.
class unit_mover {
public:
  virtual std::vector<unit_id> reassign(std::span<const unit_move> moves) = 0;
  virtual void hand_over(unit_id unit) = 0;

  /// Appends the units that `receive` has got since the last call. GVT waits until each is restored.
  virtual void take_newcomers(std::vector<unit_id>& out) = 0;
  virtual void restore(unit_id unit) = 0;

  /// Some unit is still to be handed over or restored.
  [[nodiscard]] virtual bool is_moving() const = 0;

  /// Words of history that it has written so far, undone ones included: a measure of its work.
  [[nodiscard]] virtual std::uint64_t work() const = 0;

  /// From now on it adds up what each unit does, at a cost of some nanoseconds per event.
  virtual void start_profile() = 0;
  /// Ends that. Only the units that are here and did something are listed, by id.
  virtual std::vector<unit_load> take_profile() = 0;

protected:
  ~unit_mover() = default;
};

/// Where a worker stands in a run.
struct worker_seat {
  worker_id self{};
  /// The last ones may start without units.
  std::uint32_t workers = 1;
  /// The worker of every unit.
  std::span<const worker_id> owners;
};

/// Of the protocol that the settings name.
std::unique_ptr<worker_engine> make_worker_engine(std::shared_ptr<const compiled_net> code,
                                                  const run_settings& settings, const worker_seat& seat,
                                                  optimism_limits limits = {});

} // namespace tokenwarp
