#include "tests/model/language/fixture.hpp"

namespace tokenwarp::test {
namespace {

using step = measure_step::kind;

template <class Elements>
std::string names_of(const net& loaded, const Elements& elements) {
  std::string names;
  for (const auto& element : elements)
    names.append(names.empty() ? "" : " ").append(loaded.name_of(element.name));
  return names;
}

std::string places_of(const net& loaded, std::size_t transition) {
  std::vector<place> places;
  for (const place_id slot : loaded.slots_of(loaded.transitions.at(transition)))
    places.push_back(loaded[slot]);
  return names_of(loaded, places);
}

std::vector<step> steps_of(const measure& m) {
  std::vector<step> steps;
  steps.reserve(m.steps.size());
  for (const measure_step& s : m.steps)
    steps.push_back(s.does);
  return steps;
}

TEST(net, takes_its_name_and_settings_from_the_text) {
  EXPECT_EQ(compile_model({"some/where/shop.v2.tw", "", {}}).name, "shop.v2");
  const net loaded = load("net `my net`; ties weighted\nresolution 0.001");
  EXPECT_EQ(loaded.name, "my net");
  EXPECT_EQ(loaded.ties, tie_policy::weighted);
  EXPECT_EQ(loaded.scale.ticks_per_unit, 1000);
}

TEST(net, any_word_or_quoted_text_is_a_name) {
  const net loaded = load("\xEF\xBB\xBFplace read; place größe; place `a``b c`; place if\r\n"
                          "transition take { take read; read if; put `a``b c` * #größe }");
  EXPECT_EQ(names_of(loaded, loaded.places), "read größe a`b c if");
  EXPECT_EQ(places_of(loaded, 0), "read if a`b c größe");
}

TEST(net, arrays_and_instances_are_spelt_out_in_the_order_of_declaration) {
  const net loaded = load(R"(
    transition peek { read line[1].cell[0].own }
    instance line[i < 2] = Line(i + 1, out = grid[i, 1])
    module Line(n, place out) { param last = n - 1; instance cell[j < n] = Cell(last - j, out) }
    module Cell(start: int, place out) { place own = start; transition go { take own; put out; put grid[0, 0] } }
    place grid[x < 2, y < 2] = 10 * x + y)");
  EXPECT_EQ(names_of(loaded, loaded.places), "line[0].cell[0].own line[1].cell[0].own line[1].cell[1].own "
                                             "grid[0,0] grid[0,1] grid[1,0] grid[1,1]");
  EXPECT_EQ(names_of(loaded, loaded.transitions),
            "peek line[0].cell[0].go line[1].cell[0].go line[1].cell[1].go");
  EXPECT_EQ(places_of(loaded, 0), "line[1].cell[0].own");
  EXPECT_EQ(places_of(loaded, 3), "line[1].cell[1].own grid[1,1] grid[0,0]");
  EXPECT_EQ(loaded.places[1].initial_count, 1);
  EXPECT_EQ(loaded.places[5].initial_count, 10);
}

TEST(net, a_setting_replaces_a_parameter_and_those_that_follow_from_it) {
  const std::string text = "param twice = 2 * n; param n = 1 div 0; param rate = 1; param given\n"
                           "place p[i < twice] = given; transition t { after rate }";
  const net loaded = load(text, {{{"n", "1e1"}, {"rate", "0.5"}, {"given", "3"}}, {}, {}});
  EXPECT_EQ(loaded.places.size(), 20U);
  EXPECT_EQ(loaded.places[0].initial_count, 3);
  probe run(loaded);
  EXPECT_EQ(run.real(run.code.delay), 0.5);
}

TEST(place, a_sort_key_follows_each_token_and_orders_as_an_integer) {
  const net loaded = load(R"(
    place p[i < 2]: (int, real) = if i == 0 then [(1, -2.5), (2, -1), (3, 0), (4, 7)] else [] order by (_, x) => x + i
    module Feed(place into: (int, real)) { transition t { take p[0]: v; put into: v } }
    instance feed = Feed(p[1]))");
  ASSERT_EQ(loaded.places[0].width, 3U);
  ASSERT_EQ(loaded.places[0].initial_count, 4);
  for (std::size_t token = 0; token < 3; ++token)
    EXPECT_LT(expr::as_int(loaded.initial_words[3 * token + 2]),
              expr::as_int(loaded.initial_words[3 * token + 5]));
  probe run(loaded);
  run.offer(0, 1);
  EXPECT_EQ(run.output(), "(2, -1.0)");
  EXPECT_EQ(evaluate(*run.code.arcs[1].value, run.env)[2], loaded.initial_words[8]);
}

TEST(place, a_condition_or_an_enumeration_is_a_sort_key) {
  const net loaded = load(R"(type Urgency = high | medium | low
    place p: Urgency = [low] order by u => u
    place q: int = [7] order by n => n > 5
    transition t { take p: u; put p: u })");
  EXPECT_EQ(loaded.initial_words[loaded.places[0].initial_at + 1], 2U);
  EXPECT_EQ(loaded.initial_words[loaded.places[1].initial_at + 1], 1U);
  probe run(loaded);
  run.offer(0);
  EXPECT_EQ(evaluate(*run.code.arcs[1].value, run.env)[1], 2U);
  EXPECT_THAT(error_of("place p: string order by s => s"), HasSubstr("a condition or an enumeration"));
}

TEST(parameter, a_string_of_one_word_is_set_without_quotes) {
  const std::string text = R"(param side = "south"; place p = if side == "north" then 1 else 0)";
  EXPECT_EQ(load(text, {{{"side", "north"}}, {}, {}}).places[0].initial_count, 1);
}

TEST(parameter, a_fraction_may_start_with_its_point) {
  EXPECT_EQ(load("param share = .5; place p = round(share * 8)", {{{"share", ".25"}}, {}, {}})
                .places[0]
                .initial_count,
            2);
}

TEST(rule, is_shared_by_elements_and_by_lines_that_cannot_fail) {
  const net loaded = load(R"(place p[i < 50]
    transition t[i < 50] { take p[i]; after exponential(rate = i + 1); put p[(i + 1) % 50] }
    transition u { take p[3] * 2; after exponential(rate = 9); put p[1] })");
  EXPECT_EQ(loaded.rules.size(), 1U);
  probe run(loaded, 7);
  EXPECT_EQ(run.code.delay_form, delay_kind::exponential_rate);
  EXPECT_TRUE(run.code.delay.is_constant && run.code.weight.is_constant);
  EXPECT_EQ(run.real(run.code.delay), 8);
  EXPECT_EQ(probe(loaded, 50).integer(run.code.arcs[0].count), 2);
}

TEST(rule, that_can_fail_reports_its_own_line) {
  const net loaded = load("place p\ntransition a { when 1 div #p > 0 }\ntransition b { when 1 div #p > 0 }");
  probe run(loaded, 1);
  try {
    run.integer(run.code.guard[0].holds);
    FAIL();
  } catch (const evaluation_error& error) {
    EXPECT_EQ(loaded.where(error.location), "m.tw:3:21");
  }
}

TEST(rule, knows_an_exponential_delay_behind_conditions) {
  const net loaded = load(R"(place p = 1
    transition t[i < 2] { after if i == 0 then 2 else exponential(mean = 3) }
    transition u { after if #p > 0 then exponential(rate = 5) else exponential(rate = 0) }
    transition v { after exponential(rate = now) })");
  EXPECT_EQ(probe(loaded, 0).code.delay_form, delay_kind::general);
  EXPECT_EQ(probe(loaded, 1).code.delay_form, delay_kind::exponential_mean);
  EXPECT_EQ(probe(loaded, 3).code.delay_form, delay_kind::general);
  probe run(loaded, 2);
  EXPECT_EQ(run.code.delay_form, delay_kind::exponential_rate);
  EXPECT_FALSE(run.code.delay.is_random);
  EXPECT_EQ(run.real(run.code.delay), 5);
  run.counts[0] = 0;
  EXPECT_EQ(run.real(run.code.delay), 0);
}

TEST(rule, a_delay_that_mixes_rates_and_means_follows_its_rate) {
  const net loaded = load(R"(place p = 1
    transition t { after if #p > 0 then exponential(mean = 4) else exponential(rate = 3) })");
  probe run(loaded);
  EXPECT_EQ(run.code.delay_form, delay_kind::exponential_rate);
  EXPECT_EQ(run.real(run.code.delay), 0.25);
  run.counts[0] = 0;
  EXPECT_EQ(run.real(run.code.delay), 3);
}

TEST(rule, carries_priority_servers_and_time_guards) {
  const net loaded = load(R"(resolution 0.1
    transition a { hold 1; priority 4; during every 24 from 9 to 30; from 2 }
    transition b { after 1 }
    transition c { after 1; servers 3 })");
  EXPECT_EQ(loaded.transitions[0].priority, 4U);
  EXPECT_EQ(loaded.transitions[0].servers, unlimited);
  EXPECT_EQ(loaded.transitions[1].priority, 0U);
  EXPECT_EQ(loaded.transitions[1].servers, 1);
  EXPECT_EQ(loaded.transitions[2].servers, 3);
  probe run(loaded);
  const word* window = run.env.constants + run.code.windows_at;
  EXPECT_THAT(std::vector(window, window + 3 * run.code.window_count), ElementsAre(240, 90, 240));
  EXPECT_EQ(run.real(run.code.not_before.at(0)), 2);
}

TEST(guard, is_split_and_its_ranges_say_what_its_code_says) {
  for (const char* text : {"#p < 2", "#p <= 2", "2 < #p", "2 >= #p", "#p == 2", "#p != 0", "not #p > 2",
                           "not (#p < 2)", "#p >= -5", "#p < 0", "#p > 9223372036854775807"}) {
    const net loaded =
        load(std::string("place p; transition t { when 1 < 2 and ") + text + "; when #p != 1 }");
    probe run(loaded);
    ASSERT_EQ(run.code.guard.size(), 2U) << text;
    EXPECT_FALSE(run.code.guard[1].range);
    ASSERT_TRUE(run.code.guard[0].range) << text;
    const word* bounds = run.env.constants + run.code.guard[0].range->bounds_at;
    for (std::int64_t count = 0; count < 5; ++count) {
      run.counts[0] = count;
      EXPECT_EQ(run.integer(run.code.guard[0].holds) != 0,
                expr::as_int(bounds[0]) <= count && count <= expr::as_int(bounds[1]))
          << text << " at " << count;
    }
  }
}

TEST(guard, says_what_it_reads_and_whether_it_can_fail) {
  const net loaded = load(R"(type T = record { n: int, ok: bool }; place a: T; place b: T; place p
    transition t { take a: x; take b: y; when y.ok and #p + 2 > #a * 3 and x.n % 2 == 0 and x.n + 1 > 0 })");
  const auto& guard = loaded.rules[0].guard;
  EXPECT_EQ(guard[0].holds.code, nullptr);
  EXPECT_THAT(guard[0].holds.arcs, ElementsAre(1));
  EXPECT_THAT(guard[1].holds.places, ElementsAre(0, 2));
  EXPECT_FALSE(guard[0].holds.can_fail || guard[1].holds.can_fail || guard[2].holds.can_fail);
  EXPECT_TRUE(guard[3].holds.can_fail);
}

TEST(guard, that_builds_a_list_cannot_fail_and_so_may_use_an_index) {
  const net loaded =
      load("place a: int; place b: [int]; transition t { take a: x; take b: y; when y != [x] }");
  EXPECT_FALSE(loaded.rules[0].guard.at(0).holds.can_fail);
}

TEST(guard, that_is_constant_spares_an_element_its_faults) {
  const net loaded = load(R"(place p[i < 2]
    transition move[i < 2] { take p[i]; when i + 1 < 2; put p[i + 1] }
    transition look[i < 2] { when i == 0 or #p[i - 1] > 0; weight if #p[0] > 0 then 1 div i else 5 })");
  EXPECT_EQ(places_of(loaded, 0), "p[0] p[1]");
  probe dead(loaded, 1);
  EXPECT_EQ(dead.integer(dead.code.guard.at(0).holds), 0);
  probe run(loaded, 2);
  EXPECT_TRUE(run.code.guard.empty());
  EXPECT_EQ(run.real(run.code.weight), 5);
  run.counts[0] = 1;
  EXPECT_THROW(run.real(run.code.weight), evaluation_error);
}

TEST(pattern, puts_what_is_known_in_the_key_and_the_rest_in_the_test) {
  const net loaded = load(R"(place a: int = [4]
    place b: (int, int, int, int) = [(5, 1, 1, 9), (5, 1, 2, 9), (4, 1, 1, 9)]
    transition t { take a: n; take b: (n + 1, x, x, 9); read a: n })");
  probe run(loaded);
  EXPECT_THAT(run.code.arcs[1].key_words, ElementsAre(0, 3));
  EXPECT_THAT(run.code.arcs[1].key->arcs, ElementsAre(0));
  EXPECT_TRUE(run.code.arcs[1].binds);
  EXPECT_FALSE(run.code.arcs[2].binds || run.code.arcs[2].test || run.code.arcs[2].key->code);
  ASSERT_TRUE(run.offer(0));
  EXPECT_FALSE(run.offer(1, 1));
  EXPECT_FALSE(run.offer(1, 2));
  EXPECT_TRUE(run.offer(1, 0));
  EXPECT_EQ(run.binding(), "n = 4, x = 1");
}

TEST(pattern, an_equality_in_the_guard_becomes_a_key_unless_that_hides_an_error) {
  const net loaded = load(R"(type T = record { n: int, id: int }; place a: T; place b: T
    transition t { take a: x; take b: y; when x.n > 0 and y.id == x.n }
    transition u { take a: x; take b: y; when 1 div x.n > 0 and y.id == x.n })");
  EXPECT_EQ(loaded.rules[0].guard.size(), 1U);
  EXPECT_THAT(loaded.rules[0].arcs[1].key_words, ElementsAre(1));
  EXPECT_EQ(loaded.rules[0].arcs[1].key->result, loaded.rules[0].arcs[0].token_at);
  EXPECT_EQ(loaded.rules[1].guard.size(), 2U);
  EXPECT_FALSE(loaded.rules[1].arcs[1].key);
}

TEST(pattern, variables_inside_terms_survive_inhibitors_and_lets) {
  const net loaded = load(R"(place p: [int] = [[], [1, 2, 3], [7, 1]]; place out: (int, [int])
    transition t { take p: [a, ...rest]; inhibit p: [_, a]; let (b, c) = (a + 1, [a, ...rest]); put out: (b, c) })");
  EXPECT_TRUE(loaded.has_terms);
  probe run(loaded);
  EXPECT_FALSE(run.offer(0, 0));
  ASSERT_TRUE(run.offer(0, 1));
  EXPECT_GE(run.code.arcs[1].token_at, run.code.variable_words);
  EXPECT_FALSE(run.offer(1, 1));
  EXPECT_TRUE(run.offer(1, 2));
  evaluate(run.code.lets.at(0), run.env);
  EXPECT_EQ(run.output(), "(2, [1, 2, 3])");
  EXPECT_EQ(run.binding(), "a = 1, rest = [2, 3]");
}

TEST(arc, a_small_count_of_coloured_tokens_is_that_many_arcs) {
  const net loaded = load("place p: int; transition t[i < 2] { take p * (3 + 62 * i) }");
  EXPECT_FALSE(loaded.has_terms);
  const auto& arcs = probe(loaded, 0).code.arcs;
  ASSERT_EQ(arcs.size(), 3U);
  EXPECT_TRUE(arcs[2].has_pattern && !arcs[2].binds);
  EXPECT_EQ(arcs[2].token_at, 2U);
  probe many(loaded, 1);
  EXPECT_FALSE(many.code.arcs.at(0).has_pattern);
  EXPECT_EQ(many.integer(many.code.arcs[0].count), 65);
}

TEST(measure, a_mean_is_split_into_counts_and_local_monitors) {
  const net loaded = load("place a; place b; measure m = mean(2 * #a - min(#a, #b)) / 4");
  EXPECT_THAT(steps_of(loaded.measures[0]),
              ElementsAre(step::constant, step::place_mean, step::multiply, step::monitor_mean,
                          step::subtract, step::constant, step::divide));
  EXPECT_EQ(loaded.monitors.at(0).function.places.size(), 2U);
}

TEST(measure, arrays_share_their_code_and_name_no_place_twice) {
  const net loaded = load("place p[i < 3]; measure full[i < 3] = probability(#p[i] + #p[0] > i)");
  EXPECT_EQ(loaded.measures[2].name, "full[2]");
  EXPECT_EQ(loaded.monitors[2].measure, 2U);
  EXPECT_EQ(loaded.monitors[0].function.places.size(), 1U);
  EXPECT_EQ(loaded.monitors[1].function.value, loaded.monitors[2].function.value);
  EXPECT_THAT(loaded.monitors[2].function.constants, ElementsAre(2));
}

TEST(measure, pools_instances_and_builds_on_earlier_measures) {
  const net loaded =
      load("module M() { transition t { after 1 }; measure own = count(t) }; instance s[i < 2] = M()",
           {{}, {"all = throughput(s[*].t) / s[1].own", "dead = first(deadlock)"}, {}});
  EXPECT_EQ(loaded.measures[1].name, "s[1].own");
  EXPECT_THAT(steps_of(loaded.measures[2]),
              ElementsAre(step::throughput, step::throughput, step::add, step::count, step::divide));
  EXPECT_EQ(loaded.measures[2].steps[3].index, 1U);
  EXPECT_THAT(steps_of(loaded.measures[3]), ElementsAre(step::deadlock_first));
}

TEST(measure, an_observation_sees_variables_lets_and_other_places) {
  const net loaded = load(R"(place p: int = [5]; place other = 1000
    transition t[i < 2] { take p: n; let twice = 2 * n; let lane = 100 * i }
    measure first = observe(t[0], n)
    measure m[k < 2] = observe(t[*], n + twice + lane + #other + k / 2))");
  EXPECT_EQ(loaded.observer_count, 3U);
  EXPECT_EQ(places_of(loaded, 1), "p other");
  probe run(loaded, 1);
  run.offer(0);
  evaluate(run.code.lets.at(0), run.env);
  ASSERT_EQ(run.code.observations.size(), 2U);
  EXPECT_EQ(run.env.constants[run.code.observations[1].observer_at], 2U);
  EXPECT_EQ(run.real(run.code.observations[1].value), 1115.5);
}

TEST(measure, an_observation_sees_the_indices_and_module_parameters_of_its_transition) {
  const net loaded = load(R"(module M(cost) { transition t[x < 2, y < 3] { after 1 } }
    instance s[i < 2] = M(cost = 100 * (i + 1))
    measure m = observe(s[*].t[*, *], cost + 10 * x + y)
    measure own[y < 1] = observe(s[1].t[1, 2], y))");
  probe run(loaded, 11);
  EXPECT_EQ(run.real(run.code.observations.at(0).value), 212);
  EXPECT_EQ(run.real(run.code.observations.at(1).value), 0);
}

TEST(measure, a_sum_adds_up_measures) {
  const net loaded = load(R"(transition t[i < 2] { after 1 }
    measure all = sum(i < 2, count(t[1 - i]))
    measure none = sum(i < 1, j < i, count(t[j]))
    measure seen = sum(k < 2, observe(t[0], k + 5)))");
  EXPECT_THAT(steps_of(loaded.measures[0]),
              ElementsAre(step::constant, step::count, step::add, step::count, step::add));
  EXPECT_EQ(loaded.measures[0].steps[1].index, 1U);
  EXPECT_THAT(steps_of(loaded.measures[1]), ElementsAre(step::constant, step::constant, step::add));
  probe run(loaded);
  EXPECT_EQ(run.real(run.code.observations.at(0).value), 5);
  EXPECT_EQ(run.real(run.code.observations.at(1).value), 6);
  EXPECT_THAT(error_of("place p; measure m = sum(i < 100000000, mean(#p))"), HasSubstr("at most"));
}

TEST(net, a_sum_of_thousands_of_terms_is_not_too_deep) {
  const net loaded = load("place p = 2; transition t { weight #p" + repeated(" + #p", 9999) + " }");
  probe run(loaded);
  EXPECT_EQ(run.real(run.code.weight), 20'000);
}

} // namespace
} // namespace tokenwarp::test
