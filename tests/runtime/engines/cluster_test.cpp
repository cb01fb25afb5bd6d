#include "runtime/partition/placement.hpp"
#include "tests/actors/sample_nets.hpp"
#include "tests/runtime/engines/causality_audit.hpp"
#include "tests/runtime/engines/scheduled_run.hpp"
#include "tests/support/random_net.hpp"

#include <set>

namespace tokenwarp {
namespace {

/// After Knoke et al., figure 5: T2 outranks T3 but waits behind T1, so T5 never fires.
constexpr auto transitivity = R"(
  place start = 1
  place p1; place p2; place p3; place early; place late
  transition T0 { take start; after exponential(rate = 1); put p1; put p3 }
  transition T1 { take p1; priority 1; put p2 }
  transition T2 { take p2; priority 3; put late }
  transition T3 { take p3; priority 2; put early }
  transition T5 { take late; inhibit early; priority 9 }
  transition T6 { take late; take early; priority 8; put start }
)";

void expect_optimism_was_tested(const coverage& reached) {
  if (std::getenv("TOKENWARP_TEST_SEED") != nullptr)
    return;
  EXPECT_GT(reached.counts.rollbacks, 0U);
  EXPECT_GT(reached.counts.rolled_back, 0U);
  EXPECT_GT(reached.counts.anti_messages, 0U);
  EXPECT_GT(reached.overtakings, 0U);
  EXPECT_GT(reached.repeated_waves, 0U);
}

void expect_migration_was_tested(const coverage& reached) {
  if (std::getenv("TOKENWARP_TEST_SEED") != nullptr)
    return;
  EXPECT_GT(reached.counts.migrations, 0U);
  EXPECT_GT(reached.counts.forwarded, 0U);
  EXPECT_GT(reached.counts.forwarded_antis, 0U);
}

/// Goes on from `saved` for one epoch. Returns nothing if that was given up for a newer `saved`.
std::optional<run_outcome> run_epoch(const test_job& job, std::mt19937_64& random, run_observers observers,
                                     std::optional<snapshot>& saved, coverage& reached) {
  const std::optional<snapshot> start = saved;
  const snapshot* from = start ? &*start : nullptr;
  run_settings settings = with_short_cuts(job.settings, random());
  protocol_variants[random() % protocol_variants.size()].apply_to(settings);
  const std::uint64_t odds = std::uint64_t{1} << random() % 10;
  observers.wants_checkpoint = [&] { return random() % odds == 0; };
  observers.checkpoint = [&](const snapshot& whole) {
    if (random() % 3 != 0)
      return;
    saved = whole;
    throw run_cancelled{};
  };
  try {
    if (start && random() % 8 == 0) {
      ++reached.sequential_restarts;
      return run_sequential(job.model, job.units, settings, observers, from);
    }
    const cluster_shape shape =
        draw_shape(random(), settings.order == protocol::timewarp ? mover::chance : mover::nobody);
    return simulated_cluster{job.model, job.units, settings, shape, random(), from}.run(observers);
  } catch (const run_cancelled&) {
    ++reached.restarts;
    return std::nullopt;
  }
}

/// Takes checkpoints at random, and goes on from some of them on another cluster, with another protocol
/// and other short cuts.
observed_run run_in_epochs(const test_job& job, std::uint64_t seed, coverage& reached) {
  std::mt19937_64 random{seed};
  try {
    return job.observe([&](const run_observers& observers) {
      for (std::optional<snapshot> saved;;)
        if (std::optional<run_outcome> outcome = run_epoch(job, random, observers, saved, reached))
          return std::move(*outcome);
    });
  } catch (const std::logic_error& broken) {
    return {std::nullopt, broken.what(), {}, {}};
  }
}

coverage check_random_nets(trace_level trace, mover moves = mover::nobody) {
  coverage reached;
  for (const std::uint64_t seed : seeds(200)) {
    test_job job{random_net(seed), 30, trace};
    job.settings.seed = seed;
    EXPECT_TRUE(agree(job.sequential(), run_scheduled(job, draw_shape(seed, moves), seed, reached)))
        << replay_hint(seed) << '\n'
        << job.file.bytes;
    if (testing::Test::HasFailure())
      return reached;
  }
  expect_optimism_was_tested(reached);
  return reached;
}

TEST(cluster, gives_the_sequential_trace_result_and_error_under_any_schedule) {
  check_random_nets(trace_level::firings);
}

TEST(cluster, gives_the_sequential_result_and_error_without_a_trace) {
  check_random_nets(trace_level::none);
}

TEST(migration, at_random_changes_no_trace_result_or_error) {
  expect_migration_was_tested(check_random_nets(trace_level::firings, mover::chance));
}

TEST(migration, of_the_readers_of_a_changing_hub_changes_nothing) {
  const test_job job{rush_hour_net(24, 1), 4};
  const observed_run wanted = job.sequential();
  coverage reached;
  for (const std::uint64_t seed : seeds(12))
    ASSERT_TRUE(agree(wanted, run_scheduled(job, draw_shape(seed, mover::chance), seed, reached)))
        << replay_hint(seed);
  expect_migration_was_tested(reached);
}

TEST(migration, by_the_balancer_spreads_a_busy_district_and_changes_nothing) {
  const test_job job{rush_hour_net(300, 4), 8, trace_level::none};
  const observed_run wanted = job.sequential();
  for (const std::vector<std::uint32_t>& workers_of_node : {std::vector{2U}, std::vector{1U, 2U}}) {
    const cluster_shape shape{workers_of_node,
                              {1 << 12, 1 << 12},
                              mover::balancer,
                              place_units(job.model, job.units, workers_of_node)};
    coverage reached;
    EXPECT_TRUE(agree(wanted, run_scheduled(job, shape, 3, reached)));
    EXPECT_GT(reached.counts.migrations, 50U);
  }
}

TEST(checkpoints, resume_on_any_engine_and_cluster_without_a_gap_or_repeat) {
  coverage reached;
  for (const std::uint64_t seed : seeds(200)) {
    test_job job{random_net(seed), 30};
    job.settings.seed = seed;
    ASSERT_TRUE(agree(job.sequential(), run_in_epochs(job, seed, reached))) << replay_hint(seed) << '\n'
                                                                            << job.file.bytes;
  }
  if (std::getenv("TOKENWARP_TEST_SEED") == nullptr) {
    EXPECT_GT(reached.restarts, 100U);
    EXPECT_GT(reached.sequential_restarts, 0U);
  }
}

TEST(decisions, stop_a_run_at_the_same_point_through_migrations_and_restarts) {
  coverage reached;
  std::set<end_reason> reasons;
  for (const std::uint64_t seed : seeds(40)) {
    test_job job{random_net(seed), 25};
    job.settings.seed = seed;
    job.settings.statistics.finds_warmup = seed % 2 == 0;
    job.settings.statistics.precision = 0.9;
    job.settings.statistics.first_decision = job.model.scale.to_ticks(3);
    job.settings.statistics.is_open_ended = true;
    const observed_run wanted = job.sequential();
    ASSERT_TRUE(agree(wanted, run_in_epochs(job, seed, reached))) << replay_hint(seed) << '\n'
                                                                  << job.file.bytes;
    if (wanted.result)
      reasons.insert(wanted.result->reason);
  }
  if (std::getenv("TOKENWARP_TEST_SEED") == nullptr) {
    EXPECT_TRUE(reasons.contains(end_reason::precision) && reasons.contains(end_reason::deadlock));
    EXPECT_GT(reached.restarts, 10U);
  }
}

TEST(token_limit, stops_at_the_same_firing_through_migrations_and_restarts) {
  coverage reached;
  std::uint64_t stopped_on_the_way = 0;
  for (const std::uint64_t seed : seeds(150)) {
    test_job job{random_net(seed), 30};
    job.settings.seed = seed;
    job.settings.max_tokens = static_cast<std::uint32_t>(4 + scramble(seed) % 30);
    const observed_run wanted = job.sequential();
    ASSERT_TRUE(agree(wanted, run_in_epochs(job, seed, reached))) << replay_hint(seed) << '\n'
                                                                  << job.file.bytes;
    if (wanted.error.find("--max-tokens") != std::string::npos && wanted.trace.size() > 10)
      ++stopped_on_the_way;
  }
  if (std::getenv("TOKENWARP_TEST_SEED") == nullptr) {
    EXPECT_GT(stopped_on_the_way, 5U);
  }
}

TEST(token_limit, adds_up_places_of_which_none_is_near_it) {
  test_job job{R"(
    place queue[i < 30]: int
    transition arrive[i < 30] { after exponential(rate = 1 + i / 10); put queue[i] * 50: i }
    transition serve[i < 30] { take queue[i]: n; after exponential(rate = 1); put queue[(i + 1) % 30]: n }
  )",
               1e6, trace_level::none};
  job.settings.max_tokens = 100'000;
  const observed_run wanted = job.sequential();
  EXPECT_NE(wanted.error.find("in place `queue[2"), std::string::npos) << wanted.error;
  coverage reached;
  for (const std::uint64_t seed : seeds(3)) {
    protocol_variants[2 * seed % protocol_variants.size()].apply_to(job.settings);
    ASSERT_TRUE(agree(wanted, run_scheduled(job, {{1, 2}}, seed, reached))) << replay_hint(seed);
  }
}

