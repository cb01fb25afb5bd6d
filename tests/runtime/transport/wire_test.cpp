#include "runtime/transport/wire.hpp"

#include "runtime/cluster/parts.hpp"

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

epoch_order small_order() {
  const job_spec spec{{"caf\xe9.tw", std::string{"\0\xff", 2}},
                      {{{"n", "3"}}, {"m = mean(#p)"}, "second"},
                      {77, ~word{0}, 3, 9, 11, trace_level::firings_and_arrivals, short_cuts::eager, false}};
  return {epoch_id{4}, "job", spec, 1, {2, 3}, true, true};
}

TEST(wire, a_parcel_keeps_its_batches_and_its_token) {
  gvt_token token;
  token.request = {wave::abort, 9, long_key()};
  token.gathered.report = {-4, event_key::infinity(), fault{long_key(), unit_id{2}, 1, "not UTF-8: \xff"}};
  token.gathered.committed.trace = {
      {long_key(), unit_id{4}, phase::end, transition_id{6}, "x = 1", ~word{0}, 8}};
  const parcel got = round_trip(parcel{{{worker_id{1}, worker_id{2}, 3, {0, ~word{0}}}}, token});

  const batch& first = got.batches.at(0);
  EXPECT_EQ(std::tuple(first.from, first.to, first.round), std::tuple(worker_id{1}, worker_id{2}, 3U));
  EXPECT_EQ(first.words, (std::vector<word>{0, ~word{0}}));
  const auto fields = [](const gvt_token& t) {
    const trace_entry& e = t.gathered.committed.trace.at(0);
    return std::tie(t.request.kind, t.request.round, t.request.gvt, t.gathered.report.in_flight,
                    t.gathered.report.least, t.gathered.report.first_fault, e.key, e.unit, e.what,
                    e.transition, e.binding, e.firing_id, e.sequence);
  };
  EXPECT_TRUE(fields(got.token.value()) == fields(token));
}

TEST(wire, a_progress_note_keeps_its_reading) {
  progress_note note;
  note.reading = {7, {{1, 2, 3, 4, 5, {6, 7, 8}, {9, 10, 11}, 12, 13, 14.5, 15.5, 16.5, 17.5}, {}}};
  note.reading.rounds.add(0.02);
  EXPECT_EQ(round_trip(note).reading, note.reading);
}

TEST(wire, what_is_absent_stays_absent) {
  EXPECT_FALSE(round_trip(parcel{}).token);
  const gvt_token token = round_trip(parcel{{}, gvt_token{}}).token.value();
  EXPECT_FALSE(token.request.gvt);
  EXPECT_FALSE(token.gathered.report.first_fault);
  EXPECT_EQ(round_trip(progress_note{}).committed_clock, 0);
}

TEST(wire, an_epoch_order_keeps_all_that_a_node_needs) {
  const auto fields = [](const epoch_order& order) {
    const auto& [file, options, settings, study] = order.spec;
    return std::tuple{
        std::tuple{order.epoch, order.job, order.node, order.workers_of_node, order.places, order.resumes},
        std::tuple{file.name, file.bytes, options.settings.at(0).name, options.settings.at(0).value,
                   options.measures, options.net_name},
        std::tuple{settings.horizon, settings.seed, settings.replication, settings.max_instant_firings,
                   settings.trace, settings.cuts, settings.balances}};
  };
  EXPECT_TRUE(fields(round_trip(small_order())) == fields(small_order()));
}

TEST(wire, a_job_keeps_its_limits_if_they_are_in_range) {
  const auto after_sending = [](const load_limits& limits) {
    epoch_order order = small_order();
    order.spec.options.limits = limits;
    return round_trip(order).spec.options.limits;
  };
  EXPECT_EQ(after_sending({1, 2, 3, 4, 5, 6}), (load_limits{1, 2, 3, 4, 5, 6}));
  // A field that is 0 is absent.
  EXPECT_EQ(after_sending({0, 0, 0, 0, 0, 0}), load_limits{});
  epoch_order too_deep = small_order();
  too_deep.spec.options.limits.max_nesting = 1'000'000;
  EXPECT_FALSE(decode_message(encode(message{too_deep})));
}

TEST(wire, a_record_keeps_how_a_job_has_fared) {
  job_record record{3, {"id", "a.tw", job_state::failed, 4, 0.5, 6, 7}, {{}, 8, 9, {"why", true}}};
  record.result.outcome.counts.migrations = 10;
  record.result.outcome.simulate_seconds = 1.5;
  const auto fields = [](const job_record& r) {
    const auto& [outcome, nodes, workers, failure] = r.result;
    return std::tuple{r.number,
                      r.status.id,
                      r.status.model,
                      r.status.state,
                      r.status.committed_clock,
                      r.status.progress,
                      r.status.recoveries,
                      r.status.checkpoints,
                      outcome.counts.migrations,
                      outcome.simulate_seconds,
                      nodes,
                      workers,
                      failure.message,
                      failure.bad_model};
  };
  EXPECT_TRUE(fields(decode_record(encode_record(record))) == fields(record));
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
  for (const tally_part& part : split_tally(epoch_id{1}, whole, 3)) {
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
  epoch_order order = small_order();
  // Without the epoch, which is a field of its own behind the body.
  order.epoch = {};
  const std::string bytes = encode(message{order});
  for (std::size_t size = 0; size < bytes.size(); ++size)
    EXPECT_FALSE(decode_message(std::string_view{bytes}.substr(0, size))) << size;

  order.node = 2;
  EXPECT_FALSE(decode_message(encode(message{order})));
  order = small_order();
  order.workers_of_node.push_back(0);
  EXPECT_FALSE(decode_message(encode(message{order})));
  order = small_order();
  order.spec.settings.horizon = never;
  EXPECT_FALSE(decode_message(encode(message{order})));
  EXPECT_FALSE(decode_message(encode(message{node_hello{1, "idle", 0}})));
}

TEST(endpoint, survives_a_command_line) {
  const endpoint where{"127.0.0.1:4567", incarnation{~std::uint64_t{0}}};
  EXPECT_EQ(parse_endpoint(to_text(where)), where);
  for (const char* text : {"", "127.0.0.1:4567", "127.0.0.1/5", "127.0.0.1:4567/", "127.0.0.1:4567/5x"})
    EXPECT_FALSE(parse_endpoint(text)) << text;
}

} // namespace
} // namespace tokenwarp
