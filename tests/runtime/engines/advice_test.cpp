#include "runtime/engines/choice/advice.hpp"
#include "runtime/engines/choice/probe.hpp"
#include "runtime/partition/placement.hpp"
#include "tests/actors/sample_nets.hpp"
#include "tests/runtime/engines/observed_run.hpp"

#include <fmt/core.h>

namespace tokenwarp {
namespace {

std::string stations_with(const std::string& clauses, int count = 4000) {
  return fmt::format(
      "place q[i < {0}] = 1\ntransition t[i < {0}] {{ take q[i]; {1}; put q[(i + 1) % {0}] }}\n", count,
      clauses);
}

engine_choice advice_for(const std::string& text, const engine_means& means, double until = 1e6) {
  const test_job job{text, until, trace_level::none};
  return advise_engine(job.model, job.units, job.settings, means);
}

/// The guards keep these from being marked graphs.
constexpr auto foreseeable = "when #q[i] % 100 < 99; after uniform(1, 2)";
constexpr auto unforeseeable = "when #q[i] % 100 < 99; after exponential(rate = 1)";

TEST(advice, keeps_a_small_net_a_short_run_and_one_core_sequential) {
  for (const engine_choice& choice :
       {advice_for(relay_net, {.cores = 64}), advice_for(stations_with(foreseeable), {.cores = 2}, 10),
        advice_for(stations_with(foreseeable), {.cores = 1}),
        advice_for(stations_with(foreseeable), {8, 1})}) {
    EXPECT_EQ(choice.engine, engine_kind::sequential);
    EXPECT_EQ(choice.workers, 1U);
    EXPECT_FALSE(choice.reason.empty());
  }
}

TEST(advice, takes_maxplus_for_a_marked_graph_with_rare_ties_unless_it_needs_what_that_lacks) {
  const std::string ring = stations_with("after exponential(rate = 1)");
  EXPECT_EQ(advice_for(ring, {.cores = 2}).engine, engine_kind::maxplus);
  EXPECT_NE(advice_for(ring, {.cores = 2, .excludes_maxplus = true}).engine, engine_kind::maxplus);
  EXPECT_TRUE(is_distributed(advice_for(ring, {.cores = 2, .nodes = 2}).engine));
}

TEST(advice, takes_the_conservative_engine_where_there_is_lookahead) {
  const engine_choice choice = advice_for(stations_with(foreseeable, 20000), {.cores = 4});
  EXPECT_EQ(choice.engine, engine_kind::conservative) << choice.reason;
  EXPECT_EQ(choice.workers, 4U);
  EXPECT_EQ(choice.placed->workers, 4U);
}

TEST(advice, takes_time_warp_where_lookahead_is_short_or_the_load_uneven) {
  for (const std::string& text :
       {stations_with(unforeseeable), rush_hour_net(1000, 50), rush_hour_net(2000, 50)}) {
    const engine_choice choice = advice_for(text, {.cores = 2});
    EXPECT_EQ(choice.engine, engine_kind::timewarp) << choice.reason;
    EXPECT_EQ(choice.workers, 2U);
  }
}

TEST(advice, stays_sequential_on_a_large_net_in_which_one_unit_does_the_work) {
  const engine_choice choice =
      advice_for(stations_with("when #q[i] < 9; after 1000") +
                     "place busy = 1\ntransition spin { take busy; after 0.001; put busy }",
                 {.cores = 2});
  EXPECT_EQ(choice.engine, engine_kind::sequential);
  EXPECT_EQ(choice.reason, "one unit makes most firings");
}

TEST(advice, keeps_time_warp_from_a_net_whose_firings_tie) {
  const engine_choice choice = advice_for(stations_with("when #q[i] % 100 < 99; after 1"), {.cores = 2});
  EXPECT_NE(choice.engine, engine_kind::timewarp) << choice.reason;
}

TEST(advice, ends_its_probe_where_the_run_would_pass_the_limit_on_tokens) {
  test_job job{"place q[i < 200]: int; place gate[i < 200]\n"
               "transition make[i < 200] { after exponential(mean = 1); put q[i] * 50: 1 }\n"
               "transition use[i < 200] { take q[i]: x; take gate[i]; after 1 }",
               1e6, trace_level::none};
  job.settings.max_tokens = 1000;
  const probe_findings found = probe(compile_units(job.model, job.units, job.settings.cuts), job.settings,
                                     place_units(job.model, job.units, 1, 2), 2, 200'000);
  EXPECT_EQ(found.reached, never);
  EXPECT_LT(found.all_firings, 50'000U);
}

TEST(advice, obeys_workers_and_nodes) {
  const engine_choice threads = advice_for(relay_net, {2, 5});
  EXPECT_TRUE(is_distributed(threads.engine));
  EXPECT_EQ(threads.workers, 5U);
  const engine_choice processes = advice_for(stations_with(foreseeable), {.cores = 8, .nodes = 2});
  EXPECT_EQ(processes.workers, 4U);
  EXPECT_EQ(processes.nodes, 2U);
}

TEST(usual_workers, share_the_cores_among_the_nodes_and_are_no_more_than_the_units) {
  const test_job large{stations_with("after 1", 100), 1};
  EXPECT_EQ(usual_workers({.cores = 8}, large.units), 8U);
  EXPECT_EQ(usual_workers({.cores = 2, .nodes = 3}, large.units), 1U);
  EXPECT_EQ(usual_workers({.cores = 8}, test_job{relay_net, 1}.units), 3U);
}

} // namespace
} // namespace tokenwarp
