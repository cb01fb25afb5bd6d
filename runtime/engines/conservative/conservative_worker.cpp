#include "runtime/engines/conservative/conservative_worker.hpp"

#include "runtime/engines/conservative/channel_clocks.hpp"
#include "runtime/engines/conservative/common_window.hpp"
#include "runtime/engines/conservative/forecaster.hpp"
#include "runtime/engines/conservative/note_exchange.hpp"
#include "runtime/engines/conservative/run_ahead_limit.hpp"
#include "runtime/engines/conservative/sample_keeper.hpp"

namespace tokenwarp {
namespace {

/// A GVT round comes after as many events as Time Warp's widest window would hold.
constexpr std::size_t words_per_final_event = 16;
/// Hearing from another worker takes about as long as this many events.
constexpr std::uint64_t work_per_note = 64;
/// A worker waits once it has done this many rounds' work without a new GVT.
constexpr std::uint64_t most_rounds_ahead = 16;
/// Null messages are left to close a gap of up to this many lookaheads, which takes as many of them.
constexpr ticks most_null_hops = 8;

/// Above every event at this clock, and below the next.
event_key end_of(ticks clock) {
  event_key key{clock};
  key.path.push_back(~word{0});
  return key;
}

class conservative_worker final : public worker_engine {
public:
  conservative_worker(std::shared_ptr<const compiled_net> code, const run_settings& settings,
                      const worker_seat& seat, optimism_limits limits)
      : code_(std::move(code)), self_(seat.self), workers_(seat.workers),
        owners_(seat.owners.begin(), seat.owners.end()),
        sends_nulls_(settings.order == protocol::conservative), horizon_(settings.horizon),
        round_work_(limits.most_window_words / words_per_final_event + 1), links_(*code_, owners_),
        graph_(*code_, owners_, links_, self_, workers_),
        events_(*code_, settings, links_, self_,
                [this](worker_id to, const message_view& message) { send(to, message); }),
        forecaster_(*code_, graph_, events_), exchange_(self_, workers_), channels_(graph_.hears_from),
        window_(workers_), samples_(*code_, settings, owners_, self_, events_) {
    for (std::uint32_t to = 0; to < workers_; ++to)
      if (!graph_.senders_to[to].empty())
        listeners_.push_back(worker_id{to});
  }

  void start_from(const snapshot& saved) override {
    events_.start_from(saved);
    gvt_.clock = saved.clock;
    run_ahead_.start_at(saved.clock);
    samples_.start_at(saved.clock);
  }

  void adopt(unit_id unit) override { events_.units().adopt(unit); }

  worker_state advance(std::uint32_t events) override {
    events_.tidy_up();
    event_key next = events_.next_key();
    for (event_key last; events > 0 && next <= (last = limit()); next = events_.next_key()) {
      if (const ticks point = samples_.prepare_for(next.clock); point < last.clock)
        last = end_of(point);
      const std::uint32_t done = events_.run(last, events);
      events -= done;
      // A surge counts as work, so that the worker waits for the census before memory runs out.
      events_done_ += done + events_.take_surges();
    }
    const std::uint64_t steps = window_.steps();
    keep_in_touch(next);
    is_waiting_ = limit() < next && window_.steps() == steps;
    is_stuck_ = is_waiting_ && awaits_gvt(next);
    if (is_stuck_)
      ask_for_round();
    exchange_.seal();
    return is_waiting_ ? worker_state::waiting : worker_state::busy;
  }

  void receive(const batch& incoming) override {
    exchange_.open(
        incoming, [this](const message_view& message) { events_.receive(message); },
        [&](const note& heard) {
          ++notes_heard_;
          awaited_round_ = std::max(awaited_round_, heard.awaited_round);
          channels_.hear(incoming.from, heard.promise);
          if (heard.mark)
            window_.hear(incoming.from, *heard.mark);
        });
  }

  void take_batches(std::vector<batch>& out) override { exchange_.take_batches(out); }

  [[nodiscard]] bool wants_gvt() const override {
    return work() - reported_work_ >= round_work_ || is_stuck_ || (is_waiting_ && round_ < awaited_round_);
  }

  gvt_report report(std::uint32_t round) override {
    round_ = round;
    reported_work_ = work();
    const event_key next = events_.next_key();
    gvt_report made = exchange_.report(round);
    made.merge({0, std::max(next, gvt_), events_.first_fault(), held_at_ == never ? 0 : held_at_});
    // The wave with the next GVT may have to pass the others before it comes here.
    if (is_stuck_) {
      ask_for_round();
      exchange_.seal();
    }
    return made;
  }

  void commit(const event_key& gvt, committed_news& out) override {
    samples_.commit(gvt_.clock, gvt.clock);
    gvt_ = std::max(gvt_, gvt);
    run_ahead_.follow(gvt_.clock);
    events_at_commit_ = events_done_;
    events_.commit(gvt_, out);
  }

  std::vector<tally> sample(std::span<const ticks> points) override { return samples_.hand_out(points); }

  void end_at(ticks point) override { horizon_ = point; }

  void report_unit(unit_id unit, tally& totals) const override {
    events_.units().report(unit, horizon_, totals);
  }

  void report_pooled(tally& totals) const override {
    tally pooled;
    pooled.observed = events_.observed();
    totals.merge(std::move(pooled));
  }

  [[nodiscard]] execution_counts counts() const override {
    execution_counts all{.processed = events_.firings(),
                         .windows = self_ == worker_id{0} ? window_.steps() : 0};
    for (const message_counts& sent : exchange_.books().sent()) {
      all.messages += sent.tokens;
      all.null_messages += sent.nulls;
    }
    return all;
  }

