#include "tests/limits/capped_program.hpp"

namespace tokenwarp::cli {
namespace {

/// And the size of tokens, the other limit that a firing can pass.
class recursion : public capped_program {
protected:
  /// Every engine fails with the same message, which tells the firing.
  void expect_run_error(const std::string& arguments, const limit_flag& flag, const std::string& time) const {
    const finished first = capped(arguments + " " + every_engine.front());
    EXPECT_THAT(first.err,
                testing::AllOf(testing::HasSubstr("m.tw:"), testing::HasSubstr(std::string(flag.name)),
                               testing::HasSubstr(time)));
    for (const std::string& engine : every_engine) {
      const finished done = capped(fmt::format("{} {}", arguments, engine));
      EXPECT_EQ(done.exit_code, 1) << engine;
      EXPECT_THAT(done.err, testing::EndsWith(first.err)) << engine;
    }
  }
};

using token_size = recursion;

const std::string depth_function = "fun depth(1) = 1; fun depth(n) = 1 + depth(n - 1)\n";

/// A token goes round two places; `next` is what becomes of its value `x` at each even time.
std::string round_of(const std::string& type, const std::string& first, const std::string& next) {
  return fmt::format(
      "place a: {0} = [{1}]; place b: {0}\ntransition there {{ take a: x; after 1; put b: x }}\n"
      "transition back {{ take b: x; after 1; put a: {2} }}",
      type, first, next);
}

/// A place whose tokens have `rows` times `columns` words.
std::string table_of(std::size_t rows, std::size_t columns) {
  return "type Row = record { " + chained("c{0}: int, ", columns) + "}\ntype Table = record { " +
         chained("r{0}: Row, ", rows) + "}\nparam row = Row { " + chained("c{0}: {0}, ", columns) + "}\n" +
         round_of("Table", "Table { " + chained("r{0}: row, ", rows) + "}", "x");
}

TEST_F(recursion, a_constant_may_call_just_as_deep_as_the_flag) {
  for (const std::uint32_t depth : {20U, load_limits{}.max_recursion + 1, recursion_flag.most}) {
    write("m.tw", fmt::format("{}place p = depth({})", depth_function, depth));
    expect_needs("m.tw", recursion_flag, depth, "m.tw:1:");
  }
}

TEST_F(recursion, a_module_may_hold_itself_just_as_deep_as_the_flag) {
  for (const std::uint32_t depth : {20U, 50'000U}) {
    write("m.tw", fmt::format("module M(n) {{ instance m[i < min(n - 1, 1)] = M(n - 1) }}\n"
                              "instance m = M({}); place p",
                              depth));
    expect_needs("m.tw", recursion_flag, depth, "m.tw:1:");
  }
}

TEST_F(recursion, one_without_end_is_refused) {
  for (const std::string& text : std::vector<std::string>{
           depth_function + "place p = depth(0)",
           "fun f(n) = if n == 0 then 1 else f(n - 1) * f(n - 1); place p = f(100)",
           "place p = sum(i < 9000000000000000000, i % 2)",
           "module M() { place p; instance a = M(); instance b = M() }; instance m = M()",
       }) {
    write("m.tw", text);
    expect_refused("check m.tw", "m.tw:1:", recursion_flag);
  }
}

TEST_F(recursion, one_that_is_too_deep_stops_every_engine_at_the_same_firing) {
  write("m.tw", depth_function + round_of("int", "1", "depth(x) + 1"));
  expect_run_error("run m.tw --until 100 --max-recursion 20", recursion_flag, "time 42");
}

TEST_F(recursion, the_flag_reaches_threads_and_nodes) {
  write("m.tw", depth_function + round_of("int", "20000", "depth(x)"));
  expect_run_error("run m.tw --until 10", recursion_flag, "time 2");
  for (const std::string& engine : every_engine)
    expect_done("run m.tw --until 10 --max-recursion 20000 " + engine);
}

TEST_F(recursion, a_run_resumes_under_other_limits) {
  write("m.tw", depth_function + round_of("int", "5", "depth(x)"));
  expect_done("run m.tw --until 10 --checkpoint saved");
  expect_done("run m.tw --until 10 --checkpoint saved --resume --max-recursion 20000 --max-elements 100");
}

TEST_F(token_size, a_token_may_have_just_as_many_words_as_the_flag) {
  write("m.tw", table_of(3, 4));
  expect_needs("m.tw", token_size_flag, 12, "m.tw:2:");
}

TEST_F(token_size, the_largest_token_runs_on_every_engine) {
  write("m.tw", table_of(token_size_flag.most / 250, 250));
  expect_refused("check m.tw", "m.tw:2:", token_size_flag);
  for (const std::string& engine : every_engine)
    expect_done(fmt::format("run m.tw --until 10 --max-token-size {} {}", token_size_flag.most, engine));
}

TEST_F(token_size, a_type_or_a_constant_that_doubles_is_refused) {
  for (const std::string& text : std::vector<std::string>{
           chained("type T{0} = record {{ a: T{1}, b: T{1} }}; ", 60) + "type T60 = record { a: int }",
           "param a0 = 1; " + chained("param a{1} = (a{0}, a{0}); ", 60),
           "type T = leaf | fork(T, T); fun grow(0, t) = t; fun grow(n, t) = grow(n - 1, fork(t, t)); "
           "param a = grow(60, leaf)",
       }) {
    write("m.tw", text);
    expect_refused("check m.tw", "m.tw:1:", token_size_flag);
  }
}

// After n steps the tree has 3 * (2^n - 1) words, which passes 2^20 at n = 19.
TEST_F(token_size, a_term_that_keeps_growing_stops_every_engine_at_the_same_firing) {
  write("m.tw", "type T = leaf | fork(T, T)\n" + round_of("T", "leaf", "fork(x, x)"));
  expect_run_error("run m.tw --until 100", token_size_flag, "time 38");
  expect_run_error("run m.tw --until 100 --max-token-size 2048", token_size_flag, "time 40");
}

// A cell has its 1,000 numbers and 2 more words, so 1,047 of them pass 2^20.
TEST_F(token_size, a_list_that_keeps_growing_is_an_error) {
  write("m.tw", "type Row = record { " + chained("c{0}: int, ", 1000) + "}\nparam row = Row { " +
                    chained("c{0}: {0}, ", 1000) + "}\n" + round_of("[Row]", "[]", "[row, ...x]"));
  const finished done = capped("run m.tw --until 1e9 --engine sequential");
  EXPECT_EQ(done.exit_code, 1);
  EXPECT_THAT(done.err,
              testing::AllOf(testing::HasSubstr("--max-token-size"), testing::HasSubstr("time 2094"),
                             testing::HasSubstr("in a token for place `a`"),
                             testing::HasSubstr("in proportion")));
  EXPECT_LT(done.err.size(), 1000U) << "the list is cut short";
}

} // namespace
} // namespace tokenwarp::cli
