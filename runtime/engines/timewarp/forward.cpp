#include "runtime/engines/timewarp/machine.hpp"
#include "runtime/kernel/kernel_inline.hpp"

namespace tokenwarp {
namespace {

/// About what a plain firing writes to the journal.
constexpr std::size_t words_per_event = 24;

/// The throttle's draw costs as much as a few firings, so it speaks for that many.
constexpr std::uint32_t events_per_draw = 8;

turn last_turn_of(const event_key& key) {
  return static_cast<turn>(key.path.back() >> 32);
}

bool has_turn(const compiled_net& code, unit_id unit, turn at) {
  if (index_of(at) >= code.first_timed_turn)
    return index_of(at) - code.first_timed_turn == index_of(unit);
  return std::ranges::any_of(code.transitions_of[index_of(unit)], [&](transition_id t) {
    return (*code.model)[t].priority > 0 && code.turn_of[index_of(t)] == at;
  });
}

} // namespace

[[gnu::always_inline]] inline void timewarp_worker::machine::begin_firing(word* unit, key_view key) {
  event_ = history_.end();
  event_id_ = first_id_ + event_;
  // The head is saved before it is written to: a wide load cannot be served from a narrow store.
  firing_ = write_firing(history_, key, event_id_, kernel_.offset_of(unit), head_of(unit).history, unit);
  head_of(unit).history = firing_;
  ++counts_.processed;
}

[[gnu::always_inline]] inline void timewarp_worker::machine::record_arrival(word* unit, std::uint32_t port,
                                                                            payload message) {
  write_record(history_, item_kind::arrival, kernel_.offset_of(unit), head_of(unit).history, event_, port,
               message);
  if (traces_arrivals_) [[unlikely]]
    trace_arrival(unit);
}

[[gnu::always_inline]] inline void timewarp_worker::machine::deliver(link to, payload message) {
  word* unit = kernel_.unit_at(to.unit);
  if (!is_here(unit)) [[unlikely]]
    return send(owner_of(to.unit), to, message);
  if (is_behind_) [[unlikely]]
    make_room(unit, undo_request::reach::before_arrival, key_);
  record_arrival(unit, to.port, message);
  kernel_.receive<true>(unit, to.port, message);
}

void timewarp_worker::machine::publish(link to, payload message) {
  if (is_behind_)
    make_room_at_hub(to, message, key_);
  record_arrival(kernel_.unit_at(to.unit), to.port, message);
  kernel_.receive_at_hub(to, message);
  for (std::uint32_t worker = 0; worker < worker_count_; ++worker)
    if (worker != index_of(self_))
      send(worker_id{worker}, to, message);
}

void timewarp_worker::machine::return_to(word* unit) {
  write_record(history_, item_kind::own, kernel_.offset_of(unit), head_of(unit).history, event_);
}

void timewarp_worker::machine::wake(word* unit) {
  // A unit that has migrated can meet the hub's news of its own undone firing. Nothing would cancel that
  // wake, and it would take the key that the firing needs again.
  if (!key_.path.empty() && latest_key(unit) < key_view(key_) &&
      has_turn(*code_, id_of(unit), last_turn_of(key_)))
    return;
  if (is_behind_)
    make_room(unit, undo_request::reach::after, key_);
  write_record(history_, item_kind::wake, kernel_.offset_of(unit), head_of(unit).history, event_);
  kernel_.wake(unit);
}

void timewarp_worker::machine::begin_edge(word* unit) {
  // What the edge before this one had to tell hangs on its own record.
  if (kernel_.outside().any)
    hold_news();
  key_.clock = kernel_.clock();
  key_.path.clear();
  if (is_behind_)
    make_room(unit, undo_request::reach::after, key_);
  begin_event(0);
  return_to(unit);
}

void timewarp_worker::machine::send(worker_id to, link through, payload message) {
  if (!is_lazy_)
    write_sent(history_, through.unit, to);
  else if (send_lazily(to, through, message))
    return;
  kernel_.pack_terms(through.port, message, packed_terms_);
  post(to,
       {message_view::sign::positive, through.unit, through.port, event_id_, key_, message, packed_terms_});
  ++counts_.messages;
  if (window_.is_tight())
    kernel_.outside().any = is_urgent_ = true;
}

void timewarp_worker::machine::trace_arrival(const word* unit) {
  const journal_position record = head_of(unit).history;
  if (!is_hub(unit))
    news_.hold(record, trace_entry{key_, id_of(unit), phase::arrival, {}, {}, event_id_, record});
}

void timewarp_worker::machine::hold_news() {
  news& out = kernel_.outside();
  for (const observed_value seen : out.observations)
    news_.hold(firing_, seen);
  for (trace_entry& entry : out.firings) {
    entry.key = key_;
    entry.firing_id = event_id_;
    entry.sequence = firing_;
    news_.hold(firing_, std::move(entry));
  }
  // The window is checked between sprints, which take every event to be small.
  is_urgent_ |= out.surge() > 0;
  for (census_entry& entry : out.census) {
    entry.key = key_;
    const journal_position record = head_of(block_of(entry.unit)).history;
    news_.hold(record, std::move(entry));
  }
  for (fault& error : out.faults) {
    error.key = key_;
    const journal_position record = head_of(block_of(error.unit)).history;
    news_.hold(record, std::move(error));
    is_urgent_ = true;
  }
  out.clear();
}

worker_state timewarp_worker::machine::advance(std::uint32_t events) {
  start();
  tidy_up();
  is_urgent_ = false;
  while (events > 0 && !is_urgent_) {
    const next_event next = peek();
    if (is_lazy_ && settle_doubts(next.key))
      continue;
    if (!may_process(next))
      return worker_state::waiting;
    const auto verdict = throttle_ && next.from != source::pending ? throttle_->judge(next.key.clock)
                                                                   : throttle::verdict::free;
    if (verdict >= throttle::verdict::hesitate) {
      ++counts_.throttled;
      return verdict == throttle::verdict::wait ? worker_state::waiting : worker_state::busy;
    }
    const pending_event* waiting = pending_.first();
    is_behind_ = next.key <= frontier_;
    if (is_behind_ || (waiting != nullptr && waiting->key.clock <= next.key.clock) || news_.first_fault()) {
      step(next);
      --events;
    } else {
      const std::size_t room = window_.words() - std::min(window_.words(), history_.size());
      const auto most = static_cast<std::uint32_t>(std::min<std::size_t>(events, room / words_per_event + 1));
      events -= verdict == throttle::verdict::go ? sprint(std::min(most, events_per_draw), last_clock_)
                : throttle_ ? sprint(most, std::min(last_clock_, throttle_->free_until()))
                            : sprint(most, last_clock_);
    }
    firing_ = 0;
  }
  return worker_state::busy;
}

/// Also brings the frontier up to date.
timewarp_worker::machine::next_event timewarp_worker::machine::peek() {
  forward_strays();
  if (key_.clock != kernel_.clock())
    key_ = event_key{kernel_.clock()};
  if (frontier_ < key_)
    frontier_ = key_;
  next_event next;
  if (!kernel_.ready().empty()) {
    next = {source::ready, key_};
    next.key.extend(kernel_.clock(), kernel_.ready().top().its_turn());
  }
  if (const ticks due = kernel_.timers().top().due; due <= std::min(next.key.clock, horizon_))
    next = {source::timer, event_key{due}};
  if (const pending_event* waiting = pending_.first(); waiting != nullptr && waiting->key <= next.key)
    next = {source::pending, waiting->key};
  return next;
}

bool timewarp_worker::machine::may_process(const next_event& next) {
  if (next.key.clock > last_clock_ || (news_.first_fault() && news_.first_fault()->key < next.key))
    return false;
  if (next.from == source::pending && echoes_.holds_back(next.key, gvt_))
    return false;
  if (history_.size() < window_.words() || next.key <= gvt_ || next.key == frontier_)
    return true;
  if (next.key < frontier_) {
    // A timer's key is only a lower bound, and may lie below what other workers have committed.
    if (history_.size() < 2 * window_.words() || next.from == source::timer)
      return true;
    // Events far ahead keep the journal from being dropped, while others pile up behind them.
    retreat(next.key);
  }
  window_.note_stall();
  return false;
}

/// Runs at the frontier until the clock nears a pending event. Returns how many events it took, at least 1.
std::uint32_t timewarp_worker::machine::sprint(std::uint32_t events, ticks last_clock) {
  if (const pending_event* waiting = pending_.first())
    last_clock = std::min(last_clock, waiting->key.clock - 1);
  for (std::uint32_t done = 0; done < events; ++done) {
    due_turn due;
    if (!kernel_.ready().empty())
      due = kernel_.take_turn();
    else if (kernel_.timers().top().due <= last_clock)
      due = kernel_.open_instant(*this);
    else
      return done;
    if (due.is != due_turn::kind::none) {
      if (key_.clock != kernel_.clock() && !key_.path.empty()) {
        // The first firing of an instant, which most are. The compiler sees that its path is one word.
        const word path = event_key::first_run(due.at);
        key_.restart(kernel_.clock(), path);
        begin_firing(due.unit, {kernel_.clock(), {&path, 1}});
      } else {
        key_.extend(kernel_.clock(), due.at);
        begin_firing(due.unit, key_);
      }
      kernel_.fire(*this, due);
    }
    if (kernel_.outside().any) [[unlikely]] {
      hold_news();
      if (is_urgent_)
        return done + 1;
    }
  }
  return events;
}

void timewarp_worker::machine::step(const next_event& next) {
  if (next.from == source::ready) {
    step_ready(next.key);
  } else if (next.from == source::timer) {
    move_to(next.key);
    // Even a lone timer waits for its turn, since arrivals may come before it.
    if (const due_turn due = kernel_.open_instant(*this); due.is != due_turn::kind::none)
      kernel_.ready().push({due.at, kernel_.offset_of(due.unit) + due.code->cell});
  } else if (const pending_event& first = *pending_.first(); first.is == pending_event::kind::turn) {
    step_turn();
  } else {
    step_arrival(first);
  }
  if (kernel_.outside().any)
    hold_news();
}

void timewarp_worker::machine::step_ready(const event_key& key) {
  if (is_behind_) {
    word* unit = kernel_.unit_of(kernel_.ready().top());
    if (next_key(unit, key.clock, last_turn_of(key)) != key) {
      kernel_.release_tied_timers();
      kernel_.ready().pop();
      return;
    }
    make_room(unit, undo_request::reach::after, key);
  }
  if (const due_turn due = kernel_.take_turn(); due.is != due_turn::kind::none) {
    key_ = key;
    begin_firing(due.unit, key_);
    kernel_.fire(*this, due);
  }
}

/// Makes the hints with the least key ready again, unless their unit has moved on.
void timewarp_worker::machine::step_turn() {
  shelve_ready();
  const pending_event first = pending_.pop();
  const turn at = last_turn_of(first.key);
  const word* unit = kernel_.unit_at(first.unit);
  if (next_key(unit, first.key.clock, at) != first.key)
    return;
  const key_view latest = latest_key(unit);
  key_ = latest.clock == first.key.clock ? event_key{latest} : event_key{first.key.clock};
  kernel_.set_clock(key_.clock);
  kernel_.ready().push({at, first.detail});
  while (pending_.first() != nullptr && pending_.first()->key == first.key)
    kernel_.ready().push({at, pending_.pop().detail});
}

void timewarp_worker::machine::step_arrival(const pending_event& first) {
  word* unit = kernel_.unit_at(first.unit);
  const link to{first.unit, first.detail};
  if (is_behind_) {
    // A rollback moves the pending events, and can even cancel this one; so the next step looks again.
    const pending_event copy = first; // NOLINT(performance-unnecessary-copy-initialization)
    if (copy.is == pending_event::kind::hub_arrival
            ? make_room_at_hub(to, copy.message, copy.key)
            : make_room(unit,
                        copy.is == pending_event::kind::wake ? undo_request::reach::after
                                                             : undo_request::reach::before_arrival,
                        copy.key))
      return;
  }
  const pending_event event = pending_.pop();
  move_to(event.key);
  begin_event(event.id);
  if (event.is == pending_event::kind::wake)
    return kernel_.lags_its_hubs(unit) ? wake(unit) : void();
  record_arrival(unit, to.port, event.message);
  if (event.is == pending_event::kind::arrival)
    return kernel_.receive<true>(unit, to.port, event.message);
  kernel_.receive_at_hub(to, event.message);
  kernel_.wake_readers(*this);
}

void timewarp_worker::machine::move_to(const event_key& key) {
  if (frontier_ < key_)
    frontier_ = key_;
  // A wake outlives the firing that caused it, so it can have the very key that this firing waits for again.
  const auto reaches_ready = [&] {
    event_key first = key_;
    first.extend(kernel_.clock(), kernel_.ready().top().its_turn());
    return first <= key;
  };
  if (key < key_ || key.clock != kernel_.clock() || (!kernel_.ready().empty() && reaches_ready()))
    shelve_ready();
  key_ = key;
  kernel_.set_clock(key.clock);
}

/// The ready hints have their keys only as long as `key_` grows.
void timewarp_worker::machine::shelve_ready() {
  kernel_.release_tied_timers();
  while (!kernel_.ready().empty()) {
    const ready_hint hint = kernel_.ready().pop();
    event_key key = key_;
    key.extend(kernel_.clock(), hint.its_turn());
    pending_.push({std::move(key),
                   pending_event::kind::turn,
                   kernel_.offset_of(kernel_.unit_of(hint)),
                   hint.cell(),
                   0,
                   {}});
  }
}

} // namespace tokenwarp
