#pragma once

#include "runtime/engines/conservative/causes.hpp"
#include "runtime/engines/timewarp/message.hpp"
#include "runtime/engines/timewarp/pending_events.hpp"
#include "runtime/kernel/kernel.hpp"

#include <absl/container/flat_hash_set.h>

#include <deque>
#include <functional>
#include <optional>

namespace tokenwarp {

/// A worker's units when every event is final: the sequential loop, with arrivals from other workers merged
/// in by key. It keeps no history. Whoever calls `run` answers for the limit being safe.
class final_events {
public:
  using sender = std::function<void(worker_id, const message_view&)>;

  /// `code` and `links` must outlive it.
  final_events(const compiled_net& code, const run_settings& settings, const link_map& links, worker_id self,
               sender send);

  kernel& units() { return kernel_; }
  [[nodiscard]] const kernel& units() const { return kernel_; }
  void start_from(const snapshot& saved);

  /// Throws `run_error` if it does not fit.
  void receive(const message_view& message);

  /// Of the next event up to the horizon, or a little less.
  event_key next_key();

  /// Processes the next event, which must not be above `limit`, and up to `events` in all that are not. It
  /// stops after one that sends or fails. Returns how many it took.
  std::uint32_t run(const event_key& limit, std::uint32_t events);

  /// Between events: bounds the memory that garbage takes.
  void tidy_up();

  /// Appends what the events below `gvt` have left.
  void commit(const event_key& gvt, committed_news& out);
  /// The tokens that have come in large numbers since the last call.
  std::uint64_t take_surges() { return std::exchange(surges_, 0); }

  [[nodiscard]] const std::optional<fault>& first_fault() const { return first_fault_; }
  [[nodiscard]] const std::vector<distribution>& observed() const { return observed_; }
  [[nodiscard]] std::uint64_t firings() const { return firings_; }

  // For the forecaster.
  [[nodiscard]] word* block_of(const phase_ref& phase) const { return kernel_.unit_at(phase.unit); }
  [[nodiscard]] ticks due_of(const phase_ref& timed) const {
    return cell_at<transition_cell>(block_of(timed), timed.code->cell).due;
  }
  [[nodiscard]] std::int64_t timer_count(const phase_ref& end) const {
    return store_of(block_of(end), *end.code->timer_store).size();
  }
  ticks delay_ahead(const phase_ref& timed) { return kernel_.delay_ahead(block_of(timed), *timed.code); }
  /// The clock if something may still fire at it, or else `never`.
  ticks open_clock() { return kernel_.ready().empty() ? never : kernel_.clock(); }
  ticks first_arrival_clock() { return pending_.first() == nullptr ? never : pending_.first()->key.clock; }

  /// Sends other workers what the phase's earliest timer will, if that rings at a later instant; it must be
  /// the only timed phase of its unit, and sure to. Returns whether that is on its way.
  bool send_ahead(const phase_ref& timed);

  // The kernel's host.
  static constexpr bool is_undoable = false;
  void deliver(link to, payload message);
  void publish(link to, payload message);
  void return_to(word* /*unit*/) {}
  void wake(word* unit) { kernel_.wake(unit); }
  void begin_edge(word* unit);

private:
  std::uint32_t sprint(const event_key& limit, std::uint32_t events);
  bool ready_is_within(const event_key& limit);
  void take_arrivals();
  void send_now(link to, payload message);
  void send(link to, key_view key, payload message);
  void let_out();

  const compiled_net& code_;
  kernel kernel_;
  /// Of the event in hand, or the last one. The ready hints' keys extend it.
  event_key key_;
  std::uint64_t firings_ = 0;
  bool must_pause_ = false;

  const link_map& links_;
  worker_id self_;
  ticks horizon_;
  sender send_;
  pending_events pending_;
  /// The keys of the firings whose messages have gone ahead: a clock and a path of one word.
  absl::flat_hash_set<std::pair<ticks, word>> sent_ahead_;
  std::vector<word> packed_terms_;

  std::vector<distribution> observed_;
  std::deque<trace_entry> trace_;
  std::deque<census_entry> census_;
  std::uint64_t surges_ = 0;
  std::optional<fault> first_fault_;
};

} // namespace tokenwarp
