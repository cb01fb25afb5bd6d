#pragma once

#include "model/base/ids.hpp"
#include "model/base/time.hpp"

#include <absl/container/inlined_vector.h>

#include <algorithm>
#include <compare>
#include <span>

namespace tokenwarp {

/// A pair of priority and unit, numbered in the order in which they fire: the paper's global event
/// priority, reversed so that the least goes first.
enum class turn : std::uint32_t {};

/// A key whose path lies elsewhere.
struct key_view {
  ticks clock = 0;
  std::span<const word> path;

  friend std::strong_ordering operator<=>(key_view a, key_view b) {
    if (a.clock != b.clock)
      return a.clock <=> b.clock;
    return std::lexicographical_compare_three_way(a.path.begin(), a.path.end(), b.path.begin(), b.path.end());
  }

  friend bool operator==(key_view a, key_view b) {
    return a.clock == b.clock && std::ranges::equal(a.path, b.path);
  }
};

/// Compound simulation time: sorting firings by key gives the sequential order.
///
/// A run of equal entries in the path is one word, the turn above and the length below, so that keys
/// compare as plain sequences of words.
struct event_key {
  ticks clock = 0;
  absl::InlinedVector<word, 4> path;

  event_key() = default;
  explicit event_key(ticks at) : clock(at) {}
  explicit event_key(key_view view) : clock(view.clock), path(view.path.begin(), view.path.end()) {}

  /// After every event.
  static event_key infinity() { return event_key{never}; }

  operator key_view() const { return {clock, {path.data(), path.size()}}; }

  /// Becomes the key of the firing that follows this event, at `at` and with this turn.
  void extend(ticks at, turn next) {
    const word entry = index_of(next);
    if (at != clock) {
      clock = at;
      path.clear();
    }
    while (!path.empty() && (path.back() >> 32) < entry)
      path.pop_back();
    if (!path.empty() && (path.back() >> 32) == entry)
      ++path.back();
    else
      path.push_back(first_run(next));
  }

  static word first_run(turn of) { return word{index_of(of)} << 32 | 1; }

  /// What `extend` does at a later clock, for a path that is not empty.
  void restart(ticks at, word run) {
    clock = at;
    while (path.size() > 1)
      path.pop_back();
    path.front() = run;
  }

  friend std::strong_ordering operator<=>(const event_key& a, const event_key& b) {
    return key_view(a) <=> key_view(b);
  }

  friend bool operator==(const event_key& a, const event_key& b) { return key_view(a) == key_view(b); }
};

} // namespace tokenwarp
