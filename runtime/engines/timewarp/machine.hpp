#pragma once

#include "runtime/engines/timewarp/doubted_messages.hpp"
#include "runtime/engines/timewarp/echo_damper.hpp"
#include "runtime/engines/timewarp/held_news.hpp"
#include "runtime/engines/timewarp/optimism_window.hpp"
#include "runtime/engines/timewarp/outbox.hpp"
#include "runtime/engines/timewarp/pending_events.hpp"
#include "runtime/engines/timewarp/throttle.hpp"
#include "runtime/kernel/kernel.hpp"

#include <absl/container/flat_hash_map.h>

#include <deque>
#include <map>

namespace tokenwarp {

/// A worker nearly always runs at its frontier, beyond every event that it has processed. There it is the
/// sequential engine plus a journal. A straggler takes it behind the frontier, where each unit that an event
/// reaches may be further on, and is first rolled back: alone, and only as far as that event.
class timewarp_worker::machine {
public:
  machine(std::shared_ptr<const compiled_net> code, const run_settings& settings, worker_id self,
          std::span<const worker_id> owners, optimism_limits limits);

  // The kernel's host; in forward.cpp.
  static constexpr bool is_undoable = true;
  void deliver(link to, payload message);
  void publish(link to, payload message);
  void return_to(word* unit);
  void wake(word* unit);
  void begin_edge(word* unit);

private:
  friend class timewarp_worker;

  enum class source : std::uint8_t { none, ready, timer, pending };

  struct next_event {
    source from = source::none;
    /// For a timer, only a lower bound.
    event_key key = event_key::infinity();
  };

  /// Every record below `position` that stands has at most this key.
  struct mark {
    journal_position position = 0;
    event_key key;
    std::uint64_t processed = 0;
  };

  /// Which of a unit's latest records must go.
  struct undo_request {
    enum class reach : std::uint8_t {
      /// Those above the key.
      after,
      /// Also a wake at the key, which an arrival replaces.
      before_arrival,
      /// Those at or above the key.
      from,
      /// The arrival with the id, for good, and those after it.
      cancel,
    };

    word* unit = nullptr;
    reach how = reach::after;
    key_view key;
    firing_id id = 0;
  };

  /// A unit that has come and is not yet restored.
  struct newcomer {
    event_key gvt;
    std::vector<word> state;
  };

  [[gnu::always_inline]] void begin_event(firing_id id) {
    event_id_ = id;
    event_ = write_event(history_, key_, id);
  }

  // forward.cpp
  worker_state advance(std::uint32_t events);
  next_event peek();
  bool may_process(const next_event& next);
  std::uint32_t sprint(std::uint32_t events, ticks last_clock);
  void step(const next_event& next);
  void step_ready(const event_key& key);
  void step_turn();
  void step_arrival(const pending_event& first);
  void move_to(const event_key& key);
  void shelve_ready();
  void begin_firing(word* unit, key_view key);
  void record_arrival(word* unit, std::uint32_t port, payload message);
  void send(worker_id to, link through, payload message);
  void trace_arrival(const word* unit);
  void hold_news();
  [[nodiscard]] word* block_of(unit_id id) const { return kernel_.unit_at(code_->offset_of[index_of(id)]); }
  [[nodiscard]] worker_id owner_of(offset unit) const { return owners_[index_of(code_->unit_at(unit))]; }
  [[nodiscard]] bool is_hub(const word* unit) const { return kernel_.offset_of(unit) >= code_->first_hub(); }

  // rollback.cpp
  [[nodiscard]] key_view latest_key(const word* unit) const;
  [[nodiscard]] event_key next_key(const word* unit, ticks clock, turn at) const;
  bool make_room(word* unit, undo_request::reach how, key_view key);
  bool make_room_at_hub(link to, payload message, key_view key);
  void request(const undo_request& wanted);
  void request_readers(const hub_code& hub, key_view key);
  void request_hubs(word* unit, key_view key);
  bool settle();
  [[nodiscard]] journal_position oldest_to_undo(const undo_request& wanted) const;
  void roll_back(const undo_request& wanted);
  void list_changes(journal_position record);
  void undo_changes(word* unit, journal_position record);
  void cancel_messages(record_view firing);
  void cancel(offset unit, worker_id to, key_view key, firing_id id);
  void resume(word* unit);
  void retreat(const event_key& key);

  // lazy_cancellation.cpp
  bool send_lazily(worker_id to, link through, payload message);
  void doubt(const word* sent, key_view key);
  bool settle_doubts(const event_key& next);

  // handover.cpp
  void post(worker_id to, const message_view& message);
  void route(const message_view& message) { post(owner_of(message.unit), message); }
  std::vector<unit_id> reassign(std::span<const unit_move> moves);
  void hand_over(unit_id id);
  void forward_strays();
  void accept_unit(const message_view& message);
  void restore(unit_id id);
  void add_to_profile(journal_position end);
  std::vector<unit_load> take_profile();

  // look_back.cpp
  std::vector<tally> sample(std::span<const ticks> points);
  void look_back(unit_id id, std::span<const ticks> points, std::span<tally> totals);

  // timewarp_worker.cpp
  void start();
  void receive(std::span<const word> messages, worker_id from);
  void receive(const message_view& message);
  void add_mark();
  void commit(const event_key& gvt, committed_news& out);
  void tidy_up();

  std::shared_ptr<const compiled_net> code_;
  kernel kernel_;
  journal history_;

  /// Of the event in hand, or the last one. The ready hints' keys extend it.
  event_key key_;
  journal_position event_ = 0;
  firing_id event_id_ = 0;
  /// The record of the firing in hand; 0 between firings.
  journal_position firing_ = 0;
  /// Units may have events at or above `key_`.
  bool is_behind_ = false;
  bool traces_arrivals_;
  /// Makes `advance` return, so that what was sent gets on its way.
  bool is_urgent_ = false;
  firing_id first_id_;

  /// No record that stands is above this or `key_`.
  event_key frontier_;
  event_key gvt_;
  /// Stands in for the latest key of a unit whose records are all dropped.
  event_key floor_;
  std::deque<mark> marks_;

  ticks horizon_;
  /// The horizon, or the clock of a checkpoint that is being made.
  ticks last_clock_;
  worker_id self_;
  std::vector<worker_id> owners_;
  std::uint32_t worker_count_;
  pending_events pending_;
  outbox outbox_;
  held_news news_;
  optimism_window window_;
  echo_damper echoes_;
  bool is_lazy_ = false;
  doubted_messages doubts_;
  std::optional<throttle> throttle_;
  execution_counts counts_;
  /// The firings before the latest committed mark, less all that were ever undone: never too many.
  std::uint64_t committed_firings_ = 0;
  bool has_started_ = false;
  worker_state state_ = worker_state::busy;
  journal_position reported_at_ = 0;

  /// Units that are reassigned and still here.
  std::size_t departures_ = 0;
  /// Pending events may be for units that have left.
  bool has_strays_ = false;
  std::map<unit_id, newcomer> newcomers_;
  std::vector<unit_id> announced_;
  /// Messages for units that are on their way here.
  std::vector<word> parked_;
  bool is_profiling_ = false;
  absl::flat_hash_map<offset, unit_load> profile_;

  bool samples_all_;
  /// Otherwise these, once they are needed.
  std::optional<std::vector<unit_id>> measured_;

  // Scratch space.
  std::vector<word> past_block_;
  std::vector<undo_request> requests_;
  std::vector<word*> rolled_back_;
  std::vector<const word*> items_;
  std::vector<ready_hint> turns_;
  std::vector<word> packed_terms_;
};

} // namespace tokenwarp
