#include "tests/runtime/engines/observed_run.hpp"

#include <gmock/gmock.h>

namespace tokenwarp {
namespace {

using testing::AllOf;
using testing::HasSubstr;

/// A place that nothing takes from keeps no tokens, but only their number.
const std::string stuck_taker = "\nplace key\ntransition use { take key; take heap: _ }";

std::string error_under_limit(const std::string& model, std::uint32_t max_tokens) {
  test_job job{model, 1000};
  job.settings.max_tokens = max_tokens;
  return job.sequential().error;
}

TEST(token_limit, names_the_place_its_line_and_the_flag_at_the_first_token_too_many) {
  EXPECT_THAT(error_under_limit("place idle: int = [1, 2]\nplace heap: int\n"
                                "transition add { read idle: _; after 1; put heap: 7 }" +
                                    stuck_taker,
                                50),
              AllOf(HasSubstr("test.tw:2:"), HasSubstr("(49) in place `heap` at time 49"),
                    HasSubstr("--max-tokens")));
}

TEST(token_limit, allows_exactly_so_many_however_often_they_move) {
  constexpr auto cycle = R"(
    place a: int = [1, 2, 3]
    place b: int
    place go = 1
    place back
    transition there { take go; take a: n; put b: n; put back }
    transition home { take back; take b: n; hold 1; put a: n; put go }
  )";
  EXPECT_EQ(error_under_limit(cycle, 3), "");
  EXPECT_THAT(error_under_limit(cycle, 2), HasSubstr("place `a` at time 0"));
}

TEST(token_limit, leaves_plain_tokens_alone) {
  EXPECT_EQ(error_under_limit("place done; transition add { after 1; put done }", 5), "");
}

TEST(token_limit, counts_a_wide_token_as_several) {
  EXPECT_THAT(error_under_limit("place heap: (int, int, int, int, int)\n"
                                "transition add { after 1; put heap: (1, 2, 3, 4, 5) }" +
                                    stuck_taker,
                                20),
              HasSubstr("`heap` at time 11"));
}

// A list of four numbers has 12 words, so each token counts as four.
TEST(token_limit, counts_the_lists_that_tokens_hold) {
  EXPECT_THAT(error_under_limit(
                  "place heap: [int]; transition add { after 1; put heap: [1, 2, 3, 4] }" + stuck_taker, 40),
              HasSubstr("(44) in place `heap` at time 11"));
}

TEST(token_limit, names_the_place_that_feeds_timers) {
  for (const char* timing : {"hold 1e6", "after 1e6"})
    EXPECT_THAT(error_under_limit((std::string("place jobs; transition add { after 1; put jobs }\n"
                                               "transition work { take jobs; servers infinite; ") +
                                   timing + " }"),
                                  30),
                AllOf(HasSubstr("transition `work`, fed by place `jobs`"), HasSubstr("at time 31"),
                      HasSubstr("--max-tokens")));
}

TEST(token_limit, refuses_one_firing_that_would_pass_it_before_any_token_is_made) {
  EXPECT_THAT(error_under_limit("place heap: int; transition add { after 1; put heap * 1000000000000: 7 }" +
                                    stuck_taker,
                                10'000'000),
              AllOf(HasSubstr("place `heap`"), HasSubstr("--max-tokens")));
}

} // namespace
} // namespace tokenwarp
