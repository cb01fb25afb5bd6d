#include "runtime/engines/choice/probe.hpp"
#include "runtime/engines/timewarp/throttle.hpp"
#include "runtime/partition/placement.hpp"
#include "runtime/statistics/conclude.hpp"
#include "tests/actors/sample_nets.hpp"
#include "tests/runtime/engines/scheduled_run.hpp"
#include "tests/support/random_net.hpp"

#include <fmt/core.h>

namespace tokenwarp {
namespace {

/// Stations with every kind of delay, most of them undisturbed. That is where lookahead is largest, and
/// where messages go ahead of their firings.
std::string random_line(std::uint64_t seed) {
  std::mt19937_64 random{seed};
  const auto one_of = [&](std::initializer_list<const char*> choices) {
    return choices.begin()[random() % choices.size()];
  };
  const std::uint64_t stations = 3 + random() % 8;
  std::string text = fmt::format("resolution {}\n", one_of({"1e-9", "0.1"}));
  for (std::uint64_t at = 0; at < stations; ++at) {
    const std::uint64_t other = random() % stations;
    const std::string timing = fmt::format(
        "{} {}",
        one_of({"after", "after", "hold", "servers 1; hold", "servers 2; after", "memory age; after"}),
        one_of({"1", "1", "0.5", "uniform(0.5, 2)", "exponential(rate = 2)", "erlang(k = 2, mean = 1)",
                "integer(0, 2)", "exponential(rate = 2) + 0.2"}));
    const std::string extra = fmt::format(fmt::runtime(one_of({"", "", "", "", "", "inhibit q[{}] * 3",
                                                               "when #q[{}] < 4", "put done", "put tag: 1"})),
                                          other);
    text += fmt::format("transition t{} {{ take q[{}]; {}; put q[{}]\n{} }}\n", at, at, timing,
                        (at + 1) % stations, extra);
    if (random() % 6 == 0)
      text += fmt::format("transition rival{} {{ take q[{}] * 2; {}; put q[{}] * 2 }}\n", at, at,
                          one_of({"after 0.7", "after exponential(rate = 1)", "hold 0.3"}), other);
  }
  return text +
         fmt::format("place q[i < {}] = {}\nplace done; place tag: int\n", stations, 1 + random() % 2) +
         "transition untag { take tag: x; hold uniform(0.1, 3); put total: x + integer(0, 9) }\n"
         "place total: int\ntransition sum { take total: x }\nmeasure sums = observe(sum, x)\n";
}

std::string ring_with(const std::string& clauses, int stations = 200) {
  return fmt::format("place q[i < {0}] = 2\ntransition t[i < {0}] {{ take q[i]; {1}; put q[(i + 1) % {0}] }}",
                     stations, clauses);
}

class every_protocol : public testing::TestWithParam<protocol_variant> {
protected:
  coverage check(std::string (*make_net)(std::uint64_t), std::uint64_t count) {
    coverage reached;
    for (const std::uint64_t seed : seeds(count)) {
      test_job job{make_net(seed), 30, seed % 4 == 0 ? trace_level::none : trace_level::firings};
      job.settings.seed = seed;
      GetParam().apply_to(job.settings);
      const mover moves =
          GetParam().order == protocol::timewarp && seed % 2 == 0 ? mover::chance : mover::nobody;
      EXPECT_TRUE(agree(job.sequential(), run_scheduled(job, draw_shape(seed, moves), seed, reached)))
          << replay_hint(seed) << '\n'
          << job.file.bytes;
      if (HasFailure())
        break;
    }
    return reached;
  }

