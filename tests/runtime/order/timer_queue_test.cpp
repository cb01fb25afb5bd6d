#include "runtime/order/timer_queue.hpp"

#include "model/random/stream.hpp"

#include <gtest/gtest.h>

#include <set>

namespace tokenwarp {
namespace {

/// The queue beside the plain set that it must equal.
class timer_queue_and_set : public testing::Test {
protected:
  void push(ticks due) {
    queue.push({due, ++last_cell, 0});
    plain.emplace(due, last_cell);
    ASSERT_EQ(queue.size(), plain.size());
  }

  void pop() {
    const timer_hint hint = queue.top();
    ASSERT_EQ(hint.due, plain.begin()->first);
    ASSERT_EQ(plain.erase({hint.due, hint.cell}), 1U);
    queue.pop();
    ASSERT_EQ(queue.has_another_at(hint.due), !plain.empty() && plain.begin()->first == hint.due);
    ASSERT_EQ(queue.size(), plain.size());
    clock = hint.due;
  }

  void push_within(word span) { push(clock + static_cast<ticks>(random.below(span))); }

  /// As in a run: each hint that comes up makes another.
  void churn(int hints, word span) {
    for (int i = 0; i < hints && !HasFatalFailure(); ++i) {
      pop();
      push_within(span);
    }
  }

  void fill(std::size_t hints, word span) {
    while (plain.size() < hints)
      push_within(span);
  }

  void drain() {
    while (!plain.empty() && !HasFatalFailure())
      pop();
    EXPECT_EQ(queue.top().due, never);
  }

  timer_queue queue;
  std::set<std::pair<ticks, std::uint32_t>> plain;
  random_stream random;
  std::uint32_t last_cell = 0;
  ticks clock = 0;
};

TEST_F(timer_queue_and_set, agree_as_the_number_and_the_spread_of_hints_change) {
  for (const std::size_t hints : {1U, 20U, 3000U, 100U}) {
    for (const word span : {word{1'000'000}, word{3}, word{1} << 40, word{1000}}) {
      fill(hints, span);
      churn(10'000, span);
    }
    drain();
  }
}

TEST_F(timer_queue_and_set, agree_on_a_hint_that_is_the_only_one_left) {
  fill(3000, 1'000'000);
  churn(10'000, 1'000'000);
  drain();
  for (const ticks delay : {0, 1, 100'000, 500'000, 1'000'000'000}) {
    push(clock + delay);
    drain();
  }
}

TEST_F(timer_queue_and_set, agree_on_hints_that_a_rollback_puts_before_those_taken) {
  fill(3000, 1'000'000);
  for (int round = 0; round < 200; ++round) {
    churn(100, 1'000'000);
    push(clock / 2);
  }
  drain();
}

TEST_F(timer_queue_and_set, agree_on_what_is_kept_with_the_latest_hint_wanted_or_not) {
  for (std::uint32_t round = 0; round < 10; ++round) {
    fill(3000, 1'000'000);
    churn(5000, 1'000'000);
    push(clock + 500'000);
    const std::uint32_t parity = (last_cell + round) % 2;
    queue.keep_if([&](const timer_hint& hint) { return hint.cell % 2 == parity; });
    std::erase_if(plain, [&](const auto& hint) { return hint.second % 2 != parity; });
    ASSERT_EQ(queue.size(), plain.size());
  }
  drain();
}

} // namespace
} // namespace tokenwarp
