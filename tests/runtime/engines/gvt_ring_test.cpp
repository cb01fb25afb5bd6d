#include "runtime/engines/timewarp/gvt_ring.hpp"

#include <gtest/gtest.h>

namespace tokenwarp {
namespace {

gvt_answer answer(std::int64_t in_flight, ticks least, std::initializer_list<ticks> traced = {}) {
  gvt_answer reply;
  reply.report.in_flight = in_flight;
  reply.report.least.clock = least;
  for (const ticks clock : traced)
    reply.committed.trace.emplace_back().key.clock = clock;
  return reply;
}

gvt_answer answer_with_fault(ticks least, ticks fault_at) {
  gvt_answer reply = answer(0, least);
  reply.report.first_fault = fault{event_key{fault_at}, unit_id{}, 0, "broken"};
  return reply;
}

std::vector<ticks> clocks_of(const std::vector<trace_entry>& trace) {
  std::vector<ticks> clocks(trace.size());
  std::ranges::transform(trace, clocks.begin(), [](const trace_entry& entry) { return entry.key.clock; });
  return clocks;
}

TEST(gvt_ring, repeats_a_wave_until_no_batch_is_in_flight) {
  gvt_ring ring{0, 1, 2};
  ASSERT_EQ(ring.start().ask->round, 1U);
  EXPECT_FALSE(ring.receive(answer(1, 50)).ask);
  const gvt_request again = *ring.receive(answer(0, 70)).ask;
  EXPECT_EQ(again.kind, wave::repeat);
  EXPECT_EQ(again.round, 1U);
  EXPECT_FALSE(again.gvt);

  ring.receive(answer(1, 50));
  const gvt_request next = *ring.receive(answer(-1, 40)).ask;
  EXPECT_EQ(next.kind, wave::first);
  EXPECT_EQ(next.round, 2U);
  EXPECT_EQ(next.gvt, event_key{40});
  EXPECT_EQ(ring.rounds(), 1U);
}

TEST(gvt_ring, the_leader_asks_its_own_workers_when_the_token_returns) {
  gvt_ring leader{0, 2, 1};
  gvt_ring other{1, 2, 1};
  EXPECT_FALSE(other.start().pass);
  const gvt_ring::step first = leader.start();
  EXPECT_FALSE(first.ask);
  EXPECT_TRUE(other.receive(*first.pass).ask);
  EXPECT_TRUE(leader.receive(*other.receive(answer(0, 10, {7, 2})).pass).ask);

  const gvt_ring::step second = leader.receive(answer(0, 20, {5}));
  EXPECT_EQ(second.pass->request.gvt, event_key{10});
  EXPECT_EQ(clocks_of(second.trace), (std::vector<ticks>{2, 5, 7}));
  EXPECT_TRUE(second.pass->gathered.committed.trace.empty());
}

TEST(gvt_ring, ends_one_wave_after_gvt_is_infinite) {
  gvt_ring ring{0, 1, 1};
  ring.start();
  const gvt_ring::step closing = ring.receive(answer(0, never));
  EXPECT_EQ(closing.ask->kind, wave::finish);
  EXPECT_FALSE(closing.ended);
  const gvt_ring::step last = ring.receive(answer(0, never, {3}));
  EXPECT_TRUE(last.ended);
  EXPECT_FALSE(last.ask);
  EXPECT_EQ(last.trace.size(), 1U);
}

TEST(gvt_ring, saves_once_gvt_is_past_the_hold_and_keeps_orders_back_meanwhile) {
  gvt_ring ring{0, 1, 1};
  ring.start();
  ring.request_checkpoint();
  ring.order({load_query::workers, {{unit_id{3}, worker_id{0}}}});
  EXPECT_EQ(ring.receive(answer(0, 5)).ask->checkpoint, checkpoint_step::hold);
  const gvt_request waiting = *ring.receive(answer(0, 5)).ask;
  EXPECT_EQ(waiting.checkpoint, checkpoint_step::none);
  EXPECT_TRUE(waiting.order.moves.empty());
  const gvt_ring::step saving = ring.receive(answer(0, 6));
  EXPECT_EQ(saving.ask->checkpoint, checkpoint_step::save);
  EXPECT_TRUE(saving.ask->order.moves.empty());
  EXPECT_FALSE(saving.saved);

  ring.request_checkpoint();
  const gvt_ring::step saved = ring.receive(answer(0, 7, {5}));
  EXPECT_TRUE(saved.saved);
  EXPECT_EQ(clocks_of(saved.trace), (std::vector<ticks>{5}));
  EXPECT_EQ(saved.ask->order.moves.size(), 1U);
  const gvt_ring::step surveyed = ring.receive(answer(0, 8));
  EXPECT_TRUE(surveyed.survey);
  EXPECT_EQ(surveyed.ask->checkpoint, checkpoint_step::hold);
}

TEST(gvt_ring, a_run_that_ends_during_a_hold_saves_nothing) {
  gvt_ring ring{0, 1, 1};
  ring.start();
  ring.request_checkpoint();
  ASSERT_EQ(ring.receive(answer(0, 5)).ask->checkpoint, checkpoint_step::hold);
  EXPECT_EQ(ring.receive(answer(0, never)).ask->checkpoint, checkpoint_step::none);
  const gvt_ring::step last = ring.receive(answer(0, never));
  EXPECT_TRUE(last.ended);
  EXPECT_FALSE(last.saved);
}

TEST(gvt_ring, a_fault_ends_the_run_only_below_gvt_and_cuts_the_trace) {
  gvt_ring ring{0, 1, 1};
  ring.start();
  EXPECT_EQ(ring.receive(answer_with_fault(5, 5)).ask->kind, wave::first);
  EXPECT_FALSE(ring.committed_fault());
  EXPECT_EQ(ring.receive(answer_with_fault(never, 6)).ask->kind, wave::abort);
  const gvt_ring::step last = ring.receive(answer(0, never, {7, 6, 5}));
  EXPECT_TRUE(last.ended);
  EXPECT_EQ(clocks_of(last.trace), (std::vector<ticks>{5, 6}));
  EXPECT_EQ(ring.committed_fault()->message, "broken");
}

} // namespace
} // namespace tokenwarp
