#include "tests/cli/program.hpp"

#include <nlohmann/json.hpp>

namespace tokenwarp::cli {
namespace {

using nlohmann::json;
using testing::AllOf;
using testing::ContainsRegex;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

using json_result = program;
using table = program;
using trace = program;
using check_command = program;

/// Fires at 1, 2 and 3.
constexpr const char* countdown = R"(
  net countdown
  param start = 3
  place left = start
  place done
  transition step { take left; after 1; put done }
  measure level = mean(#left)
  measure at = observe(step, now)
)";

TEST_F(json_result, holds_every_documented_key) {
  write("m.tw", countdown);
  json result = result_of("run m.tw --until 4 --seed 18446744073709551615");
  EXPECT_THAT(result["digest"].get<std::string>(), testing::MatchesRegex("[0-9a-f]{16}"));
  for (const char* key : {"load_seconds", "simulate_seconds"})
    EXPECT_GT(std::exchange(result["execution"][key], 0), 0) << key;
  for (const char* key : {"p50", "p90", "p95", "p99"})
    EXPECT_NEAR(std::exchange(result["measures"]["at"][key], 0).get<double>(), 2.5, 0.55) << key;
  result.erase("digest");
  EXPECT_EQ(result, json::parse(R"({
    "format": 1, "model": "countdown", "seed": 18446744073709551615,
    "end": {"time": 3.0, "reason": "deadlock"}, "firings": 3,
    "statistics": {"method": "batch_means", "confidence": 0.95, "warmup": 0.0, "replications": 1},
    "places": {"left": {"mean": 1.5, "half_width": null, "no_interval": "deadlock", "max": 3, "final": 0},
               "done": {"mean": 1.5, "half_width": null, "no_interval": "deadlock", "max": 3, "final": 3}},
    "transitions": {"step": {"firings": 3, "throughput": 0.75, "half_width": null, "no_interval": "deadlock"}},
    "measures": {"level": {"value": 1.5, "half_width": null, "no_interval": "deadlock"},
                 "at": {"value": 2.0, "half_width": null, "no_interval": "deadlock", "count": 3, "sd": 1.0,
                        "min": 1.0, "max": 3.0, "p50": 0, "p90": 0, "p95": 0, "p99": 0}},
    "execution": {"engine": "sequential", "reason": "the net has too few units to share",
                  "reused_messages": 0, "throttled": 0, "null_messages": 0, "windows": 0, "waiting_seconds": 0,
                  "units": 1, "workers": 1, "nodes": 1, "load_seconds": 0,
                  "simulate_seconds": 0, "processed": 3, "rolled_back": 0, "rollbacks": 0, "messages": 0,
                  "anti_messages": 0, "gvt_rounds": 0, "migrations": 0, "recoveries": 0,
                  "checkpoints": 0}})"));
}

TEST_F(json_result, has_null_for_an_observation_of_no_firings) {
  write("m.tw", countdown);
  const json at = result_of("run m.tw --until 0.5")["measures"]["at"];
  EXPECT_EQ(at.at("count"), 0);
  EXPECT_EQ(at.at("value"), nullptr);
  EXPECT_EQ(at.at("p99"), nullptr);
}

TEST_F(json_result, follows_set_measure_and_brief) {
  write("m.tw", countdown);
  const json result = result_of("run --set start=9 m.tw --until 6e0 --measure 'n = count(step)' "
                                "--measure 'third = count(step) / 18' --brief");
  EXPECT_EQ(result["end"], json({{"time", 6.0}, {"reason", "until"}}));
  EXPECT_EQ(result["measures"]["n"]["value"], 6);
  EXPECT_EQ(result["measures"]["third"]["value"], 1.0 / 3);
  EXPECT_FALSE(result.contains("places") || result.contains("transitions"));
}

TEST_F(json_result, stays_valid_whatever_the_names) {
  write("caf\xe9.tw", "place `a\"b\\c` = 1; place `tab\there` = 2; place 待ち = 3");
  const json result = result_of("run caf*.tw --until 1");
  EXPECT_EQ(result["model"], "caf\ufffd");
  EXPECT_EQ(result["places"]["a\"b\\c"]["final"], 1);
  EXPECT_EQ(result["places"]["tab\there"]["final"], 2);
  EXPECT_EQ(result["places"]["待ち"]["final"], 3);
}

TEST_F(json_result, changes_with_the_seed_and_with_nothing_else) {
  const auto digest = [&](const std::string& flags) {
    return result_of("run examples/repair.tw --until 100 " + flags).at("digest");
  };
  EXPECT_EQ(digest(""), digest("--seed 1"));
  EXPECT_NE(digest(""), digest("--seed 2"));
}

TEST_F(json_result, names_the_engine_that_ran) {
  const auto engine = [&](const std::string& flags) {
    const json execution = result_of("run bench/models/kanban.tw --until 1 " + flags)["execution"];
    return json::array({execution["engine"], execution["workers"], execution["nodes"]}).dump();
  };
  EXPECT_EQ(engine(""), R"(["sequential",1,1])");
  EXPECT_EQ(engine("--workers 3"), R"(["timewarp",3,1])");
  EXPECT_EQ(engine("--engine auto --nodes 2 --workers 1"), R"(["timewarp",1,2])");
}

TEST_F(table, aligns_names_by_their_width_on_screen) {
  write("m.tw", "place 待ち行列 = 2; place café = 10; transition t { take 待ち行列; after 1 }");
  const std::string out = tokenwarp("run m.tw --until 4").out;
  EXPECT_THAT(out, testing::StartsWith("m: 2 firings until a deadlock at time 2, seed 1, digest "));
  EXPECT_THAT(out, HasSubstr("\nplace     mean  ±  max  final\n"
                             "待ち行列  0.75  -    2      0\n"
                             "café        10  -   10     10\n\n"
                             "transition  firings  throughput  ±\n"
                             "t                 2         0.5  -\n"));
}

TEST_F(table, shows_measures_and_the_spread_of_observations) {
  write("m.tw", countdown);
  EXPECT_THAT(tokenwarp("run m.tw --until 4 --brief").out,
              AllOf(ContainsRegex("\nlevel +1.5 +-\n"), ContainsRegex("\nat +2 +- +3 +1 +1 .* 3\n"),
                    Not(HasSubstr("throughput"))));
}

TEST_F(table, spells_out_control_characters) {
  write("a\x1b[2Jb.tw", "place `x\ty` = 1");
  EXPECT_THAT(tokenwarp("run a*.tw --until 1").out, AllOf(HasSubstr("a\\x1b[2Jb:"), HasSubstr("x\\x09y")));
}

TEST_F(table, sums_the_arrays_of_a_large_net) {
  const std::string out = tokenwarp("run bench/models/ring.tw --until 1").out;
  EXPECT_THAT(out, ContainsRegex(R"(queue\[\*\] \(all 1,000\) +4000 +[0-9]+ +4000)"));
  EXPECT_LT(lines_of(out).size(), 14);
}

TEST_F(table, leaves_out_the_middle_of_a_long_list) {
  std::string model;
  for (int i = 0; i < 100; ++i)
    model += "place p" + std::to_string(i) + "\n";
  write("m.tw", model);
  EXPECT_THAT(
      tokenwarp("run m.tw --until 1").out,
      AllOf(ContainsRegex("\np49 [^\n]*\n... 40 more; --json lists them all\np90 "), HasSubstr("\np99 ")));
}

TEST_F(trace, lists_phases_and_bindings_at_exact_times) {
  write("m.tw", R"(
    place jobs: (int, int) = [(1, 2)]
    place done
    transition work { take jobs: (a, b); hold 0.000000001; put done }
    transition rest { take done; after 100000000 }
  )");
  for (const std::string& engine : every_engine) {
    EXPECT_EQ(tokenwarp("run m.tw --until 2e8 --trace t.csv " + engine).exit_code, 0);
    EXPECT_THAT(lines_of(read("t.csv")),
                ElementsAre("time,transition,phase,binding", R"(0,work,start,"a = 1, b = 2")",
                            R"(0.000000001,work,end,"a = 1, b = 2")", "100000000.000000001,rest,fire,"))
        << engine;
  }
}

TEST_F(trace, quotes_names_and_keeps_formulas_as_text) {
  write("m.tw", R"(
    place p[i < 3] = 1
    transition `=1+1` { take p[0]; after 1 }
    transition `say "hi"` { take p[1]; after 2 }
    transition grid[x < 1, y < 1] { take p[2]; after 3 }
  )");
  EXPECT_EQ(tokenwarp("run m.tw --until 3 --trace t.csv").exit_code, 0);
  EXPECT_THAT(lines_of(read("t.csv")),
              ElementsAre(testing::_, "1,'=1+1,fire,", R"(2,"say ""hi""",fire,)", R"(3,"grid[0,0]",fire,)"));
}

TEST_F(trace, comes_before_the_result_on_standard_output) {
  write("m.tw", countdown);
  EXPECT_THAT(tokenwarp("run m.tw --until 1 --trace /dev/stdout").out,
              testing::StartsWith("time,transition,phase,binding\n1,step,fire,\ncountdown: 1 firing until"));
}

TEST_F(check_command, reports_sizes_and_units) {
  json sizes = result_of("check examples/shared-resource.tw");
  sizes.erase("partition");
  EXPECT_EQ(sizes, json::parse(R"({
    "format": 1, "model": "shared-resource", "places": 7, "transitions": 6, "arcs": 16, "units": 5,
    "largest_unit": 2, "warnings": []})"));
  EXPECT_THAT(tokenwarp("check examples/shared-resource.tw").out,
              AllOf(HasSubstr("7 places, 6 transitions, 16 arcs"), HasSubstr("5 units")));
}

TEST_F(check_command, shows_the_partition_and_what_limits_it) {
  const json ring = result_of("check bench/models/ring.tw --set stations=3000 --workers 3")["partition"];
  EXPECT_EQ(ring["units"].size(), 3U);
  EXPECT_EQ(ring["cut_links"], 3);
  EXPECT_EQ(ring["limits"], json::array());
  EXPECT_EQ(result_of("check bench/models/shared-place.tw")["partition"]["limits"][0]["kind"], "large_unit");
}

TEST_F(check_command, warns_of_a_conflict_that_only_the_order_decides) {
  write("m.tw", R"(
    place a = 1; place b = 1; place a_won; place b_won
    transition left { take a; inhibit b_won; put a_won }
    transition right { take b; inhibit a_won; put b_won }
  )");
  const auto names_both = AllOf(HasSubstr("left"), HasSubstr("right"));
  EXPECT_THAT(result_of("check m.tw")["warnings"].at(0).get<std::string>(), names_both);
  EXPECT_THAT(tokenwarp("check m.tw").err, AllOf(testing::StartsWith("warning: "), names_both));
}

using default_stop = program;

TEST_F(default_stop, suits_the_time_scale_of_the_net) {
  for (const auto& [delay, stop] : {std::pair{"0.001", "200"}, std::pair{"70", "14000000"}}) {
    write("m.tw", std::string("transition tick { after ") + delay + " }");
    const finished done = tokenwarp("run m.tw");
    EXPECT_THAT(done.err, HasSubstr(std::string("--until ") + stop + "\n"));
    EXPECT_THAT(done.out, HasSubstr("200,000 firings"));
  }
}

TEST_F(default_stop, does_not_depend_on_the_seed_or_the_engine) {
  const std::string run = "run bench/models/ring.tw ";
  EXPECT_EQ(result_of(run + "--seed 5 --workers 2")["end"], result_of(run)["end"]);
}

TEST_F(default_stop, lies_beyond_a_deadlock_or_an_error) {
  write("m.tw", countdown);
  EXPECT_EQ(result_of("run m.tw")["end"]["reason"], "deadlock");
  EXPECT_EQ(result_of("run m.tw --set start=0")["end"]["reason"], "deadlock");
  EXPECT_THAT(error_of(1, "run tests/faulty/divide.tw"), HasSubstr("divide.tw:3:"));
}

} // namespace
} // namespace tokenwarp::cli
