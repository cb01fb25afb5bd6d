#include "model/base/errors.hpp"
#include "model/language/load.hpp"
#include "runtime/engines/sequential.hpp"
#include "runtime/measures/result.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>

namespace tokenwarp {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::ThrowsMessage;

run_result result_of(const std::string& text, double until) {
  const net model = compile_model({"test.tw", text, {}});
  const ticks horizon = model.scale.to_ticks(until);
  return summarise(model, run_sequential(model, find_units(model), {.horizon = horizon}).totals, horizon);
}

/// The model has one measure.
double measure_of(const std::string& text, double until) {
  return result_of(text, until).measures.at(0).value.value();
}

/// "t@1.5(x = 2)" for each firing, with "+" after the name of a start and "-" after that of an end.
std::string firings_of(const std::string& text, double until = 100) {
  const net model = compile_model({"test.tw", text, {}});
  std::vector<std::string> stories;
  for (const short_cuts cuts : {short_cuts::none, short_cuts::tuned, short_cuts::eager}) {
    std::vector<std::string> firings;
    const trace_sink note = [&](const trace_entry& entry) {
      const char* mark = entry.what == phase::start ? "+" : entry.what == phase::end ? "-" : "";
      firings.push_back(fmt::format("{}{}@{}{}", model.name_of(model[entry.transition].name), mark,
                                    model.scale.to_time(entry.key.clock),
                                    entry.binding.empty() ? "" : "(" + entry.binding + ")"));
    };
    const run_settings settings{.horizon = model.scale.to_ticks(until),
                                .max_instant_firings = 100,
                                .trace = trace_level::firings,
                                .cuts = cuts};
    run_sequential(model, find_units(model), settings, {note, {}});
    stories.push_back(fmt::format("{}", fmt::join(firings, " ")));
  }
  EXPECT_THAT(stories, testing::Each(stories.front()));
  return stories.front();
}

TEST(arcs, the_counts_of_take_and_read_on_one_place_add_up) {
  EXPECT_EQ(firings_of("place p = 6; transition t { take p * 2; read p; after 1 }"), "t@1 t@2");
}

TEST(arcs, a_count_sees_the_marking_before_the_firing) {
  EXPECT_EQ(measure_of("place go = 1; place p = 3; place q\n"
                       "transition t { take go; take p * #p; put q * (2 * #p) }; measure m = at_end(#q)",
                       1),
            6);
}

TEST(arcs, an_inhibitor_counts_tokens_or_looks_for_a_match) {
  EXPECT_EQ(firings_of("place p; transition t { inhibit p * 3; after 1; put p }"), "t@1 t@2 t@3");
  EXPECT_EQ(firings_of("place p: int = [1, 2, 3]; place banned: int = [2]\n"
                       "transition t { take p: x; inhibit banned: x }"),
            "t@0(x = 1) t@0(x = 3)");
}

TEST(arcs, a_drain_removes_what_matches_and_needs_nothing) {
  EXPECT_EQ(measure_of("place keys: int = [7, 2]; place p: int = [2, 1, 2]\n"
                       "transition t { take keys: k; drain p: k }; measure m = at_end(#p + #keys)",
                       1),
            1);
}

TEST(arcs, a_drain_with_a_count_removes_at_most_so_many_in_the_order_of_the_place) {
  EXPECT_EQ(firings_of("place go = 1; place p: int = [1, 2, 3, 4] order lifo\n"
                       "transition t { take go; priority 2; drain p * 2: _; drain p * 5: 1 }\n"
                       "transition show { take p: x }"),
            "t@0 show@0(x = 2)");
}

TEST(arcs, an_inhibitor_counts_its_matches) {
  EXPECT_EQ(firings_of("place p: int = [1, 2, 3]; place q: int = [1, 2, 3, 3, 3]\n"
                       "transition t { take p: x; inhibit q * x: x }"),
            "t@0(x = 2)");
}

TEST(arcs, a_joint_inhibitor_disables_only_while_all_its_parts_hold) {
  EXPECT_EQ(firings_of("place p: int = [1, 2, 3]; place q: int = [1, 2, 4]\n"
                       "transition t { take p: x; inhibit q: x, q: x + 1 }"),
            "t@0(x = 2) t@0(x = 3)");
}

TEST(capacity, per_value_passes_over_bindings_whose_value_has_no_room) {
  const std::string mover = "\nplace p: int = [1, 1, 1, 2, 2, 3]; transition t { take p: x; put q: x }";
  EXPECT_EQ(firings_of("place q: int = [2] capacity 2 each" + mover),
            "t@0(x = 1) t@0(x = 1) t@0(x = 2) t@0(x = 3)");
  EXPECT_EQ(firings_of("place q: int capacity of [2, 1, 2]" + mover), "t@0(x = 1) t@0(x = 2) t@0(x = 2)");
}

TEST(capacity, per_value_adds_up_all_that_one_firing_moves) {
  const std::string places = "place q: int = [1, 2] capacity 1 each; place go = 1\n";
  EXPECT_EQ(firings_of(places + "transition t { take go; take q: x; put q: 2 }"), "t@0(x = 2)");
  EXPECT_EQ(firings_of(places + "transition t { take go; put q: 3; put q: 3 }"), "");
  EXPECT_EQ(firings_of(places + "transition t { take go; drain q; put q: 1 }"), "t@0");
  EXPECT_EQ(firings_of(places + "transition t { take go; drain q; put q * 2: 1 }"), "");
}

TEST(capacity, per_value_leaves_alone_a_value_that_the_guard_rules_out) {
  EXPECT_EQ(firings_of("place p: int = [0, 2]; place q: int capacity 1 each\n"
                       "transition t { take p: x; when x != 0; hold 1; servers 1; put q: 4 div x }"),
            "t+@0(x = 2) t-@1(x = 2)");
}

/// `on` holds a token from 0 to 2, from 3 to 5, and so on.
const std::string power_cuts = "place on = 1; place off\n"
                               "transition cut { take on; after 2; put off }\n"
                               "transition restore { take off; after 1; put on }\n";

double when_done(const std::string& work) {
  return measure_of(power_cuts + "place done\n" + work, 50);
}

TEST(memory, age_keeps_the_time_that_is_left_and_draws_anew_after_firing) {
  const std::string work = "transition work { read on; after 4.5; memory age; put done }\n";
  EXPECT_EQ(when_done(work + "measure m = first(#done == 1)"), 6.5);
  EXPECT_EQ(when_done(work + "measure m = first(#done == 2)"), 13);
}

TEST(memory, age_resumes_the_oldest_of_several_timers_first) {
  EXPECT_EQ(firings_of("place p = 1; place steps: int = [1, 2, 4]\n"
                       "transition more { take steps: 1; after 1; put p }\n"
                       "transition none { take steps: 2; after 2; drain p }\n"
                       "transition one { take steps: 4; after 4; put p * 2 }\n"
                       "transition work { take p; after 3; servers infinite; memory age }"),
            "more@1 none@2 one@4 work@5 work@6");
}

TEST(memory, age_stays_with_the_tokens_of_a_timer) {
  EXPECT_EQ(
      firings_of(
          "place jobs: int = [1, 2]; place turn: int = [1]\n"
          "transition next { take turn: n; when n < 4; after 2; put turn: n + 1 }\n"
          "transition work { take jobs: j; read turn: n; when n % 2 == j % 2; after 2 + j / 2; memory age }"),
      "next@2(n = 1) next@4(n = 2) work@4.5(j = 1, n = 3) next@6(n = 3) work@7(j = 2, n = 4)");
}

TEST(memory, resample_starts_over_when_an_input_place_changes) {
  const std::string net =
      "place p = 1; place q; place left = 2; transition add { take left; after 2; put p }\n";
  EXPECT_EQ(firings_of(net + "transition t { read p; after 3; memory resample }", 8), "add@2 add@4 t@7");
  EXPECT_EQ(firings_of(net + "transition t { inhibit q; when #p > 0; after 3; memory resample }", 5),
            "add@2 t@3 add@4");
}

TEST(capacity, counts_what_the_firing_itself_removes) {
  EXPECT_EQ(
      firings_of("place p = 2 capacity 2\n"
                 "transition blocked { after 0.5; put p }; transition refill { drain p; after 1; put p * 2 }",
                 2),
      "refill@1 refill@2");
}

TEST(capacity, is_reserved_from_the_start_of_a_hold) {
  EXPECT_EQ(firings_of("place a = 2; place p capacity 1\n"
                       "transition h { take a; hold 2; put p }; transition out { take p; after 1 }"),
            "h+@0 h-@2 out@3 h+@3 h-@5 out@6");
}

TEST(bindings, tokens_are_tried_in_the_order_of_their_place) {
  const auto in_order = [](const std::string& order) {
    return firings_of("place p: int = [2, 5, 4] order " + order + "\ntransition t { take p: x }");
  };
  EXPECT_EQ(in_order("fifo"), "t@0(x = 2) t@0(x = 5) t@0(x = 4)");
  EXPECT_EQ(in_order("lifo"), "t@0(x = 4) t@0(x = 5) t@0(x = 2)");
  EXPECT_EQ(in_order("by v => 0 - v % 2"), "t@0(x = 5) t@0(x = 2) t@0(x = 4)");
}

TEST(bindings, a_random_order_is_even_among_the_tokens_that_pass) {
  EXPECT_NEAR(measure_of("place p: int = [0, 0, 9, 3] order random\n"
                         "transition t { read p: x; when x < 9; after 1 }; measure m = observe(t, x)",
                         10'000),
              1, 0.06);
}

TEST(bindings, a_join_backtracks_and_never_picks_one_token_twice) {
  EXPECT_EQ(firings_of("place p: int = [1, 2, 3, 3, 2]; place q: int = [1, 3]\n"
                       "transition t { take p: x; take p: x; take q: x }"),
            "t@0(x = 3)");
}

TEST(order_of_firings, priority_comes_first_then_the_unit_and_timers_last) {
  EXPECT_EQ(firings_of("place a = 1; place b = 1; place c = 1; place d = 1\n"
                       "transition timer { take a; after 0 }; transition one { take b }\n"
                       "transition two { take c }; transition urgent { take d; priority 2 }"),
            "urgent@0 one@0 two@0 timer@0");
}

TEST(order_of_firings, delays_that_add_up_to_one_instant_tie) {
  EXPECT_EQ(firings_of("place a = 1; place b; place c = 1\n"
                       "transition s { take a; after 0.1; put b }; transition t { take b; after 0.2 }\n"
                       "transition u { take c; after 0.3 }",
                       0.3),
            "s@0.1 t@0.3 u@0.3");
}

TEST(order_of_firings, weights_decide_among_immediates_and_among_tied_timers) {
  for (const char* timing : {"priority 1", "after 0.5"})
    EXPECT_NEAR(
        measure_of(fmt::format("place p; transition source {{ after 1; put p }}\n"
                               "transition s {{ take p; {0} }}; transition t {{ take p; {0}; weight 3 }}\n"
                               "measure m = throughput(t)",
                               timing),
                   10'000),
        0.75, 0.02);
}

TEST(order_of_firings, weights_reach_across_units_only_with_weighted_ties) {
  const std::string rivals = R"(
    place a; place b; place won
    transition round { drain won; after 1; put a; put b }
    transition left { take a; inhibit won; put won }; transition lose_left { take a; after 0 }
    transition right { take b; inhibit won; weight 3; put won }; transition lose_right { take b; after 0 }
    measure m = throughput(left))";
  EXPECT_EQ(measure_of(rivals, 100), 1);
  EXPECT_NEAR(measure_of("ties weighted" + rivals, 10'000), 0.25, 0.02);
}

TEST(timers, a_weight_or_a_rate_of_zero_disables) {
  EXPECT_EQ(firings_of("place p = 1; place none\ntransition s { take p; weight #none }\n"
                       "transition t { take p; after exponential(rate = #none) }"),
            "");
}

TEST(timers, one_is_lost_when_disabled_for_an_instant_but_not_within_a_firing) {
  const std::string work =
      "place key = 1; place away; place go = 1; place job = 1\n"
      "transition work { take job; read key; after 3 }; transition back { take away; put key }\n";
  EXPECT_EQ(firings_of(work + "transition t { take go; take key; after 2; put away }"), "t@2 back@2 work@5");
  EXPECT_EQ(firings_of(work + "transition t { take go; take key; after 2; put key }"), "t@2 work@3");
}

TEST(timers, one_runs_per_degree_and_the_youngest_goes_first) {
  EXPECT_EQ(firings_of("place p = 3; transition t { take p; after 1; servers 2 }"), "t@1 t@1 t@2");
  EXPECT_EQ(firings_of("transition t { after 1; servers infinite }", 2), "t@1 t@2");
  EXPECT_EQ(
      firings_of("place p = 1; place a = 1; place b = 1; transition t { take p; after 5; servers infinite }\n"
                 "transition add { take a; after 1; put p }; transition steal { take b; take p; after 2 }"),
      "add@1 steal@2 t@5");
}

TEST(timers, one_that_takes_coloured_tokens_belongs_to_them) {
  EXPECT_EQ(
      firings_of(
          "place p: int = [4, 1, 3]; place go = 1\n"
          "transition t { take p: x; after x; servers 2 }; transition steal { take go; take p: 4; after 2 }"),
      "t@1(x = 1) steal@2 t@4(x = 3)");
}

TEST(timers, a_bulk_take_spares_the_equal_token_that_replaced_one_that_was_read) {
  EXPECT_EQ(firings_of(R"(
    place go: int = [0]; place p: int = [1, 1, 2]; place thief = 1; place one = 1; place done
    transition t { take go: _; read p: 1; take p * #one; after 2; put done }
    transition steal { take thief; take p: 1; after 1 }
    transition left { take done; take p: x })"),
            "steal@1 t@2 left@2(x = 1)");
}

TEST(timers, a_rate_that_depends_on_the_marking_equals_as_many_servers) {
  // Both are M/M/infinity, whose mean is the ratio of the rates.
  for (const std::string service : {"exponential(rate = #p)", "exponential(mean = 1); servers infinite"})
    EXPECT_NEAR(measure_of("place p; transition come { after exponential(rate = 3); put p }\n"
                           "measure m = mean(#p); transition go { take p; after " +
                               service + " }",
                           10'000),
                3, 0.1);
}

TEST(holds, take_at_the_start_and_are_limited_only_by_their_servers) {
  EXPECT_EQ(firings_of("place p: int = [3, 1, 1]; transition t { take p: x; hold x; servers 2 }"),
            "t+@0(x = 3) t+@0(x = 1) t-@1(x = 1) t+@1(x = 1) t-@2(x = 1) t-@3(x = 3)");
}

TEST(holds, evaluate_lets_and_puts_at_the_start_and_observe_at_the_end) {
  const run_result result = result_of(R"(
    place a = 1; place b: real
    transition h { take a; from 1; let began = now; hold 2; put b: began + now }
    transition t { take b: x }
    measure held = observe(h, now - began); measure put = observe(t, x))",
                                      9);
  EXPECT_EQ(result.measures[0].value, 2);
  EXPECT_EQ(result.measures[1].value, 2);
}

TEST(time_guards, from_lets_a_later_token_pass_an_earlier_one) {
  EXPECT_EQ(firings_of("place p: int = [5, 2]; transition t { take p: x; from x }"), "t@2(x = 2) t@5(x = 5)");
}

TEST(time_guards, windows_add_up_and_close_before_the_timer_that_is_due_then) {
  EXPECT_EQ(
      firings_of("transition t { after 1; during every 10 from 1 to 3; during every 10 from 5 to 6.5 }", 12),
      "t@2 t@6 t@12");
}

TEST(deadlock, a_later_edge_keeps_a_net_alive_only_if_it_enables_something) {
  const std::string guarded = "place p = 1; place q\ntransition s { take p; after 1 }\n";
  EXPECT_EQ(result_of(guarded + "transition t { from 50; after 1 }", 9).reason, end_reason::until);
  const run_result dead =
      result_of(guarded + "transition t { take q; from 50; during every 2 from 0 to 1 }", 9);
  EXPECT_EQ(dead.reason, end_reason::deadlock);
  EXPECT_EQ(dead.end_time, 1);
}

TEST(measures, a_marking_of_one_instant_counts_for_max_and_first_but_not_for_the_mean) {
  const run_result result = result_of(R"(
    place a = 1; place b
    transition s { take a; after 2; put b * 4 }; transition t { take b }
    measure reached = first(#b == 3); measure share = probability(#a + #b > 0))",
                                      10);
  EXPECT_EQ(result.places[1], (run_result::place_result{0, 4, 0}));
  EXPECT_EQ(result.measures[0].value, 2);
  EXPECT_EQ(result.measures[1].value, 0.2);
}

TEST(errors, name_the_line_the_transition_and_the_binding) {
  EXPECT_THAT(
      [] {
        firings_of(
            "place p: int = [2]\ntransition down { take p: k; after 1; put p: k - 1 + 0 * (6 div k) }");
      },
      ThrowsMessage<run_error>(AllOf(HasSubstr("test.tw:2:"), HasSubstr("down"), HasSubstr("k = 0"))));
}

TEST(errors, a_guard_is_not_tried_on_bindings_after_the_first_that_passes) {
  EXPECT_EQ(firings_of(
                "place go = 1; place p: int = [1, 0]; transition t { take go; take p: x; when 1 div x > 0 }"),
            "t@0(x = 1)");
}

TEST(errors, a_unit_may_reach_the_limit_of_firings_at_one_instant_but_not_pass_it) {
  EXPECT_THAT(firings_of("place p = 100; transition t { take p }"), testing::SizeIs(100 * 4 - 1));
  EXPECT_THAT([] { firings_of("place p = 101; transition spin { take p }"); },
              ThrowsMessage<run_error>(HasSubstr("spin")));
}

} // namespace
} // namespace tokenwarp
