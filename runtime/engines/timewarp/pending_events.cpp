#include "runtime/engines/timewarp/pending_events.hpp"

#include <algorithm>

namespace tokenwarp {

bool pending_events::is_later(std::uint32_t a, std::uint32_t b) const {
  const std::strong_ordering order = events_[a].key <=> events_[b].key;
  return std::is_neq(order) ? std::is_gt(order) : events_[a].is > events_[b].is;
}

void pending_events::push(pending_event event) {
  if (free_.empty()) {
    free_.push_back(static_cast<std::uint32_t>(events_.size()));
    events_.emplace_back();
  }
  events_[free_.back()] = std::move(event);
  order_.push_back(free_.back());
  free_.pop_back();
  std::ranges::push_heap(order_, [this](std::uint32_t a, std::uint32_t b) { return is_later(a, b); });
}

pending_event pending_events::pop() {
  std::ranges::pop_heap(order_, [this](std::uint32_t a, std::uint32_t b) { return is_later(a, b); });
  free_.push_back(order_.back());
  order_.pop_back();
  return std::move(events_[free_.back()]);
}

void pending_events::extract(
    const std::function<bool(std::uint32_t)>& has_left,
    const std::function<void(const pending_event&)>& arrival,
    const std::function<void(std::uint32_t, firing_id, const event_key&)>& cancellation) {
  std::erase_if(order_, [&](std::uint32_t slot) {
    const pending_event& event = events_[slot];
    if (!has_left(event.unit))
      return false;
    if (event.is == pending_event::kind::arrival && cancelled_.erase({event.id, event.unit}) == 0)
      arrival(event);
    free_.push_back(slot);
    return true;
  });
  std::ranges::make_heap(order_, [this](std::uint32_t a, std::uint32_t b) { return is_later(a, b); });
  absl::erase_if(cancelled_, [&](const auto& entry) {
    const auto [id, unit] = entry.first;
    if (has_left(unit))
      cancellation(unit, id, entry.second);
    return has_left(unit);
  });
}

void pending_events::drop_cancelled() {
  while (!order_.empty()) {
    const pending_event& event = events_[order_.front()];
    if (event.is > pending_event::kind::arrival || cancelled_.erase({event.id, event.unit}) == 0)
      return;
    pop();
  }
}

} // namespace tokenwarp
