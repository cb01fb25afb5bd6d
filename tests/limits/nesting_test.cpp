#include "tests/limits/capped_program.hpp"

namespace tokenwarp::cli {
namespace {

using nesting = capped_program;

struct deep_model {
  std::string file;
  std::string text;
};

std::string greatspn_marking(const std::string& marking) {
  return "<project version='121'><gspn name='g'><nodes><place name='p' marking='" + marking +
         "'/></nodes><edges/></gspn></project>";
}

std::string timenet(const std::string& content) {
  return "<net id='0' netclass='eDSPN'>" + content + "</net>";
}

std::string symmetric_guard(const std::string& guard) {
  return "<pnml><net id='n' type='http://www.pnml.org/version-2009/grammar/symmetricnet'><page id='g'>"
         "<place id='p'><type><structure><dot/></structure></type></place>"
         "<transition id='t'><condition><structure>" +
         guard + "</structure></condition></transition></page></net></pnml>";
}

/// One for each recursion of the readers. Each loads, if the limit is a few times `depth`.
std::vector<deep_model> deep_models(std::size_t depth) {
  const auto guarded = [](const std::string& value) {
    return "fun f(0) = 0; fun f(n) = n; place p = 1; transition t { take p; put p; after 1; when " + value +
           " < 2 }";
  };
  const std::string last = std::to_string(depth);
  return {
      {"brackets.tw", guarded(nested("(", "#p", ")", depth))},
      {"signs.tw", guarded(repeated("- ", depth) + "#p")},
      {"products.tw", guarded("#p" + repeated(" * #p", depth))},
      {"calls.tw", guarded(nested("f(", "#p", ")", depth))},
      {"branches.tw", guarded("(" + repeated("if #p == 2 then 0 else ", depth) + "1)")},
      {"sums.tw", guarded(nested("sum(i < 1, ", "1", ")", depth))},
      {"parameters.tw", chained("param a{0} = a{1}; ", depth) + "param a" + last + " = 1; place p = a0"},
      {"inline.tw", chained("fun g{0}(x) = g{1}(x); ", depth) + "fun g" + last + "(x) = x; place p = g0(1)"},
      {"functions.tw",
       chained("fun g{0}(0) = g{1}(0); ", depth) + "fun g" + last + "(0) = 0; place p = g0(0)"},
      {"types.tw", chained("type T{0} = record {{ a: T{1} }}; ", depth) + "type T" + last +
                       " = record { a: int }; place p: T0"},
      {"modules.tw", chained("module M{0}() {{ ", depth) + repeated("}", depth) + "; place p"},
      {"greatspn.PNPRO", greatspn_marking(nested("(", "1", ")", depth))},
      {"timenet.xml", timenet("<place id='p' initialMarking='" + nested("(", "1", ")", depth) + "'/>")},
      {"definitions.xml",
       timenet("<place id='p' initialMarking='d0'/>" +
               chained("<definition name='d{0}' defType='int' expression='d{1}'/>", depth) +
               "<definition name='d" + last + "' defType='int' expression='1'/>")},
      {"symmetric.pnml", symmetric_guard(nested("<not><subterm>", "<booleanconstant value='true'/>",
                                                "</subterm></not>", depth))},
  };
}

TEST_F(nesting, a_text_may_be_just_as_deep_as_the_flag) {
  write("m.tw", "\nplace p = " + nested("(", "1", ")", 9));
  expect_needs("m.tw", nesting_flag, 10, "m.tw:2:");
}

TEST_F(nesting, imports_may_be_just_as_deep_as_the_flag) {
  for (int link = 0; link < 5; ++link)
    write(fmt::format("m{}.tw", link), fmt::format("import \"m{}.tw\"\nplace p", link + 1));
  write("m5.tw", "param n = 1");
  expect_needs("m0.tw", nesting_flag, 5, "m4.tw:1:");
}

TEST_F(nesting, the_flag_lets_through_what_the_default_refuses) {
  for (const auto& [file, text] : deep_models(700)) {
    write(file, text);
    expect_raised(file, nesting_flag, 3000, file + ":1:");
  }
}

TEST_F(nesting, the_stack_lasts_up_to_the_largest_value_of_the_flag) {
  // The address sanitizer cannot follow an exception through more than 64 MB of its own large frames.
  const std::uint32_t most = can_cap_memory ? nesting_flag.most : nesting_flag.most / 5;
  for (const auto& [file, text] : deep_models(std::size_t{3} * most)) {
    write(file, text);
    // So many types and functions need the other flag.
    expect_refused(fmt::format("check {} --max-nesting {} --max-elements 1e8", file, most),
                   file + ":1:", nesting_flag);
  }
}

TEST_F(nesting, a_deep_model_runs_alike_on_threads_and_nodes) {
  write("m.tw", "place p[i < 4] = 1; transition t[i < 4] { take p[i]; put p[(i + 1) % 4]; after 1; when " +
                    repeated("- - ", 4000) + "#p[i] > 0 }");
  for (const std::string& engine : every_engine) {
    const finished done = capped("run m.tw --until 10 --max-nesting 1e4 --json " + engine);
    EXPECT_THAT(done.out, testing::HasSubstr("\"firings\": 40,")) << engine << "\n" << done.err;
  }
}

TEST_F(nesting, a_small_stack_is_enough) {
  write("m.tw", chained("fun g{0}(0) = g{1}(0); ", 1000) + "fun g1000(0) = 0; place p = g0(0)");
  expect_refusal(capped_shell("ulimit -s 256; tokenwarp check m.tw"), "m.tw:1:", nesting_flag);
}

TEST_F(nesting, xml_and_json_are_limited) {
  write("m.pnml",
        "<pnml><net id='n'>\n" + nested("<page>", "<place id='p'/>", "</page>", 100'000) + "</net></pnml>");
  expect_raised("m.pnml", nesting_flag, 300, "m.pnml:2: ");

  write("s.json", "{\"unused\":\n" + nested("[", "", "]", 100'000) + "}");
  for (const std::string flag : {"", " --max-nesting 1e4"})
    expect_refused("check examples/claims.bpmn --scenario s.json" + flag, "s.json:2: ", nesting_flag);
}

TEST_F(nesting, a_flag_beyond_its_range_is_bad_usage) {
  for (const limit_flag& flag : limit_flags)
    for (const std::uint32_t value : {0U, flag.most + 1})
      expect_refused(fmt::format("check examples/repair.tw {} {}", flag.name, value), std::string(flag.name),
                     flag);
}

} // namespace
} // namespace tokenwarp::cli
