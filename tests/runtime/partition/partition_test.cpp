#include "model/language/load.hpp"
#include "runtime/partition/placement.hpp"
#include "tests/support/naive/interpreter.hpp"
#include "tests/support/random_net.hpp"

#include <gmock/gmock.h>

#include <set>

namespace tokenwarp {
namespace {

using testing::AllOf;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::SizeIs;

net load(const std::string& text) {
  return compile_model({"test.tw", text, {}});
}

template <class Id>
std::vector<std::uint32_t> numbers(const std::vector<Id>& ids) {
  std::vector<std::uint32_t> result(ids.size());
  std::ranges::transform(ids, result.begin(), index_of<Id>);
  return result;
}

TEST(units, taking_and_draining_join_transitions_and_the_rest_is_passive) {
  const unit_map units = find_units(load(R"(
    place a; place b; place c; place sink
    transition reader { read a; inhibit b; when #c > 0; after 1; put sink }
    transition left { take a }
    transition alone { take c }
    transition right { take b }
    transition bridge { take a; drain b }
    measure within = probability(#a * #b > 1)
    measure across = probability(#a * #c > 2))"));
  EXPECT_EQ(units.active_count, 3U);
  EXPECT_EQ(units.count, 5U);
  EXPECT_THAT(numbers(units.of_transition), ElementsAre(0, 1, 2, 1, 1));
  EXPECT_THAT(numbers(units.of_place), ElementsAre(1, 1, 2, 3));
  EXPECT_THAT(numbers(units.of_monitor), ElementsAre(1, 4));
}

TEST(units, weighted_ties_merge_equal_priorities_that_a_chain_of_immediates_links) {
  const unit_map units = find_units(load(R"(
    ties weighted
    place a; place b; place c; place d; place e; place f; place g; place full capacity 1
    transition first { take a; put b }
    transition between { take b; priority 2; put c }
    transition last { take d; when #c == 0 }
    transition only_observes { take e }
    transition timed { take f; after 1; put full }
    transition claims { take g; hold 1; put full }
    transition claims_too { hold 1; put full }
    measure seen = observe(only_observes, #b))"));
  EXPECT_THAT(numbers(units.of_transition), ElementsAre(0, 1, 0, 2, 3, 4, 4));
}

TEST(units, are_those_that_comparing_every_pair_finds) {
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    const net model = load(random_net(seed));
    ASSERT_EQ(numbers(find_units(model).of_transition), naive::units_of(model)) << "seed " << seed;
  }
}

std::vector<std::string> warnings_of(const std::string& transitions) {
  const net model = load("place a; place b; place x; place room capacity 1\n" + transitions);
  return find_order_warnings(model, find_units(model));
}

TEST(order_warnings, name_both_rivals_their_place_and_the_winner) {
  EXPECT_THAT(warnings_of("transition s { take a; put x }\ntransition t { take b; inhibit x }"),
              ElementsAre(AllOf(HasSubstr("test.tw:3:"), HasSubstr("`s` can disable `t` through `x`"),
                                HasSubstr("lets `s` go first"))));
  for (const char* rivals : {"transition s { take a }; transition t { take b; read a }",
                             "transition s { take a }; transition t { take b; when #a > #b }",
                             "transition s { take a; hold 1; put room }; transition t { take b; put room }"})
    EXPECT_THAT(warnings_of(rivals), SizeIs(1)) << rivals;
}

TEST(order_warnings, are_not_given_where_something_else_decides_or_nothing_conflicts) {
  for (const char* peers : {"transition s { take a; priority 2; put x }; transition t { take b; inhibit x }",
                            "transition s { take a; put x }; transition t { take a; inhibit x }",
                            "transition s { take a; hold 1; put x }; transition t { take b; inhibit x }",
                            "transition s { take a; put x }; transition t { take b; when #x > 1 }",
                            "transition s { take a }; transition t { take b; inhibit a }",
                            "transition s { take a; take x; put x }; transition t { take b; read x }",
                            "ties weighted; transition s { take a }; transition t { take b; read a }"})
    EXPECT_THAT(warnings_of(peers), IsEmpty()) << peers;
}

TEST(order_warnings, are_one_for_a_whole_array_and_few_in_all) {
  EXPECT_THAT(warnings_of("place p[i < 500]; transition t[i < 500] { take p[i]; put room }"), SizeIs(1));
  std::string many;
  for (int i = 0; i < 30; ++i)
    many += "transition t" + std::to_string(i) + " { put room }\n";
  const std::vector<std::string> warnings = warnings_of(many);
  ASSERT_THAT(warnings, SizeIs(11));
  EXPECT_THAT(warnings.back(), HasSubstr("19 more"));
}

struct placed_net {
  net model;
  unit_map units = find_units(model);
  std::vector<std::uint32_t> workers{};
  /// Transitions per worker.
  std::vector<int> loads{};

  placed_net(const std::string& text, std::uint32_t nodes, std::uint32_t per_node) : model(load(text)) {
    testing::internal::CaptureStdout();
    workers = numbers(place_units(model, units, nodes, per_node));
    EXPECT_EQ(testing::internal::GetCapturedStdout(), "") << "METIS must not write among the results";
    loads.resize(nodes * per_node);
    for (const unit_id unit : units.of_transition)
      ++loads.at(workers.at(index_of(unit)));
  }

  /// Arcs between different blocks of so many workers.
  [[nodiscard]] int cut(std::uint32_t block = 1) const {
    int arcs = 0;
    for (std::size_t t = 0; t < model.transitions.size(); ++t)
      for (const place_id where : model.slots_of(model.transitions[t]))
        if (workers[index_of(units.of_transition[t])] / block !=
            workers[index_of(units.of_place[index_of(where)])] / block)
          ++arcs;
    return arcs;
  }
};

auto within_a_percent_of(double load) {
  return Each(AllOf(testing::Ge(0.99 * load - 1), testing::Le(1.01 * load + 1)));
}

const char* const torus = R"(
  place p[x < 60, y < 60]
  transition east[x < 60, y < 60] { take p[x, y]; after 1; put p[(x + 1) % 60, y] }
  transition north[x < 60, y < 60] { take p[x, y]; after 1; put p[x, (y + 1) % 60] })";

const char* const districts = R"(
  module District() {
    place p[i < 500]; place busy
    transition serve[i < 500] { take p[i]; after exponential(rate = 1 + #busy); put p[(i + 1) % 500] }
    transition rest { take busy; after 1 }
  }
  instance district[d < 4] = District())";

TEST(placement, is_even_with_a_short_border_that_is_shortest_between_nodes) {
  const placed_net placed(torus, 2, 3);
  EXPECT_THAT(placed.loads, within_a_percent_of(1200));
  EXPECT_LT(placed.cut(), 450);
  EXPECT_LT(placed.cut(3), 170);
  EXPECT_EQ(placed.workers, placed_net(torus, 2, 3).workers);
}

TEST(placement, keeps_equal_components_whole_and_splits_them_only_for_balance) {
  for (const std::uint32_t workers : {2, 4}) {
    const placed_net placed(districts, 1, workers);
    EXPECT_THAT(placed.loads, Each(2004 / workers));
    EXPECT_EQ(placed.cut(), 0);
  }
  EXPECT_THAT(placed_net(districts, 3, 1).loads, within_a_percent_of(668));
}

TEST(placement, spreads_the_thousands_of_readers_of_one_place) {
  const placed_net placed(
      "place hub; place p[i < 6000]; transition t[i < 6000] { take p[i]; read hub; after 1 }", 1, 4);
  EXPECT_THAT(placed.loads, within_a_percent_of(1500));
}

TEST(placement, puts_a_passive_unit_with_its_traffic) {
  const placed_net placed(R"(
    place p[i < 50]; place done[i < 50]
    transition t[i < 50] { take p[i]; after 1; put p[(i + 1) % 50]; put done[i] })",
                          1, 3);
  for (std::size_t i = 0; i < 50; ++i)
    EXPECT_EQ(placed.workers[50 + i], placed.workers[i]);
}

TEST(placement, gives_every_worker_a_unit_if_there_are_enough) {
  for (std::uint32_t seed = 0; seed < 120; ++seed) {
    const placed_net placed(random_net(seed), 1 + seed % 3, 1 + seed % 5);
    const std::set<std::uint32_t> used(placed.workers.begin(), placed.workers.end());
    EXPECT_EQ(used.size(), std::min<std::size_t>(placed.units.count, placed.loads.size())) << "seed " << seed;
  }
}

} // namespace
} // namespace tokenwarp
