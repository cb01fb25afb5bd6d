#include "tests/cli/program.hpp"

#include <nlohmann/json.hpp>

#include <cmath>

namespace tokenwarp::cli {
namespace {

using nlohmann::json;
using testing::AllOf;
using testing::HasSubstr;

class analyse_program : public program {};
class solve_program : public program {};

TEST_F(analyse_program, counts_kanban_as_ciardo_and_tilgner_do_on_any_number_of_workers) {
  const std::string kanban = " bench/models/kanban.tw --set cards=3 --workers ";
  const json found = without_execution(result_of("analyse" + kanban + "1"));
  EXPECT_EQ(found.at("states"), 58'400);
  EXPECT_EQ(found.at("edges"), 446'400);
  EXPECT_EQ(found.at("max_tokens_in_marking"), 12);
  EXPECT_EQ(found.at("bounds").at("free[0]"), 3);
  EXPECT_EQ(found.at("live"), true);
  EXPECT_EQ(found.at("ignores_timing"), false);
  EXPECT_EQ(without_execution(result_of("analyze" + kanban + "3")), found);
}

TEST_F(analyse_program, shows_the_way_to_a_deadlock_and_says_that_it_ignores_timing) {
  write("stuck.tw", R"(place jobs: int = [7]; place done
    transition work { take jobs: j; hold 2; put done }; transition never { take done * 2 })");
  const json found = result_of("analyse stuck.tw");
  EXPECT_EQ(found.at("deadlock_sequence"), json({"work", "work"}));
  EXPECT_EQ(found.at("deadlock_moves").at(0),
            json({{"transition", "work"}, {"phase", "start"}, {"binding", "j = 7"}}));
  EXPECT_EQ(found.at("deadlock_marking"), json({{"done", 1}}));
  EXPECT_EQ(found.at("dead_transitions"), json({"never"}));
  EXPECT_EQ(found.at("ignores_timing"), true);
  EXPECT_THAT(tokenwarp("analyse stuck.tw").out,
              AllOf(HasSubstr("work starts with j = 7"), HasSubstr("work ends"), HasSubstr("ignore timing")));
}

// An empty list would say that this dead net is live.
TEST_F(analyse_program, does_not_claim_that_every_siphon_has_a_trap_when_it_has_not_seen_them_all) {
  write("ring.tw", R"(param n = 2; place q[i < n]
    transition t[i < n] { take q[i]; after 1; put q[(i + 1) % n] })");
  EXPECT_EQ(result_of("analyse ring.tw").at("siphons_without_marked_trap"),
            json::parse(R"([["q[0]", "q[1]"]])"));
  const json large = result_of("analyse ring.tw --set n=10000");
  EXPECT_EQ(large.at("siphons"), nullptr);
  EXPECT_EQ(large.at("siphons_without_marked_trap"), nullptr);
  EXPECT_EQ(large.at("siphons_without_marked_trap_found"), json::array());
}

TEST_F(analyse_program, gives_the_structural_bounds_of_a_net_whose_states_cannot_be_searched) {
  write("clock.tw", R"(place last: real = [0]; place log
    transition tick { take last: t; when t < 9; after 1; put last: now; put log })");
  const json found = result_of("analyse clock.tw");
  EXPECT_THAT(found.at("states_reason").get<std::string>(), HasSubstr("`now`"));
  EXPECT_EQ(found.at("bounds"), json({{"last", 1}, {"log", nullptr}}));
}

TEST_F(analyse_program, a_limit_gives_null_with_the_reason_beside_it) {
  for (const std::string limit : {"--max-states", "--max-memory"}) {
    const json found = result_of("analyse bench/models/kanban.tw " + limit + " 2");
    EXPECT_EQ(found.at("states"), nullptr);
    EXPECT_THAT(found.at("states_reason").get<std::string>(), HasSubstr(limit));
    EXPECT_EQ(found.at("deadlock"), nullptr);
    EXPECT_THAT(error_of(1, "solve bench/models/kanban.tw " + limit + " 2"),
                AllOf(HasSubstr(limit), HasSubstr("tokenwarp run bench/models/kanban.tw")));
    EXPECT_THAT(error_of(2, "analyse bench/models/kanban.tw " + limit + " 0"), HasSubstr(limit));
  }
}

TEST_F(solve_program, gives_the_published_throughput_of_kanban) {
  const json found = result_of("solve bench/models/kanban.tw --set cards=2");
  EXPECT_EQ(found.at("method"), "markov_chain");
  EXPECT_EQ(found.at("states"), 4600);
  EXPECT_NEAR(found.at("transitions").at("leave").at("throughput").get<double>(), 0.173871706178, 1e-11);
  EXPECT_LT(found.at("residual").get<double>(), 1e-12);
}

TEST_F(solve_program, answers_for_a_horizon_and_says_why_a_measure_has_no_value) {
  const std::string command = "solve examples/repair.tw --until 2 --measure 'failed = ever(#broken > 0)' "
                              "--measure 'stop = first(deadlock)'";
  const json measures = result_of(command).at("measures");
  EXPECT_NEAR(measures.at("failed").at("value").get<double>(), 1 - std::exp(-2), 1e-12);
  EXPECT_EQ(measures.at("stop").at("value"), nullptr);
  EXPECT_THAT(measures.at("stop").at("reason").get<std::string>(), HasSubstr("infinite"));
  EXPECT_THAT(tokenwarp(command).out, AllOf(HasSubstr("0.864664717"), HasSubstr("`stop` has no value")));
}

TEST_F(solve_program, refuses_with_the_culprit_and_a_run_command_that_works) {
  write("it's slow.tw", "param n = 1; place p = n\ntransition tick { take p; after 1; put p }");
  for (const char* horizon : {"", " --until 3"}) {
    const std::string message =
        error_of(2, R"(solve "it's slow.tw" --set n=2 --measure 'm = mean(#p)')" + std::string(horizon));
    EXPECT_THAT(message, HasSubstr("it's slow.tw:2:12: transition `tick`"));
    const finished instead = shell(lines_of(message).back() + " --json");
    ASSERT_EQ(instead.exit_code, 0) << message << instead.err;
    EXPECT_EQ(json::parse(instead.out).at("measures").at("m").at("value"), 2);
  }
}

} // namespace
} // namespace tokenwarp::cli
