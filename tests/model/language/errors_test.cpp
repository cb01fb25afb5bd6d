#include "model/random/stream.hpp"
#include "tests/model/language/fixture.hpp"

#include <filesystem>
#include <fstream>
#include <sstream>

namespace tokenwarp::test {
namespace {

using faulty_texts = std::vector<std::pair<std::string, std::string>>;

void expect_errors(const std::string& start, const std::string& end, const faulty_texts& faults) {
  for (const auto& [text, message] : faults)
    EXPECT_THAT(error_of(std::string(start).append(text).append(end)), HasSubstr(message))
        << text.substr(0, 200);
}

TEST(error, shows_the_line_and_suggests_a_name) {
  EXPECT_EQ(error_of("place waiting = 1\n\ntransition señal { take wating; after 1 }\n"),
            "m.tw:3:25: no place named `wating`\n"
            "  transition señal { take wating; after 1 }\n"
            "                          ^^^^^^ did you mean `waiting`?");
}

TEST(error, in_translated_text_names_the_original_element) {
  const std::vector<line_origin> origins{{7, "place `idle`"}, {31, "transition `t`"}};
  try {
    compile_model({"net.pnml", "place idle\ntransition t { take idel }", origins});
    FAIL();
  } catch (const model_error& error) {
    EXPECT_STREQ(error.what(), "net.pnml:31: transition `t`: no place named `idel`; did you mean `idle`?");
  }
  const net loaded = compile_model({"net.pnml", "place idle\ntransition t { take idle }", origins});
  EXPECT_EQ(loaded.where(loaded.places[0].location), "net.pnml:7: place `idle`");
}

TEST(error, on_the_command_line_names_the_flag) {
  const std::string text = "param machines = 4; param fixed = true";
  EXPECT_EQ(error_of(text, {{{"machine", "3"}}, {}, {}}),
            "--set machine: m.tw has no parameter named `machine`; its parameters are `machines`, `fixed`");
  EXPECT_THAT(error_of(text, {{{"fixed", "3"}}, {}, {}}), HasSubstr("--set fixed:1:1: expected `bool`"));
  EXPECT_THAT(error_of(text, {{}, {"m = mean(#q)"}, {}}), HasSubstr("--measure:1:11: no place named `q`"));
}

TEST(error, faults_of_syntax_say_what_was_expected) {
  expect_errors("", "",
                {{"plaec p", "did you mean `place`?"},
                 {"place p place q", "expected `;` or the end of the line"},
                 {"place p[10]", "name[i < 10]"},
                 {"transition t { after 1", "expected `}` before the end of the text"},
                 {"transition t { after\n}", "expected a value before the end of the line"},
                 {"}", "closes nothing"},
                 {"param a = 1 < 2 < 3", "do not chain"},
                 {"param a = true && false", "write `and`"},
                 {"param a = \"open", "no closing quote"},
                 {"param a = 99999999999999999999", "does not fit"},
                 {"param a = 1 ≤ 2", "U+2264"},
                 {"place \xFF", "not UTF-8"},
                 {"import x", "a file's name in quotes"},
                 {"transition t { after 1; memory old }", "there are `enabling`, `age`, `resample`"}});
}

TEST(error, habits_of_other_tools_get_this_languages_form) {
  expect_errors("place p; place q\ntransition t { ", " }",
                {{"take p after 1", "put `;` between clauses"},
                 {"after 5s", "numbers have no unit"},
                 {"after 5 Minutes", "numbers have no unit"},
                 {"after exponential(mean = 5 min)", "numbers have no unit"},
                 {"after 1_000", "without separators"},
                 {"after 1,5", "decimal mark is a point"},
                 {"after 2^3", "pow(x, y)"},
                 {"after 2**3", "pow(x, y)"},
                 {"after constant(3)", "as in `after 3`"},
                 {"after 1; servers inf", "`servers infinite`"},
                 {"weight 50%", "as 0.5"},
                 {"rate 2", "`after exponential(rate = ...)`"},
                 {"guard #p > 0", "`when CONDITION`"},
                 {"take p, q", "`take a; take b`"},
                 {"take 2 p", "`take p * 2`"},
                 {"take p\ntransition u { take q", "lacks its `}`"}});
  expect_errors("", "",
                {{"# a net", "a comment starts with `//`"},
                 {"/* a net */", "a comment starts with `//`"},
                 {"let n = 3", "`param n = 3`"},
                 {"place p 3", "`place p = 3`"},
                 {"place p: 3", "`place p = 3`"},
                 {"place p, q", "`place a; place b`"},
                 {"place my-place", "backquotes"},
                 {"place p[]", "`p[i < 3]`"},
                 {"place p: float", "write `real`"},
                 {"place p: int = {1, 2}", "`[1, 2]`"},
                 {"param s = “a”", "straight double quotes"},
                 {"until 100", "--until 100"},
                 {"measure mean(#p)", "starts with its name"}});
}

TEST(error, faulty_declarations_are_refused) {
  expect_errors("", "",
                {{"place p; place p", "already a place named `p`"},
                 {"param a = b; param b = a", "defined by itself"},
                 {"param a = f(1); fun f(0) = a; fun f(n) = 1", "defined by itself"},
                 {"param n", "--set n=VALUE"},
                 {"resolution 0.5", "power of ten"},
                 {"type A = record { a: A }", "contains itself"},
                 {"type A = (B, int); type B = [A]", "defined by itself"},
                 {"place p: itn", "did you mean `int`?"},
                 {"place p = 3 capacity 2", "more than its capacity"},
                 {"place p = -1", "from 0 to"},
                 {"place p: int = 3", "expected `[int]`"},
                 {"place q; place p capacity #q", "a capacity must be constant"},
                 {"place p[i < 3] = 6 div (1 - i)", "division by zero (in `p[1]`)"},
                 {"place p[i < 0]: int = [true]", "expected `int`"},
                 {"module M(x: int) { place p = x + true }", "expected a number"},
                 {"module M(size) {}; instance m = M(siz = 1)", "did you mean `size`?"},
                 {"module M(x) {}; instance m = M()", "needs an argument for `x`"},
                 {"module M(place p: int) {}; place q; instance m = M(q)", "holds plain tokens"},
                 {"fun f(x) = f(x); param a = f(1)", "never returns"},
                 {"fun f(0) = 1; fun f(n) = true; param a = f(1)", "another equation"},
                 {"place p; fun f(0) = #p; param a = f(0)", "pass the count"},
                 {"place p; measure m = #p", "use `mean`"},
                 {"measure m = mean(now)", "cannot read `now`"},
                 {"measure m = ever(not deadlock)", "whole condition"},
                 {"measure m = m + 1", "declared before it"}});
}

TEST(error, faulty_clauses_are_refused) {
  expect_errors(
      "type T = record { id: int }; place p; place c: T; place q[i < 2] capacity 9\ntransition t { ", " }",
      {{"after exponential(2)", "the rate or the mean"},
       {"after gamma(1, 2)", "gamma(shape = ..., scale = ...)"},
       {"after exponential(rate = -1)", "positive rate"},
       {"after uniform(2, 1)", "min <= max"},
       {"after -1", "`resolution`"},
       {"after 1; hold 1", "not both"},
       {"after 1; priority 2", "no priority"},
       {"servers 2", "no servers"},
       {"priority 0", "must be from 1"},
       {"priority #p", "must be constant"},
       {"weight -1", "cannot be negative"},
       {"during every 0 from 0 to 1", "period"},
       {"take p * -1", "cannot be negative"},
       {"take p * 0.5", "`round`"},
       {"take p: x", "plain tokens"},
       {"put c", "needs a value"},
       {"take c: (a, b)", "cannot match `T`"},
       {"take c: x; when x.idd > 0", "did you mean `id`?"},
       {"take c: x; put q[x.id]", "cannot depend on a token"},
       {"put q[#p]", "cannot depend on the marking"},
       {"put q[2]", "it runs from 0 to 1"},
       {"put q", "is an array"},
       {"put q[0] * integer(1, 2)", "with a capacity"},
       {"when p > 0", "`#p`"},
       {"when now > 1", "use `from` or `during`"},
       {"when bernoulli(0.5)", "cannot draw"},
       {"let x = #p; when x > 0", "cannot use a `let`"},
       {"let x = now; after x", "cannot use a `let`"},
       {"inhibit c: x; put c: x", "no value named `x`"}});
}

TEST(error, what_is_too_deep_or_too_large_is_refused) {
  std::string chain = "param start = a0\n";
  std::string calls = "param start = f0(1)\n";
  for (int link = 0; link < 2000; ++link) {
    const std::string here = std::to_string(link);
    const std::string next = std::to_string(link + 1);
    chain.append("param a").append(here).append(" = a").append(next).append("\n");
    calls.append("fun f").append(here).append("(0) = f").append(next).append("(0)\n");
  }
  expect_errors(
      "", "",
      {{"param a = " + repeated("(", 100'000), "nested more than"},
       {"param a = " + repeated("-", 100'000), "nested more than"},
       {"param a = " + repeated("not ", 100'000), "nested more than"},
       {"param a = b" + repeated(".c", 100'000), "nested more than"},
       {"param a = 1" + repeated(" * 1", 100'000), "nested more than"},
       {"place p: " + repeated("[", 100'000), "nested more than"},
       {repeated("module M() {", 100'000), "nested more than"},
       {chain, "nested more than"},
       {calls, "nested more than"},
       {"module M() { instance m = M() }; instance m = M()", "nested more than"},
       {"fun f(0, x) = 0; fun f(n, x) = f(n, (x, x)); param a = f(1, 1)", "at most"},
       {"fun f(0) = []; fun f(n) = [f(n)]; param a = f(1)", "no one type"},
       {"place p[i < 9223372036854775807, j < 4294967296]", "at most 10000000 places"},
       {"module M() { place p[i < 100000] }; instance m[i < 100000] = M()", "at most 10000000 places"},
       {"place p; measure m = mean(sum(i < 100000, j < 1000, #p))", "at most 10000000 operations"}});
}

TEST(warning, points_at_what_looks_unintended) {
  const std::string start =
      "resolution 0.01; param n = 1; type C = green | blue; place p[i < 2]: int; place c: C\n";
  for (const auto& [clause, message] : faulty_texts{{"take p[0]: n", "`n` is a parameter"},
                                                    {"take p[i]: i", "`i` is an index"},
                                                    {"take c: gren", "did you mean `green`?"},
                                                    {"after exp(5)", "this delay is not random"},
                                                    {"after 0.014", "finer `resolution`"},
                                                    {"after exponential(rate = 50)", "finer `resolution`"},
                                                    {"during every 24 from 22 to 6", "never holds"}})
    EXPECT_THAT(
        load(std::string(start).append("transition t[i < 2] { ").append(clause).append(" }")).warnings,
        ElementsAre(HasSubstr(message)));
  EXPECT_THAT(load(start + "transition t { take p[0]: (n); take c: blue; after 0.3 }").warnings,
              ElementsAre());
}

TEST(error, a_damaged_example_loads_or_is_refused_with_its_position) {
  random_stream random;
  int refused = 0;
  for (const char* name :
       {"terms.tw", "two-classes.tw", "patience.tw", "never-really.tw", "office-hours.tw"}) {
    std::ostringstream file;
    file << std::ifstream(std::filesystem::path(TOKENWARP_SOURCE_DIR) / "examples" / name).rdbuf();
    const std::string original = file.str();
    ASSERT_EQ(error_of(original), "it loads") << name;
    for (int round = 0; round < 300; ++round) {
      std::string text = original;
      const std::size_t at = random.below(text.size());
      const std::size_t removed = random.below(6);
      const std::size_t from = random.below(text.size());
      text.replace(at, removed, original, from, random.below(6));
      const std::string outcome = error_of(text);
      refused += outcome == "it loads" ? 0 : 1;
      EXPECT_TRUE(outcome == "it loads" || outcome.starts_with("m.tw:")) << outcome;
    }
  }
  EXPECT_GT(refused, 500);
}

} // namespace
} // namespace tokenwarp::test
