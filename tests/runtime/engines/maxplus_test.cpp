#include "runtime/engines/maxplus/maxplus.hpp"

#include "tests/runtime/engines/observed_run.hpp"
#include "tests/support/shuffled_team.hpp"

#include <fmt/format.h>

#include <random>

namespace tokenwarp {
namespace {

/// Marked graphs with many equal clocks, and with sources, sinks, loops, dead parts and errors.
class marked_graph_maker {
public:
  explicit marked_graph_maker(std::uint64_t seed) : random_(seed), clauses_(2 + below(9)) {}

  std::string make() {
    const std::size_t count = clauses_.size();
    for (std::size_t t = 0; t < count; ++t) {
      add_place(below(25) == 0 ? count : (t + count - 1) % count, t);
      while (below(3) == 0)
        add_place(below(count + 1), below(count + 1));
    }
    std::ranges::shuffle(clauses_, random_);
    for (std::size_t t = 0; t < count; ++t)
      text_ += fmt::format("transition t{} {{ {}{} }}\n", t, clauses_[t], timing());
    for (std::size_t m = below(4); m > 0; --m)
      text_ += fmt::format("measure m{} = {}\n", m, measure());
    return text_;
  }

private:
  std::size_t below(std::size_t count) { return random_() % count; }
  std::string one_of(std::initializer_list<std::string> options) {
    return options.begin()[below(options.size())];
  }

  void add_place(std::size_t producer, std::size_t consumer) {
    text_ += fmt::format("place p{} = {}\n", places_, one_of({"0", "0", "1", "1", "1", "2", "3", "7"}));
    if (producer < clauses_.size())
      clauses_[producer] += fmt::format("put p{}; ", places_);
    if (consumer < clauses_.size())
      clauses_[consumer] += fmt::format("take p{}; ", places_);
    ++places_;
  }

  std::string timing() {
    std::string priority = one_of({"priority 1", "priority 1", "priority 2", "priority 3"});
    const std::string clause = one_of({"after", priority + "; hold"});
    if (below(40) == 0)
      return one_of({"weight 0", "after exponential(rate = 0)", "hold 1; when false",
                     "after normal(mean = 2, sd = 1)"});
    if (below(5) == 0)
      return priority;
    if (below(3) == 0)
      return fmt::format(
          "{} {}; servers 1", clause,
          one_of({"exponential(mean = 1)", "integer(0, 2)", "uniform(0, 2)", "1 + floor(now) % 2"}));
    return fmt::format("{} {}; servers {}", clause, one_of({"0", "1", "1", "1", "2", "3", "0.5"}),
                       one_of({"1", "2", "3", "infinite"}));
  }

  std::string measure() {
    const std::string a = fmt::format("#p{}", below(places_));
    const std::string b = fmt::format("#p{}", below(places_));
    return one_of({fmt::format("mean(sqrt({} * {} + 0.1))", a, b), fmt::format("probability({} > {})", a, b),
                   fmt::format("first({} + {} == 3)", a, b), fmt::format("mean(1 / ({} - 5))", a),
                   fmt::format("observe(t{}, now + {} - 2 * {})", below(clauses_.size()), a, b)});
  }

