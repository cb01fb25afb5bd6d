#include "runtime/engines/conservative/final_events.hpp"

#include "runtime/kernel/kernel_inline.hpp"

namespace tokenwarp {

final_events::final_events(const compiled_net& code, const run_settings& settings, const link_map& links,
                           worker_id self, sender send)
    : code_(code), kernel_(code, settings), links_(links), self_(self), horizon_(settings.horizon),
      send_(std::move(send)), observed_(code.model->observer_count) {}

void final_events::start_from(const snapshot& saved) {
  kernel_.start_from(saved);
  key_.clock = saved.clock;
  if (self_ == worker_id{0})
    std::copy_n(saved.observed.begin(), std::min(saved.observed.size(), observed_.size()), observed_.begin());
}

void final_events::receive(const message_view& message) {
  if (message.is != message_view::sign::positive ||
      !std::ranges::binary_search(code_.offset_of, message.unit) || message.unit == code_.offset_of.back() ||
      message.port >= code_.ports.size() || !is_here(kernel_.unit_at(message.unit)))
    throw run_error("a message from another worker does not fit the net");
  if (message.key < key_view(key_))
    throw run_error("a message from another worker came later than it had promised");
  if (!message.terms.empty())
    kernel_.terms().unpack(message.terms);
  pending_.push(
      {event_key{message.key},
       message.unit >= code_.first_hub() ? pending_event::kind::hub_arrival : pending_event::kind::arrival,
       message.unit,
       message.port,
       message.id,
       {message.changes.begin(), message.changes.end()}});
}

[[gnu::always_inline]] inline void final_events::deliver(link to, payload message) {
  word* unit = kernel_.unit_at(to.unit);
  if (!is_here(unit)) [[unlikely]]
    return send_now(to, message);
  kernel_.receive<false>(unit, to.port, message);
}

void final_events::publish(link to, payload message) {
  kernel_.receive_at_hub(to, message);
  send_now(to, message);
}

void final_events::begin_edge(word* /*unit*/) {
  key_.clock = kernel_.clock();
  key_.path.clear();
}

void final_events::send_now(link to, payload message) {
  if (key_.path.size() != 1 || !sent_ahead_.contains({key_.clock, key_.path.front()}))
    send(to, key_, message);
  kernel_.outside().any = must_pause_ = true;
}

void final_events::send(link to, key_view key, payload message) {
  kernel_.pack_terms(to.port, message, packed_terms_);
  for (const worker_id receiver : links_.workers_at(to.unit))
    if (receiver != self_)
      send_(receiver, {message_view::sign::positive, to.unit, to.port, 0, key, message, packed_terms_});
}

bool final_events::send_ahead(const phase_ref& timed) {
  word* unit = block_of(timed);
  const ticks due = due_of(timed);
  const word path = event_key::first_run(turn{code_.first_timed_turn + index_of(id_of(unit))});
  if (due > horizon_)
    return false;
  if (due == kernel_.clock())
    return key_view(key_) < key_view{due, {&path, 1}} && sent_ahead_.contains({due, path});
  if (sent_ahead_.contains({due, path}))
    return true;
  payload message;
  try {
    message = timed.at_end ? kernel_.end_message(unit, *timed.code) : payload{};
  } catch (const evaluation_error&) {
    return false;
  }
  for (const link to : std::span{&cell_at<link>(unit, timed.step().links_at), timed.step().link_count})
    send(to, {due, {&path, 1}}, message);
  sent_ahead_.emplace(due, path);
  return true;
}

event_key final_events::next_key() {
  // The initial marking can have faults.
  if (kernel_.outside().any)
    let_out();
  event_key next = event_key::infinity();
  if (!kernel_.ready().empty()) {
    next = key_;
    next.extend(kernel_.clock(), kernel_.ready().top().its_turn());
  } else if (const ticks due = kernel_.earliest_hint(); due <= horizon_) {
    next.clock = due;
  }
  if (const pending_event* waiting = pending_.first(); waiting != nullptr && waiting->key < next)
    return waiting->key;
  return next;
}

std::uint32_t final_events::run(const event_key& limit, std::uint32_t events) {
  const pending_event* waiting = pending_.first();
  if (waiting == nullptr || limit < waiting->key)
    return sprint(limit, events);
  if (const std::uint32_t done = sprint(waiting->key, events); done > 0)
    return done;
  take_arrivals();
  return 1;
}

[[gnu::always_inline]] inline bool final_events::ready_is_within(const event_key& limit) {
  if (kernel_.clock() < limit.clock) [[likely]]
    return true;
  event_key next = key_;
  next.extend(kernel_.clock(), kernel_.ready().top().its_turn());
  return next <= limit;
}

/// The worker's own events, up to `limit`.
std::uint32_t final_events::sprint(const event_key& limit, std::uint32_t events) {
  const ticks last_clock = limit.clock;
  for (std::uint32_t done = 0; done < events; ++done) {
    due_turn due;
    if (!kernel_.ready().empty()) {
      if (!ready_is_within(limit))
        return done;
      due = kernel_.take_turn();
    } else if (const ticks first = kernel_.timers().top().due; first < last_clock) [[likely]] {
      due = kernel_.open_instant(*this);
    } else if (first > last_clock) {
      return done;
    } else if (const due_turn lone = kernel_.open_instant(*this); lone.is != due_turn::kind::none) {
      // At the limit's instant even a lone timer waits for its turn.
      kernel_.ready().push({lone.at, kernel_.offset_of(lone.unit) + lone.code->cell});
    }
    if (due.is != due_turn::kind::none) {
      if (key_.clock != kernel_.clock() && !key_.path.empty())
        key_.restart(kernel_.clock(), event_key::first_run(due.at));
      else
        key_.extend(kernel_.clock(), due.at);
      kernel_.fire(*this, due);
      ++firings_;
    }
    if (kernel_.outside().any) [[unlikely]] {
      let_out();
      if (std::exchange(must_pause_, false))
        return done + 1;
    }
  }
  return events;
}

/// All that one firing has sent here came in one batch, and takes effect together.
void final_events::take_arrivals() {
  key_ = pending_.first()->key;
  kernel_.set_clock(key_.clock);
  while (pending_.first() != nullptr && pending_.first()->key == key_) {
    const pending_event event = pending_.pop();
    if (event.is == pending_event::kind::hub_arrival)
      kernel_.receive_at_hub({event.unit, event.detail}, event.message);
    else
      kernel_.receive<false>(kernel_.unit_at(event.unit), event.detail, event.message);
  }
  kernel_.wake_readers(*this);
  if (kernel_.outside().any)
    let_out();
}

void final_events::let_out() {
  news& out = kernel_.outside();
  for (const observed_value& seen : out.observations)
    observed_[seen.observer].add(seen.value);
  for (trace_entry& entry : out.firings) {
    entry.key = key_;
    trace_.push_back(std::move(entry));
  }
  if (const std::int64_t surge = out.surge(); surge > 0) {
    surges_ += static_cast<std::uint64_t>(surge);
    must_pause_ = true;
  }
  for (census_entry& entry : out.census) {
    entry.key = key_;
    census_.push_back(std::move(entry));
  }
  for (fault& error : out.faults) {
    error.key = key_;
    if (!first_fault_ || error < *first_fault_)
      first_fault_ = std::move(error);
    must_pause_ = true;
  }
  out.clear();
}

void final_events::tidy_up() {
  kernel_.drop_stale_hints();
  if (!kernel_.has_many_terms())
    return;
  std::vector<word> roots;
  pending_.for_each([&](const pending_event& event) {
    roots.insert(roots.end(), event.message.begin(), event.message.end());
  });
  kernel_.drop_unused_terms(std::move(roots));
}

void final_events::commit(const event_key& gvt, committed_news& out) {
  for (; !trace_.empty() && trace_.front().key < gvt; trace_.pop_front())
    out.trace.push_back(std::move(trace_.front()));
  for (; !census_.empty() && census_.front().key < gvt; census_.pop_front())
    out.census.push_back(std::move(census_.front()));
  absl::erase_if(sent_ahead_, [&](const auto& key) { return key.first < kernel_.clock(); });
}

} // namespace tokenwarp
