#include "runtime/transport/wire.hpp"

#include <gtest/gtest.h>

namespace tokenwarp {
namespace {

template <class Message>
Message round_trip(Message sent) {
  return std::get<Message>(decode_message(encode(message{std::move(sent)})).value());
}

event_key long_key() {
  event_key key{-1};
  key.path = {1, 2, 3, 4, 5, ~word{0}};
  return key;
}

job_order small_job() {
  job_order job;
  job.file = {"caf\xe9.tw", std::string{"\0\xff", 2}};
  job.options = {{{"n", "3"}}, {"m = mean(#p)"}, "second"};
  job.settings = {77, ~word{0}, 3, 9, trace_level::firings_and_arrivals, short_cuts::eager};
  job.node = 1;
  job.workers_per_node = 2;
  job.nodes = {{"127.0.0.1:1", incarnation{5}}, {"127.0.0.1:2", incarnation{6}}};
  job.owners = {worker_id{3}, worker_id{0}};
  return job;
}

TEST(wire, a_parcel_keeps_its_batches_and_its_token) {
  gvt_token token;
  token.request = {wave::abort, 9, long_key()};
  token.gathered.report = {-4, event_key::infinity(), fault{long_key(), unit_id{2}, 1, "not UTF-8: \xff"}};
  token.gathered.trace = {{long_key(), unit_id{4}, phase::end, transition_id{6}, "x = 1", ~word{0}, 8}};
  const parcel got = round_trip(parcel{{{worker_id{1}, worker_id{2}, 3, {0, ~word{0}}}}, token});

  const batch& first = got.batches.at(0);
  EXPECT_EQ(std::tuple(first.from, first.to, first.round), std::tuple(worker_id{1}, worker_id{2}, 3U));
  EXPECT_EQ(first.words, (std::vector<word>{0, ~word{0}}));
  const auto fields = [](const gvt_token& t) {
    const trace_entry& e = t.gathered.trace.at(0);
    return std::tie(t.request.kind, t.request.round, t.request.gvt, t.gathered.report.in_flight,
                    t.gathered.report.least, t.gathered.report.first_fault, e.key, e.unit, e.what,
                    e.transition, e.binding, e.firing_id, e.sequence);
  };
  EXPECT_TRUE(fields(got.token.value()) == fields(token));
}

TEST(wire, what_is_absent_stays_absent) {
  EXPECT_FALSE(round_trip(parcel{}).token);
  const gvt_token token = round_trip(parcel{{}, gvt_token{}}).token.value();
  EXPECT_FALSE(token.request.gvt);
  EXPECT_FALSE(token.gathered.report.first_fault);
  EXPECT_EQ(round_trip(progress_note{0}).committed_clock, 0);
}

TEST(wire, a_job_keeps_all_that_a_node_needs) {
  const auto fields = [](const job_order& j) {
    return std::tuple{j.file.name,
                      j.file.bytes,
                      j.options.settings.at(0).name,
                      j.options.settings.at(0).value,
                      j.options.measures,
                      j.options.net_name,
                      j.settings.horizon,
                      j.settings.seed,
                      j.settings.replication,
                      j.settings.max_instant_firings,
                      j.settings.trace,
                      j.settings.cuts,
                      j.node,
                      j.workers_per_node,
                      j.nodes,
                      j.owners};
  };
  EXPECT_TRUE(fields(round_trip(small_job())) == fields(small_job()));
}

TEST(wire, the_parts_of_a_tally_merge_to_the_whole) {
  tally whole;
  for (std::uint32_t i = 0; i < 7; ++i) {
    whole.places.push_back({place_id{i}, i, 2 * i, (wide_int{1} << 100) - i});
    whole.transitions.push_back({transition_id{i}, 3 * i});
  }
  whole.monitors.push_back({1, -0.1, never});
  whole.observed.emplace_back().add(2.5);
  whole.digest = ~word{0};
  whole.last_firing = 12;
  whole.alive = true;

  tally got;
  for (const tally_part& part : split_tally(whole, 3)) {
    EXPECT_LE(std::max(part.totals.places.size(), part.totals.transitions.size()), 3U);
    got.merge(round_trip(part).totals);
  }
  EXPECT_TRUE(std::ranges::equal(got.places, whole.places, [](const auto& a, const auto& b) {
    return a.place == b.place && a.count == b.count && a.max == b.max && a.area == b.area;
  }));
  EXPECT_TRUE(std::ranges::equal(got.transitions, whole.transitions, [](const auto& a, const auto& b) {
    return a.transition == b.transition && a.firings == b.firings;
  }));
  const tally::monitor_total& monitor = got.monitors.at(0);
  EXPECT_EQ(std::tuple(monitor.monitor, monitor.area, monitor.first), std::tuple(1U, -0.1, never));
  EXPECT_EQ(std::tie(got.digest, got.last_firing, got.alive),
            std::tie(whole.digest, whole.last_firing, whole.alive));
  std::vector<word> packed_whole;
  std::vector<word> packed_got;
  whole.observed.at(0).pack(packed_whole);
  got.observed.at(0).pack(packed_got);
  EXPECT_EQ(packed_got, packed_whole);
}

TEST(wire, a_truncated_or_impossible_message_is_refused) {
  const std::string bytes = encode(message{small_job()});
  for (std::size_t size = 0; size < bytes.size(); ++size)
    EXPECT_FALSE(decode_message(std::string_view{bytes}.substr(0, size))) << size;

  job_order job = small_job();
  job.owners.push_back(worker_id{4});
  EXPECT_FALSE(decode_message(encode(message{job})));
  job = small_job();
  job.node = 2;
  EXPECT_FALSE(decode_message(encode(message{job})));
}

TEST(endpoint, survives_a_command_line) {
  const endpoint where{"127.0.0.1:4567", incarnation{~std::uint64_t{0}}};
  EXPECT_EQ(parse_endpoint(to_text(where)), where);
  for (const char* text : {"", "127.0.0.1:4567", "127.0.0.1/5", "127.0.0.1:4567/", "127.0.0.1:4567/5x"})
    EXPECT_FALSE(parse_endpoint(text)) << text;
}

} // namespace
} // namespace tokenwarp