  std::mt19937_64 random_;
  std::vector<std::string> clauses_;
  std::size_t places_ = 0;
  std::string text_;
};

observed_run by_recurrences(const test_job& job, std::uint32_t workers) {
  shuffled_team lent(workers, job.settings.seed);
  return job.observe([&](const run_observers& observers) {
    return run_maxplus(job.model, job.units, job.settings, lent, observers);
  });
}

TEST(maxplus, gives_the_sequential_run_of_random_marked_graphs) {
  std::uint64_t firings = 0;
  std::uint64_t errors = 0;
  const std::uint64_t seeds = seed_count(600);
  for (std::uint64_t seed = 0; seed < seeds; ++seed) {
    const std::string text = marked_graph_maker(seed).make();
    test_job job(text, 25, seed % 4 == 0 ? trace_level::none : trace_level::firings);
    job.settings.seed = seed;
    job.settings.statistics.most_batches = seed % 7 < 4 ? 0 : 16;
    job.settings.statistics.warmup = seed % 11 == 0 ? job.model.scale.to_ticks(3) : 0;
    const observed_run wanted = job.sequential();
    job.settings.cuts = static_cast<short_cuts>(seed % 3);
    ASSERT_TRUE(agree(wanted, by_recurrences(job, 1 + seed % 5))) << "seed " << seed << "\n" << text;
    firings += wanted.result ? wanted.result->firings : 0;
    errors += wanted.result ? 0 : 1;
  }
  EXPECT_GT(firings, 30 * seeds);
  EXPECT_GT(errors, 0U);
  EXPECT_LT(errors, seeds / 3);
}

TEST(maxplus, stops_where_the_sequential_engine_has_too_many_timers) {
  std::uint64_t stopped = 0;
  for (std::uint64_t seed = 0; seed < seed_count(200); ++seed) {
    const std::string text = marked_graph_maker(seed).make();
    test_job job(text, 25);
    job.settings.max_tokens = static_cast<std::uint32_t>(2 + seed % 9);
    const observed_run wanted = job.sequential();
    job.settings.cuts = static_cast<short_cuts>(seed % 3);
    ASSERT_TRUE(agree(wanted, by_recurrences(job, 1 + seed % 5))) << "seed " << seed << "\n" << text;
    stopped += wanted.error.find("--max-tokens") == std::string::npos ? 0 : 1;
  }
  EXPECT_GT(stopped, 10U);
}

TEST(maxplus, carries_a_large_ring_through_many_windows) {
  const test_job job(R"(
    place q[i < 300] = 4
    transition t[i < 300] { take q[i]; after exponential(rate = 1); put q[(i + 293) % 300] })",
                     1500, trace_level::none);
  const observed_run wanted = job.sequential();
  EXPECT_TRUE(agree(wanted, by_recurrences(job, 1)));
  EXPECT_TRUE(agree(wanted, by_recurrences(job, 3)));
}

TEST(maxplus, stops_at_the_same_decision_as_the_sequential_engine) {
  test_job job(R"(
    place q[i < 3] = 2
    transition t[i < 3] { take q[i]; after exponential(rate = 1 + i); put q[(i + 1) % 3] }
    measure busy = probability(#q[1] > 0))",
               1e7, trace_level::none);
  job.settings.statistics.precision = 0.05;
  job.settings.statistics.finds_warmup = true;
  job.settings.statistics.most_batches = 256;
  job.settings.statistics.first_decision = job.model.scale.to_ticks(100);
  const observed_run wanted = job.sequential();
  EXPECT_EQ(wanted.result.value_or(run_result{}).reason, end_reason::precision);
  EXPECT_TRUE(agree(wanted, by_recurrences(job, 2)));
}

TEST(maxplus, stops_when_it_is_cancelled) {
  const test_job job("place p = 1\ntransition t { take p; after 1; put p }", 1e9, trace_level::none);
  run_observers observers;
  observers.progress = [](ticks) { return false; };
  solo_team alone;
  EXPECT_THROW(run_maxplus(job.model, job.units, job.settings, alone, observers), run_cancelled);
}

TEST(maxplus, names_what_keeps_a_net_from_being_a_suitable_marked_graph) {
  const std::vector<std::pair<std::string, std::string>> nets{
      {"transition a { take p; after 1 }\ntransition b { take p; after 1 }",
       "test.tw:1:7: place `p` is taken from by both `a` and `b`"},
      {"transition a { put p; after 1 }\ntransition b { put p; after 1 }", "place `p` is filled by both"},
      {"place c: int", "place `c` holds coloured tokens"},
      {"place c capacity 2", "place `c` has a capacity"},
      {"transition a { take p * 2 }", "transition `a` does not move exactly one token of `p`"},
      {"transition a { take p; take p }", "transition `a` does not move exactly one token of `p`"},
      {"transition a { read p; after 1 }", "transition `a` has an arc to `p`"},
      {"transition a { take p; when #q > 0 }", "transition `a` has a guard"},
      {"transition a { take p; from 3 }", "transition `a` has a time guard"},
      {"transition a { take p; weight #q }", "transition `a` has a weight"},
      {"transition a { take p; let x = uniform(0, 1); hold x }", "transition `a` computes values"},
      {"transition a { take p; after 1 + #q }", "transition `a` has a delay that depends on the marking"},
      {"transition a { take p; hold uniform(1, 2) }", "needs `servers 1`"},
      {"transition a { take p; after uniform(1, 2); memory resample }",
       "transition `a` draws its delay anew"},
      {"ties weighted\ntransition a { take p; put q }\ntransition b { take q }", "`b` draws lots with `a`"},
  };
  for (const auto& [text, cause] : nets) {
    const test_job job("place p = 3; place q\n" + text, 1);
    EXPECT_NE(maxplus_obstacle(job.model, job.units).value_or("").find(cause), std::string::npos) << text;
    EXPECT_THROW(by_recurrences(job, 1), model_error);
  }
}

TEST(maxplus, pays_only_where_equal_clocks_are_rare) {
  const auto pays = [](const std::string& delay) {
    const test_job job("place p = 1\ntransition t { take p; put p; hold " + delay + " }", 1);
    return maxplus_pays(job.model, job.units);
  };
  EXPECT_TRUE(pays("exponential(rate = 2)"));
  EXPECT_FALSE(pays("2"));
}

} // namespace
} // namespace tokenwarp
