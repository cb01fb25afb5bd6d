#include "tests/library/fixture.hpp"

#include <cmath>

namespace library_test {
namespace {

template <class Error>
void expect_programs_error(const std::string& file, const std::string& flags, const auto& make_options,
                           const load_options& loading = {}) {
  const std::string told = run_program(file, flags).err;
  try {
    std::ignore = model::from_file(source_path(file), loading).run(make_options(run_options{}.until(10)));
    ADD_FAILURE() << "nothing was thrown for " << file << ' ' << flags;
  } catch (const Error& error) {
    EXPECT_THAT(told, testing::StartsWith(error.what()));
    EXPECT_GT(std::string_view{error.what()}.size(), 20);
  }
}

TEST(error, of_a_bad_model_has_the_programs_message) {
  const std::string repair = "examples/repair.tw";
  const std::identity as_is;
  expect_programs_error<model_error>("tests/faulty/misspelt.tw", "", as_is);
  expect_programs_error<model_error>("no-such-file.tw", "", as_is);
  expect_programs_error<model_error>(repair, "--set nobody=1", as_is, load_options{}.set("nobody", 1));
  expect_programs_error<model_error>(repair, "--net other", as_is, load_options{}.net("other"));
  expect_programs_error<model_error>(repair, "--assume a=b", as_is, load_options{}.assume("a", "b"));
  expect_programs_error<model_error>(repair, "--scenario none", as_is, load_options{}.scenario("none"));
}

TEST(error, of_a_bad_option_has_the_programs_message) {
  const auto expect = [](const std::string& flags, const auto& change) {
    expect_programs_error<model_error>("examples/repair.tw", flags, change);
  };
  expect("--until -1", [](run_options given) { return given.until(-1); });
  expect("--until nan", [](run_options given) { return given.until(std::nan("")); });
  expect("--until 1e300", [](run_options given) { return given.until(1e300); });
  expect("--until 10 --warmup 20", [](run_options given) { return given.warmup(20); });
  expect("--precision 1", [](run_options given) { return given.precision(1); });
  expect("--confidence 95", [](run_options given) { return given.confidence(95); });
  expect("--replications 0", [](run_options given) { return given.replications(0); });
  expect("--workers 5000", [](run_options given) { return given.workers(5000); });
  expect("--nodes 0", [](run_options given) { return given.nodes(0, TOKENWARP_PROGRAM); });
  expect("--engine sequential --workers 2",
         [](run_options given) { return given.engine(engine::sequential).workers(2); });
  expect("--until 10 --engine maxplus", [](run_options given) { return given.engine(engine::maxplus); });
}

TEST(error, of_a_count_beyond_32_bits_is_not_lost_by_wrapping_round) {
  constexpr std::uint64_t count = (std::uint64_t{1} << 32) + 1;
  const auto is_refused = ThrowsMessage<model_error>(HasSubstr("not `4294967297`"));
  EXPECT_THAT([] { run_options{}.workers(count); }, is_refused);
  EXPECT_THAT([] { run_options{}.nodes(count, TOKENWARP_PROGRAM); }, is_refused);
  EXPECT_THAT([] { run_options{}.max_tokens(count); }, is_refused);
  EXPECT_THAT([] { run_options{}.max_instant_firings(count); }, is_refused);
  EXPECT_THAT([] { load_options{}.max_elements(count); }, is_refused);
}

TEST(error, while_running_has_the_programs_message) {
  expect_programs_error<run_error>("tests/faulty/divide.tw", "--until 10", std::identity{});
  expect_programs_error<run_error>("tests/faulty/divide.tw", "--until 10", [](run_options given) {
    return given.engine(engine::timewarp).workers(2);
  });
  expect_programs_error<run_error>("tests/faulty/timeless-loop.tw", "--until 10 --max-instant-firings 50",
                                   [](run_options given) { return given.max_instant_firings(50); });
}

TEST(error, past_a_limit_names_the_flag_whose_option_raises_it) {
  const auto expect = [](const char* flag, auto option, std::uint32_t low, const std::string& text) {
    EXPECT_THAT([&] { return model::from_text(text, (load_options{}.*option)(low)); },
                ThrowsMessage<model_error>(HasSubstr(flag)));
    EXPECT_NO_THROW(std::ignore = model::from_text(text, (load_options{}.*option)(100 * low))) << flag;
    EXPECT_THAT([&] { (load_options{}.*option)(0); }, ThrowsMessage<model_error>(HasSubstr(flag)));
  };
  expect("--max-file-size", &load_options::max_file_size, 1, "place p" + std::string(2'000'000, ' '));
  expect("--max-nesting", &load_options::max_nesting, 10,
         "place p = " + std::string(30, '(') + "1" + std::string(30, ')'));
  expect("--max-elements", &load_options::max_elements, 10, "place p[i < 20]");
  expect("--max-recursion", &load_options::max_recursion, 10,
         "fun f(0) = 0; fun f(n) = 1 + f(n - 1); place p = f(50)");
  expect("--max-token-size", &load_options::max_token_size, 2, "place p: (int, int, int)");
  EXPECT_THAT([] { load_options{}.max_unfolding(0); },
              ThrowsMessage<model_error>(HasSubstr("--max-unfolding")));
}

TEST(error, names_a_place_that_outgrows_the_limit_on_tokens) {
  const model growing = model::from_text(R"(place pile: int; place shut
    transition add { after 1; put pile: 1 }
    transition remove { take pile: _; take shut })");
  EXPECT_THAT([&] { return growing.run(run_options{}.until(1e5).max_tokens(100)); },
              ThrowsMessage<run_error>(testing::AllOf(HasSubstr("`pile`"), HasSubstr("--max-tokens"))));
  EXPECT_EQ(growing.run(run_options{}.until(1e5)).place("pile").final, 1e5);
}

TEST(error, names_a_program_that_cannot_be_started) {
  EXPECT_THAT([] { return ring().run(run_options{}.until(1).nodes(2, "/no/such/tokenwarp")); },
              ThrowsMessage<run_error>(HasSubstr("cannot start /no/such/tokenwarp")));
}

TEST(error, lists_the_names_that_a_result_has) {
  const result answer = model::from_file(source_path("examples/repair.tw")).run(run_options{}.until(1));
  EXPECT_THAT([&] { return answer.place("fail"); },
              ThrowsMessage<model_error>("the result has no place named `fail`; it has `working`, `broken`"));
}

TEST(error, cannot_steer_a_terminal) {
  EXPECT_THAT(
      [] { return model::from_text("place p", load_options{}.set("\x1b[2J", 1)); },
      ThrowsMessage<model_error>(testing::AllOf(HasSubstr("\\x1b[2J"), testing::Not(HasSubstr("\x1b")))));
}

} // namespace
} // namespace library_test
