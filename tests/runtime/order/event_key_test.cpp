#include "runtime/order/event_key.hpp"

#include "model/random/stream.hpp"

#include <gtest/gtest.h>

#include <vector>

namespace tokenwarp {
namespace {

event_key after(ticks clock, std::initializer_list<std::uint32_t> turns) {
  event_key key{clock};
  for (const std::uint32_t next : turns)
    key.extend(clock, turn{next});
  return key;
}

/// The definition, with every entry spelt out.
struct plain_key {
  ticks clock = 0;
  std::vector<std::uint32_t> path;

  void extend(ticks at, std::uint32_t next) {
    std::erase_if(path, [&](std::uint32_t entry) { return at != clock || entry < next; });
    clock = at;
    path.push_back(next);
  }
};

TEST(event_key, the_clock_decides_first_and_an_edge_precedes_the_firings_of_its_instant) {
  EXPECT_LT(after(1, {9, 9}), after(2, {0}));
  EXPECT_LT(event_key{2}, after(2, {0}));
  EXPECT_LT(after(last_tick, {9}), event_key::infinity());
}

TEST(event_key, an_urgent_firing_waits_behind_the_one_that_enabled_it) {
  // Knoke et al., figure 2: T3 has the highest priority, yet comes last because T1 has the lowest.
  const std::vector order{after(1, {4}), after(1, {4, 2}), after(1, {4, 2, 1}), after(1, {4, 3}),
                          after(1, {4, 3, 0})};
  EXPECT_EQ(std::ranges::adjacent_find(order, std::greater_equal{}), order.end());
}

TEST(event_key, a_later_turn_forgets_the_earlier_ones_and_a_new_clock_forgets_all) {
  event_key key = after(1, {7, 2, 1, 5});
  EXPECT_EQ(key, after(1, {7, 5}));
  key.extend(2, turn{3});
  EXPECT_EQ(key, after(2, {3}));
}

TEST(event_key, a_run_of_equal_turns_takes_one_word) {
  event_key key;
  for (int i = 0; i < 1000; ++i)
    key.extend(0, turn{3});
  EXPECT_EQ(key.path.size(), 1U);
}

TEST(event_key, keys_grow_along_a_chain_and_compare_as_their_spelt_out_paths) {
  random_stream dice{1};
  std::vector<event_key> keys(1);
  std::vector<plain_key> plain(1);
  while (keys.size() < 400) {
    const std::size_t cause = keys.size() - 1 - dice.below(std::min<std::size_t>(keys.size(), 3));
    const ticks at = keys[cause].clock + (dice.below(40) == 0 ? 1 : 0);
    const auto next = static_cast<std::uint32_t>(dice.below(6));
    keys.emplace_back(keys[cause]).extend(at, turn{next});
    plain.emplace_back(plain[cause]).extend(at, next);
    ASSERT_LT(keys[cause], keys.back());
    ASSERT_EQ(event_key{static_cast<key_view>(keys.back())}, keys.back());
  }
  for (std::size_t a = 0; a < keys.size(); ++a)
    for (std::size_t b = 0; b < keys.size(); ++b)
      ASSERT_TRUE((keys[a] <=> keys[b]) ==
                  (std::tie(plain[a].clock, plain[a].path) <=> std::tie(plain[b].clock, plain[b].path)))
          << a << " " << b;
}

} // namespace
} // namespace tokenwarp
