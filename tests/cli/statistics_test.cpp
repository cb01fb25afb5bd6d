#include "tests/actors/sample_nets.hpp"
#include "tests/cli/program.hpp"

#include <nlohmann/json.hpp>

namespace tokenwarp::cli {
namespace {

using nlohmann::json;
using testing::ElementsAre;
using testing::HasSubstr;

using statistics = program;
using sweeping = program;

constexpr auto stepping_net = R"(
  param step = 1
  place left = 4
  transition `=go` { take left; after step }
  measure rate = throughput(`=go`)
)";

TEST_F(statistics, stop_at_the_same_point_with_the_same_trace_and_series_on_every_engine) {
  write("m.tw", slow_repair_net);
  const std::string run = "run m.tw --precision 0.1 --warmup auto --trace t.csv --series s.csv ";
  const json wanted = without_execution(result_of(run));
  const std::string files = read("t.csv") + read("s.csv");
  EXPECT_EQ(wanted["end"]["reason"], "precision");
  EXPECT_EQ(lines_of(read("t.csv")).size(), wanted["firings"].get<std::size_t>() + 1);
  for (const std::string& engine : every_engine) {
    EXPECT_EQ(without_execution(result_of(run + engine)), wanted) << engine;
    EXPECT_TRUE(read("t.csv") + read("s.csv") == files) << engine;
  }
}

TEST_F(statistics, name_a_growing_queue_and_end_as_unstable_without_an_error) {
  for (const char* flags : {"", " --replications 5 --until 500"}) {
    const finished done = tokenwarp("run examples/single-server.tw --set load=1.3 --precision 0.05 --json" +
                                    std::string{flags});
    EXPECT_EQ(done.exit_code, 0);
    EXPECT_EQ(json::parse(done.out)["end"]["reason"], "unstable") << flags;
    EXPECT_THAT(done.err, HasSubstr("warning: `queue` grows without bound"));
  }
}

TEST_F(statistics, say_why_an_interval_is_missing) {
  const std::string run = "run examples/single-server.tw --set load=0.99 --until 300";
  EXPECT_EQ(result_of(run)["measures"]["waiting"]["no_interval"], "correlated");
  EXPECT_THAT(tokenwarp(run).out, testing::ContainsRegex("No interval for .*`waiting`.*correlated"));
}

TEST_F(statistics, widen_with_the_confidence) {
  const auto half_width = [&](const std::string& flags) {
    return result_of("run examples/repair.tw --until 10 --replications 31 " +
                     flags)["measures"]["all_up"]["half_width"]
        .get<double>();
  };
  EXPECT_NEAR(half_width("--confidence 0.99") / half_width(""), 2.749996 / 2.042272, 1e-5);
}

TEST_F(statistics, over_replications_are_the_same_whoever_runs_them) {
  const std::string run = "run examples/single-server.tw --until 50 --replications 12 --warmup 5 ";
  const json wanted = without_execution(result_of(run + "--workers 1"));
  for (const char* flags : {"--workers 3", "--nodes 2", "--engine timewarp --workers 2"})
    EXPECT_EQ(without_execution(result_of(run + flags)), wanted) << flags;
}

TEST_F(statistics, without_a_horizon_follow_a_net_that_dies_to_its_end) {
  write("m.tw", "until deadlock\nplace p = 1\ntransition t { take p; after exponential(rate = 1) }\n"
                "measure held = mean(#p)\nmeasure life = first(deadlock)");
  EXPECT_EQ(result_of("run m.tw --seed 5")["measures"]["held"]["value"], 1);
  const json many = result_of("run m.tw --replications 500");
  EXPECT_EQ(many["measures"]["held"]["value"], 1);
  EXPECT_EQ(many["measures"]["life"]["met"], 500);
  EXPECT_EQ(many["end"]["reason"], "deadlock");
}

TEST_F(statistics, sum_the_colours_of_a_place) {
  write("m.tw", R"(
    place red = 1 colour of ball
    place blue colour of ball
    transition paint { take red; after exponential(rate = 1); put blue; colour of turn }
    transition wash { take blue; after exponential(rate = 1); put red; colour of turn })");
  for (const char* flags : {"", " --replications 3"}) {
    const json result = result_of("run m.tw --until 1000" + std::string{flags});
    EXPECT_EQ(result["places"].size(), 1);
    EXPECT_NEAR(result["places"]["ball"]["mean"].get<double>(), 1, 1e-12);
    EXPECT_NEAR(result["places"]["ball"]["half_width"].get<double>(), 0, 1e-12);
    EXPECT_EQ(result["places"]["ball"]["max"], 1);
    EXPECT_EQ(result["transitions"]["turn"]["firings"], result["firings"]);
  }
}

TEST_F(statistics, are_the_same_after_resuming_and_refuse_other_flags) {
  for (const char* flags :
       {"--precision 0.01 --warmup auto", "--until 20 --replications 600 --warmup auto"}) {
    const std::string run = "run examples/repair.tw " + std::string{flags};
    const json wanted = without_execution(result_of(run + " --checkpoint saved --checkpoint-every 0"));
    // That leaves its last checkpoint, from before its end.
    const json resumed = result_of(run + " --checkpoint saved --resume --workers 2");
    EXPECT_EQ(without_execution(resumed), wanted) << flags;
    EXPECT_TRUE(resumed["execution"].contains("resumed_from"));
    EXPECT_THAT(error_of(2, run + " --warmup 3 --checkpoint saved --resume"), HasSubstr("same flags"));
    std::filesystem::remove_all(path_of("saved"));
  }
}

TEST_F(statistics, write_a_series_of_counts_and_of_measures_since_the_row_before) {
  write("m.tw", std::string{stepping_net} + "place `=1+1` = 7");
  ASSERT_EQ(tokenwarp("run m.tw --until 7 --series s.csv --series-every 3").exit_code, 0);
  EXPECT_THAT(lines_of(read("s.csv")), ElementsAre("time,left,'=1+1,rate", "0,4,7,", "3,1,7,1",
                                                   "6,0,7,0.3333333333333333", "7,0,7,0"));
}

TEST_F(statistics, refuse_flags_that_they_cannot_honour) {
  for (const auto& [flags, message] : std::vector<std::pair<std::string, std::string>>{
           {"--until 5 --warmup 5", "nothing would be left"},
           {"--warmup soon", "auto"},
           {"--precision 5", "between 0 and 1"},
           {"--confidence 95", "0.95"},
           {"--replications 0", "from 1"},
           {"--replications 2 --trace t.csv", "one run"},
           {"--series-every 1", "--series FILE"},
           {"--until 1e6 --series s.csv --series-every 0.01", "raise --series-every"},
           {"--series examples/repair.tw", "the model"}})
    EXPECT_THAT(error_of(2, "run examples/repair.tw " + flags), HasSubstr(message));
}

TEST_F(sweeping, gives_each_point_the_result_of_a_run_on_any_workers_and_nodes) {
  const std::string flags = " examples/single-server.tw --until 5000 --warmup auto ";
  const std::string sweep =
      "sweep" + flags + "--vary load=0.1:0.3:0.1 --vary fixed=false,true --baseline load=0.2 ";
  const json whole = without_execution(result_of(sweep + "--workers 1"));
  EXPECT_EQ(without_execution(result_of(sweep + "--nodes 2")), whole);
  ASSERT_EQ(whole["points"].size(), 6);
  EXPECT_EQ(whole["baseline"], 2);
  const json& last = whole["points"][5];
  EXPECT_EQ(last["settings"], json({{"load", 0.3}, {"fixed", "true"}}));
  const json alone = result_of("run" + flags + "--set load=0.3 --set fixed=true");
  for (const char* key : {"digest", "statistics", "places", "measures"})
    EXPECT_EQ(last[key], alone[key]) << key;
  EXPECT_GT(last["differences"]["sojourn"]["half_width"], 0);
}

TEST_F(sweeping, reports_a_point_that_fails_and_keeps_the_others) {
  write("m.tw", stepping_net);
  const finished done =
      tokenwarp("sweep m.tw --until 2 --replications 2 --vary 'step=1,=nope,max(0.5, 0)' --csv");
  EXPECT_EQ(done.exit_code, 1);
  EXPECT_THAT(done.err, HasSubstr("failed: at step==nope"));
  EXPECT_THAT(
      lines_of(done.out),
      ElementsAre("step,rate,rate_half_width,rate_difference,rate_difference_half_width,end_reason,end_time,"
                  "replications,error",
                  "1,1,0,,,until,2,2,", testing::StartsWith("'=nope,,,,,failed,"),
                  "\"max(0.5, 0)\",2,0,1,0,deadlock,2,2,"));
}

TEST_F(sweeping, refuses_a_grid_that_makes_no_sense) {
  for (const auto& [flags, message] : std::vector<std::pair<std::string, std::string>>{
           {"", "--vary is required"},
           {"--vary mashines=1,2", "mashines"},
           {"--vary machines=5:1", "step"},
           {"--vary machines=1,,2", "left out"},
           {"--vary machines=1:1e9", "at most"},
           {"--vary machines=1 --set machines=2", "--set"},
           {"--vary machines=1,2 --baseline machines=3", "does not have"}})
    EXPECT_THAT(error_of(2, "sweep examples/repair.tw " + flags), HasSubstr(message));
}

} // namespace
} // namespace tokenwarp::cli
