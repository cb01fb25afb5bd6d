#include "tests/limits/capped_program.hpp"

#include <nlohmann/json.hpp>

namespace tokenwarp::cli {
namespace {

/// No single queue comes near the limit.
constexpr auto overloaded_queues = R"(param batch = 500
place queue[i < 40]: (int, real)
transition arrive[i < 40] { after exponential(rate = 1 + i); put queue[i] * batch: (i, now) }
transition serve[i < 40] { take queue[i]: job; after exponential(rate = 1); put queue[(i + 1) % 40]: job }
)";

using growth = capped_program;

TEST_F(growth, ends_with_one_message_on_every_engine_before_memory_runs_out) {
  write("queues.tw", overloaded_queues);
  const std::string run =
      std::string("run queues.tw --until 1e9 ") + (can_cap_memory ? "" : "--max-tokens 2e5 ");
  const finished wanted = capped(run + "--engine sequential");
  EXPECT_THAT(wanted.err,
              testing::AllOf(testing::StartsWith("queues.tw:2:"), testing::HasSubstr("in place `queue["),
                             testing::HasSubstr("--max-tokens")));
  for (const std::string& engine : every_engine) {
    const finished stopped = capped(run + engine);
    EXPECT_EQ(stopped.exit_code, 1) << engine;
    EXPECT_EQ(stopped.out, "") << engine;
    EXPECT_EQ(stopped.err, wanted.err) << engine;
  }
}

TEST_F(growth, is_limited_in_the_trial_that_picks_the_stop_as_in_the_run) {
  write("queues.tw", overloaded_queues);
  EXPECT_THAT(error_of(1, "run queues.tw --max-tokens 1000"),
              testing::AllOf(testing::HasSubstr("--until 0.0"), testing::HasSubstr("--max-tokens")));
}

TEST_F(growth, that_was_stopped_goes_on_from_its_checkpoint_under_a_higher_limit) {
  write("queues.tw", overloaded_queues);
  const std::string run = "run queues.tw --set batch=1 --until 100 --engine sequential ";
  const std::string saving = run + "--checkpoint saved --checkpoint-every 0 ";
  EXPECT_THAT(error_of(1, saving + "--max-tokens 5e4"), testing::HasSubstr("--max-tokens"));
  const nlohmann::json resumed = result_of(saving + "--resume");
  EXPECT_GT(resumed.at("execution").at("resumed_from"), 0);
  EXPECT_EQ(resumed.at("digest"), result_of(run).at("digest"));
}

} // namespace
} // namespace tokenwarp::cli
