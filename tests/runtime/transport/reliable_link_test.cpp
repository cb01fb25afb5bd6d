#include "runtime/transport/reliable_link.hpp"

#include "model/base/errors.hpp"

#include <gtest/gtest.h>

#include <map>
#include <random>

namespace tokenwarp {
namespace {

using namespace std::chrono_literals;

link_limits small_limits() {
  link_limits limits;
  limits.piece_bytes = 8;
  limits.window_pieces = 8;
  limits.message_bytes = 100;
  return limits;
}

std::vector<frame> flushed(reliable_link& link, link_time now) {
  std::vector<frame> frames;
  link.flush(now, [&](const frame& outgoing) {
    frames.push_back(outgoing);
    return true;
  });
  return frames;
}

struct link_end {
  explicit link_end(link_limits limits = small_limits()) : link(incarnation{1}, incarnation{2}, {}, limits) {}

  void take(frame incoming, link_time now) {
    if (std::optional<std::string> whole = link.receive(std::move(incoming), now))
      received.push_back(*whole);
  }

  reliable_link link;
  std::vector<std::string> sent;
  std::vector<std::string> received;
  std::multimap<link_time, frame> coming;
};

/// One step of `from` on a socket that refuses, loses, repeats and reorders frames.
void step_on_a_bad_socket(link_end& from, link_end& to, link_time now, std::mt19937_64& random) {
  if (from.sent.size() < 50 && random() % 4 == 0) {
    from.sent.emplace_back(random() % 40, static_cast<char>('a' + from.sent.size()));
    from.link.send(from.sent.back());
  }
  from.link.flush(now, [&](const frame& outgoing) {
    const std::uint64_t fate = random() % 20;
    const int copies = fate < 3 ? 0 : fate == 3 ? 2 : 1;
    for (int copy = 0; copy < copies; ++copy)
      to.coming.emplace(now + (random() % 10 == 0 ? 300ms : 1ms), outgoing);
    return fate > 1;
  });
  while (!from.coming.empty() && from.coming.begin()->first <= now)
    from.take(std::move(from.coming.extract(from.coming.begin()).mapped()), now);
}

TEST(reliable_link, delivers_each_message_once_and_in_order_whatever_the_socket_does) {
  for (std::uint64_t seed = 1; seed <= 50; ++seed) {
    std::mt19937_64 random{seed};
    link_end a;
    link_end b;
    const auto settled = [](const link_end& end) {
      return end.received.size() == 50 && end.link.backlog_bytes() == 0;
    };
    for (link_time now; !settled(a) || !settled(b); now += 50ms) {
      ASSERT_LT(now, link_time{1h}) << "seed " << seed;
      step_on_a_bad_socket(a, b, now, random);
      step_on_a_bad_socket(b, a, now, random);
    }
    ASSERT_EQ(b.received, a.sent) << "seed " << seed;
    ASSERT_EQ(a.received, b.sent) << "seed " << seed;
  }
}

TEST(reliable_link, stops_at_its_window_until_the_peer_acknowledges) {
  link_end a;
  link_end b;
  a.link.send(std::string(100, 'x'));
  const std::vector<frame> first = flushed(a.link, {});
  EXPECT_EQ(first.size(), 8U);
  EXPECT_TRUE(flushed(a.link, {}).empty());
  EXPECT_EQ(a.link.backlog_bytes(), 100U);

  for (const frame& each : first)
    b.take(each, {});
  a.take(flushed(b.link, {}).at(0), {});
  EXPECT_EQ(a.link.backlog_bytes(), 36U);
  for (const frame& each : flushed(a.link, {}))
    b.take(each, {});
  EXPECT_EQ(b.received, std::vector{std::string(100, 'x')});
}

TEST(reliable_link, resends_ever_more_rarely_to_a_silent_peer) {
  link_end a;
  a.link.send("x");
  std::vector<link_time::duration> sent_at;
  for (link_time now; now < link_time{25s}; now += 1s)
    if (flushed(a.link, now).at(0).sequence == 1)
      sent_at.push_back(now.time_since_epoch());
  EXPECT_EQ(sent_at, (std::vector<link_time::duration>{0s, 1s, 3s, 7s, 15s, 23s}));
}

TEST(reliable_link, heartbeats_end_a_silence_and_its_own_stall_does_not_count_as_one) {
  link_end a;
  link_end b;
  for (link_time now; now <= link_time{2s}; now += 100ms)
    flushed(a.link, now);
  EXPECT_EQ(a.link.silence(), 2s);
  flushed(a.link, link_time{1h});
  EXPECT_LT(a.link.silence(), 3s);

  a.take(flushed(b.link, link_time{1h}).at(0), link_time{1h});
  EXPECT_EQ(a.link.silence(), 0s);
  EXPECT_TRUE(a.received.empty());
}

TEST(reliable_link, neither_sends_nor_collects_a_message_over_its_limit) {
  link_end strict;
  EXPECT_THROW(strict.link.send(std::string(101, 'x')), run_error);

  link_limits generous;
  generous.piece_bytes = 60;
  link_end lax{generous};
  lax.link.send(std::string(150, 'x'));
  lax.link.send("next");
  for (const frame& each : flushed(lax.link, {}))
    strict.take(each, {});
  EXPECT_EQ(strict.received, std::vector<std::string>{"next"});
}

} // namespace
} // namespace tokenwarp