  [[nodiscard]] worker_reading reading(std::span<const std::uint32_t> node_of_worker) const override {
    const time_scale scale = code_->model->scale;
    const ticks gvt = std::min(gvt_.clock, horizon_);
    worker_reading made{.processed = events_.firings(),
                        .committed = events_.firings(),
                        .gvt = scale.to_time(gvt),
                        .lead = scale.to_time(std::clamp(events_.units().clock(), gvt, horizon_) - gvt)};
    exchange_.books().add_sent(node_of_worker, made);
    return made;
  }

  void hold_at(ticks clock) override { held_at_ = std::max(clock, events_.units().clock()); }

  void save_unit(unit_id unit, snapshot& out) const override {
    out.clock = held_at_;
    events_.units().save(unit, out);
  }

  void save_pooled(snapshot& out) const override { out.merge({held_at_, {}, {}, events_.observed()}); }

private:
  void send(worker_id to, const message_view& message) {
    exchange_.send(to, message);
    window_.note_sent(to, event_key{message.key});
  }

  [[nodiscard]] std::uint64_t work() const { return events_done_ + work_per_note * notes_heard_; }

  /// No message will come below it, whatever this worker sends.
  [[nodiscard]] const event_key& firm_bound() const {
    return sends_nulls_ ? std::max(gvt_, channels_.bound()) : gvt_;
  }

  /// No message will come below it, until this worker sends.
  [[nodiscard]] const event_key& bound() const { return std::max(firm_bound(), window_.bound()); }

  /// As far as it is to go before the next GVT.
  [[nodiscard]] event_key goal() const {
    if (events_done_ - events_at_commit_ >= most_rounds_ahead * round_work_)
      return event_key{-1};
    const event_key end =
        end_of(std::min({horizon_, held_at_, run_ahead_.last_clock(), samples_.last_clock()}));
    return events_.first_fault() ? std::min(end, events_.first_fault()->key) : end;
  }

  [[nodiscard]] event_key limit() const { return std::min(goal(), bound()); }

  [[nodiscard]] bool awaits_gvt(const event_key& next) const { return goal() < std::min(next, bound()); }

  /// A worker that waits for another answers a wave only when it has to, so it must be told.
  void ask_for_round() {
    if (std::exchange(asked_round_, round_ + 1) == round_ + 1)
      return;
    for (note& each : exchange_.notes())
      each.awaited_round = asked_round_;
    exchange_.address_all();
  }

  /// Sends the null messages and the mark that are due.
  void keep_in_touch(const event_key& next) {
    const bool is_blocked = limit() < next;
    const bool is_starved = is_blocked && !awaits_gvt(next);
    const bool is_past_window = window_.may_mark() && workers_ > 1 && (is_blocked || window_.end() < next);
    bool marks = is_past_window && (window_.is_awaited() || (!sends_nulls_ && (is_starved || !is_blocked)));
    if (!marks && !(sends_nulls_ && (is_blocked || exchange_.has_mail() || next.clock >= next_look_)))
      return;
    const outlook ahead = look_ahead(next);
    if (is_starved && is_past_window && !marks)
      marks = (std::min(next, goal()).clock - bound().clock) / most_null_hops >= ahead.lookahead;
    if (marks) {
      window_.mark(ahead, self_, exchange_.notes());
      exchange_.address_all();
    }
  }

  /// Also raises the promises, and returns what holds for all channels.
  outlook look_ahead(const event_key& next) {
    const event_key floor = std::min(next, bound());
    // Promises past the goal would only make null messages go round in vain.
    const event_key input = std::max(floor, std::min(firm_bound(), event_key{later_by(goal().clock, 1)}));
    outlook all;
    next_look_ = never;
    for (const worker_id to : listeners_) {
      const outlook ahead = forecaster_.toward(to, next, floor.clock);
      all.merge(ahead);
      event_key& promised = exchange_.notes()[index_of(to)].promise;
      if (const event_key promise = ahead.earliest(input); sends_nulls_ && promised < promise) {
        promised = promise.clock > horizon_ ? event_key::infinity() : promise;
        exchange_.address(to);
      }
      // It renews a promise well before the other can have used it up.
      next_look_ = std::min(next_look_, floor.clock + (promised.clock - floor.clock) / 4);
    }
    return all;
  }

  std::shared_ptr<const compiled_net> code_;
  worker_id self_;
  std::uint32_t workers_;
  std::vector<worker_id> owners_;
  bool sends_nulls_;
  ticks horizon_;
  std::uint64_t round_work_;
  link_map links_;
  causes graph_;
  /// The workers to which a channel leads.
  std::vector<worker_id> listeners_;

  final_events events_;
  forecaster forecaster_;
  note_exchange exchange_;
  channel_clocks channels_;
  common_window window_;
  sample_keeper samples_;
  /// While it is busy, it makes no new promise before this clock.
  ticks next_look_ = 0;

  event_key gvt_;
  run_ahead_limit run_ahead_;
  ticks held_at_ = never;
  bool is_waiting_ = false;
  /// Only a new GVT can help it on.
  bool is_stuck_ = false;
  std::uint32_t round_ = 0;
  std::uint32_t asked_round_ = 0;
  std::uint32_t awaited_round_ = 0;
  std::uint64_t events_done_ = 0;
  std::uint64_t events_at_commit_ = 0;
  std::uint64_t notes_heard_ = 0;
  std::uint64_t reported_work_ = 0;
};

} // namespace

std::unique_ptr<worker_engine> make_conservative_worker(std::shared_ptr<const compiled_net> code,
                                                        const run_settings& settings, const worker_seat& seat,
                                                        optimism_limits limits) {
  return std::make_unique<conservative_worker>(std::move(code), settings, seat, limits);
}

} // namespace tokenwarp
