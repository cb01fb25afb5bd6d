#pragma once

#include "model/random/samplers.hpp"
#include "runtime/kernel/code/compiled_net.hpp"
#include "runtime/kernel/matcher.hpp"
#include "runtime/kernel/news.hpp"
#include "runtime/kernel/snapshot.hpp"
#include "runtime/kernel/state/word_buffer.hpp"
#include "runtime/order/ready_queue.hpp"
#include "runtime/order/timer_queue.hpp"

#include <concepts>
#include <span>

namespace tokenwarp {

/// The part of a firing's message that its port does not know already; see `varying_effect`.
using payload = std::span<const word>;

/// What an engine adds to the kernel: where messages go, and whether events can be undone.
template <class Host>
concept kernel_host = requires(Host host, word* unit, link to, payload message) {
  { Host::is_undoable } -> std::convertible_to<bool>;
  /// To `kernel::receive`, now or elsewhere.
  host.deliver(to, message);
  /// To `kernel::receive_at_hub`, on every worker.
  host.publish(to, message);
  /// The firing goes on in its own unit, after publishing.
  host.return_to(unit);
  /// To `kernel::wake`.
  host.wake(unit);
  host.begin_edge(unit);
};

/// A turn that is due, with at least one transition that can take it.
struct due_turn {
  enum class kind : std::uint8_t { none, immediate, timer, tied_timers };

  kind is = kind::none;
  turn at{};
  word* unit = nullptr;
  /// One of the candidates.
  const transition_code* code = nullptr;
};

/// The firing rule, and the state and agenda of the units that one thread runs. Engines decide only when
/// to call it. The paths that plain nets take are inline, in `kernel_inline.hpp`.
class kernel {
public:
  kernel(const compiled_net& code, const run_settings& settings);
  kernel(const kernel&) = delete;
  kernel& operator=(const kernel&) = delete;
  ~kernel();

  /// From now on every change is saved there first.
  void record_in(journal& history);

  /// Makes `adopt` take each unit from this whole snapshot, which must last until then.
  void start_from(const snapshot& saved);

  /// Sets a unit up in the initial marking and tests its transitions.
  void adopt(unit_id id);
  void report(unit_id id, ticks horizon, tally& totals) const;
  /// The same for a unit's block, or a copy of it.
  void report(const word* unit, ticks horizon, tally& totals) const;

  /// Appends a unit's state, to move it or as part of a snapshot.
  void save_unit(const word* unit, std::vector<word>& out) const;
  void save(unit_id id, snapshot& out) const;
  void remove(word* unit);
  /// Instead of `adopt`, with the clock at the unit's time; `resume` must follow. Throws `run_error`.
  void restore(unit_id id, std::span<const word> state);

  [[nodiscard]] word* unit_at(offset at) const { return base_ + at; }
  [[nodiscard]] offset offset_of(const word* unit) const { return static_cast<offset>(unit - base_); }
  [[nodiscard]] word* unit_of(ready_hint hint) const {
    return base_ + hint.cell() - code_at(hint.cell()).cell;
  }

  [[nodiscard]] ticks clock() const { return env_.clock; }
  void set_clock(ticks now) { env_.clock = now; }

  timer_queue& timers() { return timers_; }
  ready_queue& ready() { return ready_; }
  term_store& terms() { return terms_; }
  news& outside() { return news_; }

  /// Moves the clock to the earliest hint. If that is a timer with no rival, returns its turn. Otherwise it
  /// passes the edges of time guards, and the timers that are due become ready.
  template <kernel_host Host>
  due_turn open_instant(Host& host);

  /// Takes the first ready hint, which may turn out stale.
  due_turn take_turn();

  /// Chooses among the candidates and fires. An undoable host has saved the unit's head.
  template <kernel_host Host>
  void fire(Host& host, const due_turn& due);

  template <bool Undoable>
  void receive(word* unit, std::uint32_t through, payload message);

  /// Sets `out` to the terms that a message must carry to another worker. A firing has one message for all
  /// its receivers, and each needs only the terms of the tokens that it gets.
  void pack_terms(std::uint32_t through, payload message, std::vector<word>& out) const;

  /// Changes a hub's count; `wake_readers` must follow, once the firing's other messages are in.
  void receive_at_hub(link to, payload message);
  [[nodiscard]] std::int64_t hub_count_after(link to, payload message) const;

  template <kernel_host Host>
  void wake_readers(Host& host);
  [[nodiscard]] bool lags_its_hubs(const word* unit) const;
  void wake(word* unit);

  /// Reverses a change that was made to this unit at `clock`.
  void undo(word* unit, const word* item, ticks clock);

