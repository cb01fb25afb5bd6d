#include "tests/library/fixture.hpp"

#include <limits>

namespace library_test {
namespace {

result run_built(const net_builder& built, double horizon) {
  return model::from_text(built.text()).run(run_options{}.until(horizon));
}

TEST(builder, gives_the_result_of_the_same_net_in_a_file) {
  net_builder built{"repair"};
  built.param("machines", 4);
  built.place("working").tokens("machines");
  built.place("broken");
  built.transition("fail")
      .take("working")
      .after("exponential(rate = 0.25)")
      .servers("infinite")
      .put("broken");
  built.transition("repair").take("broken").after("exponential(rate = 1)").put("working");
  built.measure("all_up", "probability(#broken == 0)");
  EXPECT_EQ(without_execution(run_built(built, 500).json()),
            without_execution(run_program("examples/repair.tw", "--until 500").out));
}

TEST(builder, writes_every_clause_as_the_language_has_it) {
  net_builder built{"all"};
  built.declare("type Job = record { size: int }").param("n", 2).param("share", 1.0).param("open", true);
  built.place("jobs")
      .option("order lifo")
      .capacity(9)
      .tokens("[Job { size: 3 }, Job { size: 3 }]")
      .type("Job");
  const place_builder pool = built.place("pool");
  const transition_builder work = built.transition("work");
  built.place("done").type("int");
  built.place("stop");
  pool.tokens(8);
  work.take_token("jobs", "j")
      .read_token("jobs", "_")
      .inhibit_token("done", 7)
      .take("pool", "n + 1")
      .read("pool", 2);
  work.inhibit("stop").when("open").priority(2).weight(0.5).hold(1e-3).clause("let twice = 2 * j.size");
  work.put_token("done", "twice").put("stop", 3);
  EXPECT_EQ(built.text(), R"(net all
type Job = record { size: int }
param n = 2
param share = 1.0
param open = true
place jobs: Job = [Job { size: 3 }, Job { size: 3 }] capacity 9 order lifo
place pool = 8
transition work {
  take jobs: j
  read jobs: _
  inhibit done: 7
  take pool * (n + 1)
  read pool * 2
  inhibit stop
  when open
  priority 2
  weight 0.5
  hold 0.001
  let twice = 2 * j.size
  put done: twice
  put stop * 3
}
place done: int
place stop
)");
  const result answer = run_built(built, 1);
  EXPECT_EQ(answer.place("pool").final, 5);
  EXPECT_EQ(answer.place("stop").final, 3);
}

TEST(builder, keeps_any_name_a_name) {
  for (const std::string name : {"a b",   "`",        "x` = 9; place `y",
                                 "p[3]",  "// gone",  "} transition t {",
                                 "\"\\",  "3",        "<b>",
                                 "=1+1",  "ü 名",     "take",
                                 "if",    "_",        "now",
                                 "case",  "each",     "of",
                                 "until", "calendar", "language",
                                 "mean",  "int"}) {
    SCOPED_TRACE(name);
    net_builder built{name};
    built.param(name, 2);
    built.place(name).tokens(quoted_name(name));
    built.transition(name).take(name).after(1);
    built.measure(name, "mean(#" + quoted_name(name) + ")");
    const model loaded = model::from_text(built.text(), load_options{}.set(name, 3));
    const result answer = loaded.run(run_options{}.until(4));
    EXPECT_EQ(loaded.name(), name);
    EXPECT_THAT(answer.place_names(), ElementsAre(name));
    EXPECT_EQ(answer.transition(name).firings, 3);
    EXPECT_EQ(answer.measure(name).value, 1.5);
  }
}

TEST(builder, refuses_a_name_that_it_would_have_to_change) {
  using namespace std::string_literals;
  net_builder built{"kept"};
  for (const std::string& name : {""s, " a"s, "a "s, "a\nplace b"s, "a\rb"s, "a\0b"s, "\xff"s})
    EXPECT_THAT([&] { built.place(name); }, ThrowsMessage<model_error>(HasSubstr("cannot be a name")));
  EXPECT_EQ(built.text(), "net kept\n");
}

TEST(builder, is_copied_with_its_declarations) {
  net_builder first{"n"};
  const place_builder place = first.place("p");
  const net_builder second = first;
  place.tokens(1);
  EXPECT_EQ(first.text(), "net n\nplace p = 1\n");
  EXPECT_EQ(second.text(), "net n\nplace p\n");
}

TEST(expression, keeps_every_bit_of_a_number) {
  const std::string text = "param x = 0; measure m = at_end(x)";
  for (const double number :
       {0.1 + 0.2, -1e-300, 1e22, 123456789012345680.0, std::numeric_limits<double>::max()})
    EXPECT_EQ(model::from_text(text, load_options{}.set("x", number))
                  .run(run_options{}.until(1))
                  .measure("m")
                  .value,
              number);
  EXPECT_THROW(expression{std::numeric_limits<double>::infinity()}, model_error);
}

TEST(expression, is_not_made_of_a_character_or_of_a_pointer_to_anything_but_text) {
  static_assert(!std::convertible_to<char, expression>);
  static_assert(!std::convertible_to<std::nullptr_t, expression>);
  static_assert(!std::convertible_to<const int*, expression>);
  static_assert(!std::convertible_to<decltype(u8"n"), expression>);
  static_assert(!std::convertible_to<int (&)(), expression>);
  std::string code = "n + 1";
  EXPECT_EQ(expression{code.data()}.text(), "n + 1");
  EXPECT_EQ(expression{0}.text(), "0");
  EXPECT_EQ(expression{std::uint8_t{7}}.text(), "7");
}

TEST(expression, keeps_any_string_a_string) {
  const std::string text = R"(param s = ""; measure same = at_end(s == "\" + \\\n\tü"))";
  const auto is_same = [&](std::string_view value) {
    return model::from_text(text, load_options{}.set("s", quoted_string(value)))
        .run(run_options{}.until(1))
        .measure("same")
        .value;
  };
  EXPECT_EQ(is_same("\" + \\\n\tü"), 1);
  EXPECT_EQ(is_same("other"), 0);
  EXPECT_THROW(quoted_string("a\rb"), model_error);
}

} // namespace
} // namespace library_test
