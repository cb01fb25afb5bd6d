#include "tests/limits/capped_program.hpp"

namespace tokenwarp::cli {
namespace {

using elements = capped_program;

/// A symmetric net with a place for each of `colours`, and a transition for each pair of them.
std::string pairs_of(int colours) {
  const std::string sort = "<usersort declaration='C'/>";
  const auto arc = [](std::string_view from, std::string_view to, std::string_view variable) {
    return fmt::format("<arc source='{}' target='{}'><hlinscription><structure><variable refvariable='{}'/>"
                       "</structure></hlinscription></arc>",
                       from, to, variable);
  };
  return fmt::format(
      "<pnml><net id='n' type='http://www.pnml.org/version-2009/grammar/symmetricnet'><page id='g'>\n"
      "<place id='p'><type><structure>{0}</structure></type></place>\n<transition id='t'/>{1}{2}</page>\n"
      "<declaration><structure><declarations><namedsort id='C'><finiteintrange start='1' "
      "end='{3}'/></namedsort>"
      "<variabledecl id='x'>{0}</variabledecl><variabledecl id='y'>{0}</variabledecl>"
      "</declarations></structure></declaration></net></pnml>",
      sort, arc("p", "t", "x"), arc("t", "p", "y"), colours);
}

TEST_F(elements, a_net_may_have_just_as_many_of_each_kind_as_the_flag) {
  for (const std::string text :
       {"place p[i < 5, j < 4]", "place p; transition t[i < 20] { take p }", "measure m[i < 20] = i",
        "module M() { place p[i < 2] }; instance m[i < 10] = M()"}) {
    write("m.tw", "\n" + text);
    expect_needs("m.tw", elements_flag, 20, "m.tw:2:");
  }
}

TEST_F(elements, a_short_text_that_spells_out_to_too_much_is_refused) {
  const std::string list = "fun list(0) = [0]; fun list(n) = [n, ...list(n - 1)]; ";
  for (const std::string& text : std::vector<std::string>{
           "place p[i < 10000001]",
           "place p[i < 9223372036854775807, j < 4294967296]",
           "place p[a < 65536, b < 65536, c < 65536, d < 65536]",
           "module M() { }; instance m[i < 10000000] = M()",
           "module M(n) { instance m[i < min(n, 1) * 1000] = M(n - 1) }; instance m = M(60)",
           "place p; measure m = mean(sum(i < 1000000000000, #p))",
           "place p; measure m = sum(i < 1000000000000, mean(#p))",
           "place p; measure m0 = mean(#p); " + chained("measure m{1} = m{0} + m{0}; ", 60),
           "place p[i < 10000]; transition t[i < 1000000] { when #p[*] > i }",
           "place p; transition t[i < 1000000] { when sum(j < 100000, #p) > i }",
           "place p[i < 1000000] = sum(j < 1000000, (i + j) % 2)",
           list + "param all = list(9000); place p[i < 1000000]: int = all",
           list + "place p[i < 1000000] = length([i, ...list(9000)])",
           "place " + std::string(400, 'p') + "[i < 10000000]",
       }) {
    SCOPED_TRACE(text.substr(0, 100));
    write("m.tw", text);
    expect_refused("check m.tw", "m.tw:1:", elements_flag);
  }
}

TEST_F(elements, one_dear_element_does_not_condemn_its_array) {
  write("m.tw", "place p[i < 1000] = if i == 0 then sum(j < 5000000, j % 2 + i) else 0");
  expect_done("check m.tw");
}

TEST_F(elements, a_refusal_by_the_first_elements_says_so_and_gives_way_to_the_flag) {
  write("m.tw", "place p[i < 1000] = if i < 2 then sum(j < 3000000, j % 2 + i) else 0");
  EXPECT_THAT(error_of(2, "check m.tw"), testing::HasSubstr("to judge by the first elements"));
  expect_done("check m.tw --max-elements 2e7");
}

TEST_F(elements, the_limits_beside_it_grow_with_the_flag) {
  write("m.tw", chained("type T{0} = record {{ a: int }}; ", 4097) + "place p");
  expect_raised("m.tw", elements_flag, 11'000'000, "m.tw:1:");
}

TEST_F(elements, a_coloured_net_may_unfold_to_just_as_much_as_the_flag) {
  write("m.pnml", pairs_of(10));
  expect_refused("check m.pnml --max-unfolding 9", "m.pnml:2: ", unfolding_flag);
  expect_needs("m.pnml", unfolding_flag, 100, "m.pnml:3: ");
}

TEST_F(elements, a_huge_unfolding_is_refused_before_it_is_built) {
  for (const int colours : {1001, 2'000'000'000}) {
    write("m.pnml", pairs_of(colours));
    expect_refused("check m.pnml", "m.pnml:", unfolding_flag);
  }
}

TEST_F(elements, running_out_of_memory_is_a_message) {
  if (!can_cap_memory)
    GTEST_SKIP() << "memory cannot be capped";
  write("m.tw", "place p[i < 100000000]");
  const finished done = capped("check m.tw --max-elements 1e8");
  EXPECT_EQ(done.exit_code, 1);
  EXPECT_THAT(done.err, testing::HasSubstr("out of memory"));
}

TEST_F(elements, running_out_of_memory_while_firing_is_a_message_on_threads_and_nodes) {
  if (!can_cap_memory)
    GTEST_SKIP() << "memory cannot be capped";
  write("m.tw", "type Row = record { " + chained("c{0}: int, ", 1000) + "}\nparam row = Row { " +
                    chained("c{0}: {0}, ", 1000) +
                    "}\nplace queue[i < 4]: Row; place never\n"
                    "transition fill[i < 4] { after 1; put queue[i] * 100: row }\n"
                    "transition serve[i < 4] { take queue[i]: x; take never }");
  for (const std::string engine : {"sequential", "timewarp --workers 2", "timewarp --nodes 2 --workers 2"}) {
    const finished done =
        shell("ulimit -v 700000; tokenwarp run m.tw --until 1e5 --max-tokens 2e9 --engine " + engine);
    EXPECT_EQ(done.exit_code, 1) << engine;
    EXPECT_THAT(done.err, testing::HasSubstr("out of memory")) << engine;
  }
}

} // namespace
} // namespace tokenwarp::cli