TEST(checkpoints, of_the_sequential_engine_resume_on_a_cluster) {
  const test_job job{rush_hour_net(100, 5), 25, trace_level::none};
  std::optional<snapshot> saved;
  run_observers keeper;
  keeper.wants_checkpoint = [&] { return !saved; };
  keeper.checkpoint = [&](const snapshot& whole) { saved = whole; };
  const observed_run wanted = job.observe(
      [&](const run_observers&) { return run_sequential(job.model, job.units, job.settings, keeper); });
  ASSERT_TRUE(saved);
  const cluster_shape shape{{2}, {}, mover::nobody, place_units(job.model, job.units, 1, 2)};
  simulated_cluster cluster{job.model, job.units, with_short_cuts(job.settings, 1), shape, 1, &*saved};
  EXPECT_TRUE(
      agree(wanted, job.observe([&](const run_observers& observers) { return cluster.run(observers); })));
}

TEST(cluster, ends_the_trace_at_the_error_that_commits) {
  const test_job job{R"(
    place left = 20
    place out: int
    place queue[i < 4] = 2
    transition serve[i < 4] { take queue[i]; after exponential(rate = 5); put queue[(i + 1) % 4] }
    transition down { take left; after 1; put out: 10 div (#left - 12) }
  )",
                     30};
  const observed_run wanted = job.sequential();
  ASSERT_NE(wanted.error.find("down"), std::string::npos);
  ASSERT_GT(wanted.trace.size(), 50U);
  coverage reached;
  for (const std::uint64_t seed : seeds(30))
    ASSERT_TRUE(agree(wanted, run_scheduled(job, draw_shape(seed), seed, reached))) << replay_hint(seed);
}

TEST(cluster, orders_an_instant_across_nodes_by_priority_and_cause) {
  const test_job job{transitivity, 100};
  const observed_run wanted = job.sequential();
  ASSERT_GT(wanted.trace.size(), 300U);
  coverage reached;
  for (const std::uint64_t seed : seeds(30))
    ASSERT_TRUE(agree(wanted, run_scheduled(job, draw_shape(seed), seed, reached))) << replay_hint(seed);
}

TEST(audit, vector_times_confirm_that_the_committed_order_respects_causality) {
  coverage reached;
  std::size_t arrivals = 0;
  for (const std::uint64_t seed : seeds(60)) {
    const test_job job{random_net(seed), 30, trace_level::firings_and_arrivals};
    const observed_run seen = run_scheduled(job, draw_shape(seed), seed, reached);
    ASSERT_TRUE(agree(job.sequential(), seen)) << replay_hint(seed);
    ASSERT_EQ(find_causality_violation(seen.trace, job.units.count), std::nullopt) << replay_hint(seed);
    arrivals += seen.trace.size() - firings_of(seen.trace).size();
  }
  EXPECT_GT(arrivals, 0U);
  expect_optimism_was_tested(reached);
}

class audit_of_a_corrupted_trace : public testing::Test {
protected:
  void SetUp() override {
    coverage reached;
    trace = run_scheduled(job, {{2, 2}}, 1, reached).trace;
    ASSERT_FALSE(violated());
  }

  [[nodiscard]] bool violated() const { return find_causality_violation(trace, job.units.count).has_value(); }

  /// The first firing of the transition that was declared at this position.
  auto firing(std::uint32_t transition) {
    return std::ranges::find_if(trace, [&](const trace_entry& entry) {
      return entry.what == phase::fire && entry.transition == transition_id{transition};
    });
  }

  test_job job{transitivity, 20, trace_level::firings_and_arrivals};
  std::vector<trace_entry> trace;
};

TEST_F(audit_of_a_corrupted_trace, catches_a_firing_before_its_cause_in_another_unit) {
  // Ordering by priority alone would put T2 before T1, whose token it takes.
  std::rotate(firing(1), firing(2), firing(2) + 1);
  EXPECT_TRUE(violated());
}

TEST_F(audit_of_a_corrupted_trace, catches_a_unit_that_processed_its_events_in_another_order) {
  const auto first = firing(0);
  const auto next =
      std::find_if(first + 1, trace.end(), [&](const trace_entry& e) { return e.unit == first->unit; });
  std::swap(first->sequence, next->sequence);
  EXPECT_TRUE(violated());
}

TEST_F(audit_of_a_corrupted_trace, catches_an_arrival_whose_firing_never_committed) {
  trace.erase(firing(1));
  EXPECT_TRUE(violated());
}

TEST_F(audit_of_a_corrupted_trace, lets_concurrent_firings_change_places) {
  // T3 and T1 both follow T0, and neither hears of the other.
  const auto earlier = firing(3);
  const auto later = firing(1);
  ASSERT_LT(earlier, later);
  std::rotate(earlier, later, later + 1);
  EXPECT_FALSE(violated());
}

} // namespace
} // namespace tokenwarp