  /// Puts a unit that was rolled back to `now` on the agenda again, but for the turns that it has at `now`,
  /// which are appended to `turns`.
  void resume(word* unit, ticks now, std::vector<ready_hint>& turns);

  /// When the earliest timer or edge is due. It drops the stale hints before that.
  ticks earliest_hint();
  /// The delay that the transition will draw next, if that depends on its stream alone; 0 if drawing fails.
  ticks delay_ahead(word* unit, const transition_code& code);
  /// What the end of this `hold`'s earliest timer will send; good until the next firing. Throws
  /// `evaluation_error` if that end is going to fail.
  payload end_message(word* unit, const transition_code& code);

  /// Makes the ready queue hold every hint of this instant, so that it can be taken apart.
  void release_tied_timers();

  /// Between events: bounds the memory that stale hints take.
  void drop_stale_hints();

  [[nodiscard]] bool has_many_terms() const { return terms_.size() > term_limit_; }
  /// Between events: drops the terms that neither a unit nor `roots` reach.
  void drop_unused_terms(std::vector<word> roots);

private:
  /// Marks the hints that point to an `extra_cell`.
  static constexpr offset edge_bit = 1;

  /// A hub's readers that may have a transition awake.
  struct hub_audience {
    std::vector<std::uint32_t> readers;
    std::vector<bool> listed;
  };

  struct crowd_change {
    const crowd_code* crowd;
    std::int64_t before;
    std::int64_t after;
  };

  [[nodiscard]] const transition_code& code_at(offset cell) const {
    return *cell_at<transition_cell>(base_, cell).code;
  }
  [[nodiscard]] turn timed_turn(const word* unit) const {
    return static_cast<turn>(first_timed_turn_ + index_of(id_of(unit)));
  }
  static turn immediate_turn(const word* unit, const test_code& code) {
    return static_cast<turn>(unit[code.cell + cell_words]);
  }

  void save(const void* cell) {
    if (history_ != nullptr)
      history_->save(cell);
  }

  // kernel_inline.hpp
  template <bool Undoable, bool IsSaved = false>
  void examine(word* unit, const test_code& code);
  template <bool Undoable>
  void apply_plain(word* unit, const plain_port& through);
  void change_count(word* unit, offset at, std::int64_t delta);
  template <bool Undoable>
  void follow(word* unit, const monitor_code& watched);
  template <kernel_host Host>
  void fire_generally(Host& host, word* unit, const transition_code& code, bool by_timer);
  template <kernel_host Host>
  void spread_instant(Host& host, timer_hint first);
  static ticks simple_delay(const word* unit, const test_code& code, random_stream& stream);
  void hint_timer(word* unit, const test_code& code, ticks due);
  void hint_turn(word* unit, const test_code& code);
  static bool has_enabled(const word* unit, const transition_code& code);
  const transition_code* choose_immediate(word* unit, const transition_code& code);
  void prefetch_ahead() const;
  void prefetch_block(const word* unit, const unit_shape& shape) const;
  void prefetch_receivers(const word* unit, const phase_code& step) const;

  // enabling.cpp
  void examine_generally(word* unit, const transition_code& code);
  void update_awake(word* unit, const transition_code& code);
  void set_enabled(word* unit, const transition_code& code, bool enabled);
  void set_edge(word* unit, const transition_code& code, ticks edge);
  void pass_edge(word* unit, const transition_code& code);

  // timers.cpp
  bool retime(word* unit, const transition_code& code, bool is_open);
  void retime_single(word* unit, const transition_code& code, bool runs);
  void retime_several(word* unit, const transition_code& code, std::int64_t wanted);
  bool retime_owning(word* unit, const transition_code& code, bool is_open);
  void recheck_owning(word* unit, const transition_code& code, std::int64_t most);
  void start_owning(word* unit, const transition_code& code);
  void drop_owning(word* unit, const transition_code& code, token_slot timer);
  void disable_owning(word* unit, const transition_code& code, token_slot timer);
  word redraw_cause(const word* unit, const transition_code& code);
  bool parameter_changed(word* unit, const transition_code& code);
  ticks draw_due(const rule& source);
  void set_due(word* unit, const transition_code& code, ticks due);
  void refresh_due(word* unit, const transition_code& code);
  static ticks earliest_due(const word* unit, const transition_code& code);
  static token_slot earliest_timer(const word* unit, const transition_code& code);

  // paused_timers.cpp
  void retime_aging(word* unit, const transition_code& code, bool runs);
  void pause(word* unit, const transition_code& code, token_slot timer);
  ticks resume_or_draw(word* unit, const transition_code& code, const word* timer);
  void sweep_paused(word* unit, const transition_code& code);