  static void expect_it_was_at_work(const coverage& reached) {
    if (std::getenv("TOKENWARP_TEST_SEED") != nullptr || HasFailure())
      return;
    const bool is_optimistic = GetParam().order == protocol::timewarp;
    EXPECT_GT(reached.overtakings, 0U);
    EXPECT_EQ(reached.counts.rollbacks > 0, is_optimistic);
    EXPECT_EQ(reached.counts.null_messages > 0, !is_optimistic);
    EXPECT_EQ(reached.counts.windows > 0, !is_optimistic);
    EXPECT_EQ(reached.counts.reused_messages > 0, GetParam().cancels == cancellation::lazy);
    EXPECT_EQ(reached.counts.throttled > 0, GetParam().throttles);
  }
};

TEST_P(every_protocol, gives_the_sequential_trace_result_and_error_of_random_nets) {
  expect_it_was_at_work(check(random_net, 60));
}

TEST_P(every_protocol, gives_the_sequential_run_of_random_lines_with_lookahead) {
  expect_it_was_at_work(check(random_line, 120));
}

TEST_P(every_protocol, follows_a_hub_that_changes) {
  test_job job{rush_hour_net(24, 1), 3};
  GetParam().apply_to(job.settings);
  const observed_run wanted = job.sequential();
  coverage reached;
  for (const std::uint64_t seed : seeds(3))
    ASSERT_TRUE(agree(wanted, run_scheduled(job, draw_shape(seed), seed, reached))) << replay_hint(seed);
}

TEST_P(every_protocol, takes_the_same_samples_and_stops_at_the_same_decision) {
  test_job job{ring_with("after exponential(rate = 1)", 4) + "\nmeasure first = mean(#q[0])\n"
                                                             "measure seen = observe(t[*], #q[1])",
               1e6, trace_level::none};
  job.settings.statistics = {.warmup = job.model.scale.to_ticks(5),
                             .precision = 0.2,
                             .first_decision = job.model.scale.to_ticks(20),
                             .series_step = job.model.scale.to_ticks(0.5)};
  const run_result wanted =
      conclude(job.model, job.settings, run_sequential(job.model, job.units, job.settings).totals);
  ASSERT_EQ(wanted.reason, end_reason::precision);
  GetParam().apply_to(job.settings);
  for (const std::uint64_t seed : seeds(4)) {
    simulated_cluster cluster{job.model, job.units, job.settings, draw_shape(seed), seed};
    EXPECT_TRUE(conclude(job.model, job.settings, cluster.run({}).totals) == wanted) << replay_hint(seed);
  }
}

INSTANTIATE_TEST_SUITE_P(seeded, every_protocol, testing::ValuesIn(protocol_variants),
                         [](const auto& each) { return std::string{each.param.name}; });

/// Cut into two halves, with every short cut in use.
execution_counts counts_in_halves(const std::string& text, double until, protocol order) {
  test_job job{text, until, trace_level::none};
  job.settings.order = order;
  simulated_cluster cluster{job.model,
                            job.units,
                            job.settings,
                            {{2}, {}, mover::nobody, place_units(job.model, job.units, 1, 2)},
                            1};
  const observed_run seen =
      job.observe([&](const run_observers& observers) { return cluster.run(observers); });
  EXPECT_TRUE(agree(job.sequential(), seen));
  return seen.counts;
}

TEST(conservative, needs_nothing_but_null_messages_where_delays_have_a_minimum) {
  // The guard leaves no timer sure to ring, so only the least delay counts.
  const execution_counts counts =
      counts_in_halves(ring_with("when #q[i] % 100 < 99; after uniform(1, 2)"), 100, protocol::conservative);
  EXPECT_GT(counts.null_messages, 0U);
  EXPECT_EQ(counts.windows, 0U);
}

TEST(conservative, falls_back_on_the_global_minimum_where_there_is_no_lookahead) {
  EXPECT_GT(counts_in_halves(ring_with("when #q[i] % 100 < 99; after exponential(rate = 1)"), 5,
                             protocol::conservative)
                .windows,
            0U);
}

TEST(conservative, does_not_creep_through_empty_time_by_a_tiny_lookahead) {
  const execution_counts counts = counts_in_halves(R"(
    place a = 1; place b
    transition there { take a; when #a % 9 < 8; after 1e-9 + exponential(mean = 1000); put b }
    transition back { take b; when #b % 9 < 8; after 1e-9 + exponential(mean = 1000); put a }
  )",
                                                   1e5, protocol::conservative);
  EXPECT_LT(counts.null_messages, 100 * counts.processed);
}

TEST(window, is_as_wide_as_the_least_delay) {
  const execution_counts counts =
      counts_in_halves(ring_with("when #q[i] % 100 < 99; after uniform(1, 2)"), 100, protocol::window);
  EXPECT_GT(counts.windows, 20U);
  EXPECT_LT(counts.windows, 300U);
}

TEST(window, holds_many_events_when_exponential_delays_can_be_drawn_ahead) {
  const execution_counts counts =
      counts_in_halves(ring_with("after exponential(rate = 1)"), 100, protocol::window);
  EXPECT_GT(counts.processed, 30 * counts.windows);
}

TEST(conservative, runs_both_halves_of_a_closed_line_at_once_though_all_its_stages_tie) {
  for (const std::string timing : {"after 1", "hold 1"}) {
    const test_job job{"place q[i < 2000] = 1\ntransition t[i < 2000] { take q[i]; " + timing +
                           "; put q[(i + 1) % 2000] }",
                       far_away};
    const probe_findings found = probe(compile_units(job.model, job.units, job.settings.cuts), job.settings,
                                       place_units(job.model, job.units, 1, 2), 2, 100'000);
    // In the order of keys the halves take turns, unless their messages go ahead.
    EXPECT_LT(found.serial_firings, found.firings * 6 / 10) << timing;
  }
}

TEST(window, skips_empty_time) {
  const execution_counts counts = counts_in_halves(R"(
    place a = 1; place b
    transition there { take a; after 1e6; put b }
    transition back { take b; after 1e-6; put a }
  )",
                                                   1e8, protocol::window);
  EXPECT_LT(counts.windows, 10 * counts.processed);
}

TEST(conservative, keeps_a_source_within_reach_of_a_worker_that_lags) {
  test_job job{"place a\ntransition feed { after 1; put a }\ntransition use { take a }", far_away};
  job.settings.order = protocol::conservative;
  const std::vector owners{worker_id{0}, worker_id{1}};
  const auto source = make_worker_engine(compile_units(job.model, job.units, job.settings.cuts), job.settings,
                                         {worker_id{0}, 2, owners});
  source->adopt(unit_id{0});
  committed_news unread;
  source->commit(event_key{job.model.scale.to_ticks(1e6)}, unread);
  int turns = 0;
  while (source->advance(1000) == worker_state::busy && turns < 10'000)
    ++turns;
  EXPECT_GT(source->counts().processed, 1000U);
  EXPECT_LT(source->counts().processed, optimism_limits{}.most_window_words * 3 / 2);
  EXPECT_TRUE(source->wants_gvt());
}

/// What the worker of `grow` sends to that of `use` in 1,000 firings, each of which makes the list longer.
std::size_t words_sent_beside_a_list(protocol order, std::string_view type, std::string_view token) {
  test_job job{fmt::format("param none: [int] = []; place list: [int] = [none]; place out{}\n"
                           "transition grow {{ take list: l; after 1; put list: [1, ...l]; put out{} }}\n"
                           "transition use {{ take out{}; after 1 }}",
                           type, token, type.empty() ? "" : ": x"),
               1000};
  job.settings.order = order;
  const std::vector owners{worker_id{0}, worker_id{1}};
  const auto source = make_worker_engine(compile_units(job.model, job.units, job.settings.cuts), job.settings,
                                         {worker_id{0}, 2, owners});
  source->adopt(unit_id{0});
  committed_news unread;
  if (order != protocol::timewarp)
    source->commit(event_key{job.model.scale.to_ticks(1000)}, unread);
  for (int turn = 0; turn < 2000; ++turn)
    source->advance(1000);
  EXPECT_EQ(source->counts().processed, 1000U);
  std::vector<batch> sent;
  source->take_batches(sent);
  std::size_t words = 0;
  for (const batch& each : sent)
    words += each.words.size();
  return words;
}

TEST(message, carries_a_list_only_to_the_unit_that_gets_it) {
  for (const protocol order : {protocol::timewarp, protocol::conservative}) {
    EXPECT_LT(words_sent_beside_a_list(order, "", ""), 50'000U);
    EXPECT_LT(words_sent_beside_a_list(order, ": [int]", ": [7]"), 50'000U);
    EXPECT_GT(words_sent_beside_a_list(order, ": [int]", ": l"), 1'000'000U);
  }
}

TEST(throttle, lets_an_event_go_the_less_often_the_further_it_lies_past_the_forecast) {
  throttle gate;
  EXPECT_EQ(gate.judge(1'000'000), throttle::verdict::free);
  ticks clock = 0;
  for (int arrival = 0; arrival < 100; ++arrival)
    gate.note_arrival(worker_id{1}, clock += arrival % 2 == 0 ? 800 : 1200);
  const auto goes = [&](ticks ahead) {
    int count = 0;
    for (int draw = 0; draw < 1000; ++draw)
      count += gate.judge(clock + ahead) <= throttle::verdict::go ? 1 : 0;
    return count;
  };
  EXPECT_EQ(goes(400), 1000);
  EXPECT_GT(goes(850), 700);
  EXPECT_NEAR(goes(1010), 500, 100);
  EXPECT_LT(goes(1200), 300);
  EXPECT_EQ(gate.judge(clock + 5000), throttle::verdict::wait);
  // The channel has stayed silent.
  gate.note_gvt(clock + 5000);
  EXPECT_EQ(gate.judge(clock + 5000), throttle::verdict::free);
}

} // namespace
} // namespace tokenwarp
