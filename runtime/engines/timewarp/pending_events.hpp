#pragma once

#include "runtime/history/records.hpp"

#include <absl/container/flat_hash_map.h>
#include <absl/container/inlined_vector.h>

#include <functional>
#include <vector>

namespace tokenwarp {

/// An event that waits with its whole key, because the kernel's agenda cannot order it.
struct pending_event {
  /// At equal keys they go in this order, which spares rollbacks.
  enum class kind : std::uint8_t { hub_arrival, arrival, wake, turn };

  event_key key;
  kind is = kind::arrival;
  std::uint32_t unit = 0;
  /// The port of an arrival, or the cell that a turn's hint points to.
  std::uint32_t detail = 0;
  firing_id id = 0;
  absl::InlinedVector<word, 6> message;
};

/// The inboxes of a worker's units as one queue: what came from other workers, and what a rollback put back.
class pending_events {
public:
  void push(pending_event event);

  /// The least one that stands; null if there is none.
  const pending_event* first() {
    if (!cancelled_.empty()) [[unlikely]]
      drop_cancelled();
    return order_.empty() ? nullptr : &events_[order_.front()];
  }

  pending_event pop();

  /// The message need not have come yet.
  void cancel(firing_id id, std::uint32_t unit, key_view key) { cancelled_.try_emplace({id, unit}, key); }

  /// Drops all that concerns the units for which `has_left` holds, and shows the arrivals that stood and the
  /// cancellations whose messages have not come.
  void extract(const std::function<bool(std::uint32_t)>& has_left,
               const std::function<void(const pending_event&)>& arrival,
               const std::function<void(std::uint32_t, firing_id, const event_key&)>& cancellation);

  template <class Visit>
  void for_each(Visit visit) const {
    for (const std::uint32_t slot : order_)
      visit(events_[slot]);
  }

private:
  void drop_cancelled();
  [[nodiscard]] bool is_later(std::uint32_t a, std::uint32_t b) const;

  /// A heap of indices, so that the events stay where they are.
  std::vector<std::uint32_t> order_;
  std::vector<pending_event> events_;
  std::vector<std::uint32_t> free_;
  absl::flat_hash_map<std::pair<firing_id, std::uint32_t>, event_key> cancelled_;
};

} // namespace tokenwarp