  // choice.cpp
  due_turn gather_tied_timers(ready_hint first);
  const transition_code* choose_by_weight(word* unit, const rival_group& group);
  const transition_code* choose_tied_timer(word* unit, turn at);
  double weight_of(word* unit, const transition_code& code, bool by_timer);
  std::size_t draw_by_weight(word* unit, const unit_shape& shape);
  random_stream& choice_stream(word* unit, const unit_shape& shape);

  // firing.cpp
  const phase_code* prepare_firing(word* unit, const transition_code& code, bool by_timer);
  void bind(word* unit, const transition_code& code, token_slot timer);
  void evaluate_output(const word* unit, const transition_code& code, word* output);
  void check_terms(const word* unit, const transition_code& code, const word* output);
  void write_message(const word* unit, const transition_code& code, const phase_code& step,
                     const word* output);
  void write_tokens(const word* unit, const transition_code& code, const varying_effect& effect,
                    const word* output);
  void observe(const transition_code& code);
  void trace(const word* unit, const transition_code& code, phase what, const word* output = nullptr);
  void trace_changes(const transition_code& code, const word* output, trace_entry& entry);

  // arrival.cpp
  void apply_generally(word* unit, const port& through, payload message);
  void raise_max(word* unit, offset at);
  void move_tokens(word* unit, const store_code& code, const word* details);
  void examine_crowd(word* unit, const unit_shape& shape, const crowd_change& change);
  void follow_generally(word* unit, const monitor_code& watched);

  // hubs.cpp
  [[nodiscard]] std::int64_t hub_count(const word* unit, const feed_code& feed) const;
  void read_hubs(word* unit, const unit_shape& shape);
  void subscribe(const word* unit, const unit_shape& shape);
  void list_readers_to_wake();

  // faults.cpp
  void fail(const word* unit, const transition_code& code, const evaluation_error& error);
  void fail(const word* unit, const monitor_code& watched, const evaluation_error& error);
  void fail_timeless(const word* unit, const transition_code& code);
  void fail_overflow(const word* unit, offset at);
  /// For one event that passes `max_tokens` by itself, and might not fit into memory.
  evaluation_error too_many_timers(const word* unit, const transition_code& code, std::int64_t timers) const;
  evaluation_error too_many_tokens(const word* unit, const transition_code& code, const put_code& put,
                                   word tokens) const;
  evaluation_error too_large_term(const word* unit, const transition_code& code, const put_code& put) const;
  std::string target_name(const word* unit, const transition_code& code, const put_code& put) const;

  // unit_state.cpp
  word* lay_out(unit_id id);
  void set_up_counters(word* unit, unit_id id);
  void set_up_transitions(word* unit, unit_id id);
  template <class Visit>
  void for_each_unit_with_stores(Visit visit) {
    for (std::uint32_t id = 0; id < code_.units->count; ++id)
      if (word* unit = base_ + code_.offset_of[id]; !code_.shape_of[id]->stores.empty() && is_here(unit))
        visit(unit);
  }

  // unit_transfer.cpp
  void load_unit(word* unit, std::span<const word> state);

  word* base_ = nullptr;
  journal* history_ = nullptr;
  const port* ports_;
  std::uint32_t first_timed_turn_;
  std::uint32_t max_instant_firings_;
  bool is_tracing_;
  /// The net is too large for the nearer caches.
  bool prefetches_;
  /// And its units are more than a cache line or two.
  bool prefetches_blocks_;
  environment env_;
  timer_queue timers_;
  ready_queue ready_;
  news news_;

  /// The cells, ascending, of the timers that tie in the unit whose turn is `tied_turn_`.
  std::vector<offset> tied_;
  turn tied_turn_{};
  /// A timer that was due now has been dropped since they were checked.
  bool tied_are_stale_ = false;

  const compiled_net& code_;
  run_settings settings_;
  const snapshot* start_ = nullptr;
  /// Has room for the whole net, of which each worker touches only its own units. So a unit has the same
  /// offset everywhere, workers share no cache line, and a foreign unit reads as zeros.
  arena memory_;
  arena frame_;
  term_store terms_;
  token_keeper keeper_;
  matcher matcher_;

  std::size_t hint_limit_ = 0;
  std::size_t term_limit_ = 0;

  std::vector<hub_audience> audiences_;
  /// The hubs that this event has changed, and their counts before it.
  std::vector<std::pair<offset, std::int64_t>> changed_hubs_;

  // Scratch space.
  word_buffer message_;
  std::vector<word> timer_words_;
  std::vector<double> weights_;
  std::vector<const transition_code*> candidates_;
  std::vector<crowd_change> crowd_changes_;
  std::vector<word*> readers_to_wake_;
};

} // namespace tokenwarp
