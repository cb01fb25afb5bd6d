#pragma once

#include "runtime/kernel/code/lists.hpp"
#include "runtime/kernel/code/unit_shape.hpp"
#include "runtime/kernel/compile.hpp"
#include "runtime/order/event_key.hpp"

#include <deque>
#include <vector>

namespace tokenwarp {

/// Numbers the places first, then the counts that the kernel adds: a place's tokens together with the room
/// reserved in it, and the busy servers of a `hold`.
using counter_id = std::uint32_t;

/// One mirror per worker of a count that many units read. It is a passive unit that every worker has.
struct hub_code {
  static constexpr offset words = 8;
  static constexpr offset count_at = cell_words;

  offset unit = 0;
  /// Its readers use the count itself, not just which side of some thresholds it is on.
  bool is_exact = false;
  /// Watchers are indices in `readers`.
  watch_list watches;
  std::vector<offset> readers;

  /// Whether a reader could tell the two counts apart.
  [[nodiscard]] bool tells_apart(std::int64_t before, std::int64_t after) const {
    return before != after && (is_exact || !watches.crossed(before, after).empty());
  }
};

/// Lists by unit cover the hubs too, which follow the net's units.
struct compiled_net {
  const net* model = nullptr;
  const unit_map* units = nullptr;
  /// Up to this many watchers are visited one by one; of more, only those that are awake.
  std::size_t few_watchers = 0;
  /// Stale hints and unused terms are left alone until there are this many.
  std::size_t least_garbage = 0;
  /// Room for any transition's timer, or its variables and output.
  std::size_t most_timer_words = 0;

  std::deque<unit_shape> shapes;
  std::vector<port> ports;
  std::vector<hub_code> hubs;

  // By unit.
  std::vector<const unit_shape*> shape_of;
  /// Ascending, and one more for the end of the arena.
  std::vector<offset> offset_of;
  lists<transition_id> transitions_of;
  lists<std::uint32_t> monitors_of;
  lists<counter_id> counters_of;
  /// Its transitions' links, in the order of the block.
  lists<link> links_of;
  lists<feed_link> feeds_of;

  /// By counter.
  std::vector<std::int64_t> initial_counts;
  /// By transition; unused for an `after`.
  std::vector<turn> turn_of;
  /// Timers take their turns after all immediate transitions, unit by unit.
  std::uint32_t first_timed_turn = 0;

  [[nodiscard]] offset first_hub() const { return offset_of[units->count]; }
  [[nodiscard]] const hub_code& hub_at(offset unit) const {
    return hubs[(unit - first_hub()) / hub_code::words];
  }
  [[nodiscard]] const unit_shape& shape(const word* unit) const { return *shape_of[index_of(id_of(unit))]; }

  [[nodiscard]] unit_id unit_at(offset unit) const {
    return static_cast<unit_id>(std::ranges::lower_bound(offset_of, unit) - offset_of.begin());
  }

  [[nodiscard]] transition_id transition_of(const word* unit, const transition_code& code) const {
    return transitions_of[index_of(id_of(unit))][code.number];
  }
};

} // namespace tokenwarp
