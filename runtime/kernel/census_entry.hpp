#pragma once

#include "runtime/order/event_key.hpp"

namespace tokenwarp {

/// One event has changed what a store of tokens or timers counts for; see `token_census`.
struct census_entry {
  event_key key;
  unit_id unit{};
  /// The store's offset in its unit.
  std::uint32_t store = 0;
  std::int64_t change = 0;
};

/// A store counts in steps of so many tokens, so that most firings leave no entry. The number is prime, since
/// a pool of 32 or 100 tokens would cross a round step at every use.
constexpr std::uint32_t census_step(std::uint32_t limit) {
  return limit < 100'000 ? 1 : 61;
}

/// A wide token counts as several, and so does one with long lists, so that the limit keeps memory bounded.
inline constexpr std::uint32_t words_per_counted_token = 4;

constexpr std::int64_t census_weight(std::uint32_t width_words) {
  return (width_words + words_per_counted_token - 1) / words_per_counted_token;
}

} // namespace tokenwarp
