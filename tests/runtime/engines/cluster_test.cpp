#include "model/base/hash.hpp"
#include "tests/runtime/engines/causality_audit.hpp"
#include "tests/runtime/engines/observed_run.hpp"
#include "tests/runtime/engines/simulated_cluster.hpp"
#include "tests/support/random_net.hpp"

#include <array>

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

/// The seeds 1, 2, ..., or only the one in TOKENWARP_TEST_SEED.
std::vector<std::uint64_t> seeds(std::uint64_t usual) {
  if (const char* only = std::getenv("TOKENWARP_TEST_SEED"))
    return {std::strtoull(only, nullptr, 10)};
  std::vector<std::uint64_t> all(seed_count(usual));
  std::ranges::generate(all, [seed = std::uint64_t{0}]() mutable { return ++seed; });
  return all;
}

std::string replay_hint(std::uint64_t seed) {
  return "replay with TOKENWARP_TEST_SEED=" + std::to_string(seed);
}

cluster_shape draw_shape(std::uint64_t seed) {
  constexpr std::array<optimism_limits, 4> limits{{{1, 1}, {16, 256}, {}, {1 << 16, 1 << 20}}};
  const word bits = scramble(seed);
  return {static_cast<std::uint32_t>(1 + bits % 3), static_cast<std::uint32_t>(1 + (bits >> 8) % 3),
          limits[(bits >> 16) % limits.size()]};
}

/// What the schedules have reached, to prove that the rare paths were tested.
struct coverage {
  execution_counts counts;
  std::uint64_t overtakings = 0;
  std::uint64_t repeated_waves = 0;
};

observed_run run_scheduled(const test_job& job, cluster_shape shape, std::uint64_t seed, coverage& reached) {
  run_settings settings = job.settings;
  settings.cuts = std::array{short_cuts::tuned, short_cuts::none, short_cuts::eager}[seed % 3];
  simulated_cluster cluster{job.model, job.units, settings, shape, seed};
  observed_run seen;
  try {
    seen = job.observe([&](const run_observers& observers) { return cluster.run(observers); });
  } catch (const std::logic_error& broken) {
    seen.error = broken.what();
  }
  reached.counts += seen.counts;
  reached.overtakings += cluster.overtakings();
  reached.repeated_waves += cluster.repeated_waves();
  return seen;
}

void expect_optimism_was_tested(const coverage& reached) {
  if (std::getenv("TOKENWARP_TEST_SEED") != nullptr)
    return;
  EXPECT_GT(reached.counts.rollbacks, 0U);
  EXPECT_GT(reached.counts.rolled_back, 0U);
  EXPECT_GT(reached.counts.anti_messages, 0U);
  EXPECT_GT(reached.overtakings, 0U);
  EXPECT_GT(reached.repeated_waves, 0U);
}

void check_random_nets(trace_level trace) {
  coverage reached;
  for (const std::uint64_t seed : seeds(200)) {
    test_job job{random_net(seed), 30, trace};
    job.settings.seed = seed;
    ASSERT_TRUE(agree(job.sequential(), run_scheduled(job, draw_shape(seed), seed, reached)))
        << replay_hint(seed) << '\n'
        << job.file.bytes;
  }
  expect_optimism_was_tested(reached);
}

TEST(cluster, gives_the_sequential_trace_result_and_error_under_any_schedule) {
  check_random_nets(trace_level::firings);
}

TEST(cluster, gives_the_sequential_result_and_error_without_a_trace) {
  check_random_nets(trace_level::none);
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
    trace = run_scheduled(job, {2, 2, {}}, 1, reached).trace;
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
