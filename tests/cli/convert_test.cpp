#include "model/formats/open.hpp"
#include "tests/cli/hostile_names.hpp"
#include "tests/cli/program.hpp"

#include <nlohmann/json.hpp>

namespace tokenwarp::cli {
namespace {

using testing::AllOf;
using testing::HasSubstr;

class convert : public program {
protected:
  void carry_out(const std::string& arguments) const {
    const finished done = tokenwarp("convert " + arguments);
    ASSERT_EQ(done.exit_code, 0) << done.err;
  }

  [[nodiscard]] nlohmann::json answer_of(const std::string& model) const {
    return without_execution(result_of("run --until 2000 " + model));
  }

  /// Streams go by name, so a net that means the same gives the same counts.
  void expect_same_behaviour(const std::string& model, const std::string& extension) const {
    write("net.tw", model);
    carry_out("net.tw net." + extension);
    const nlohmann::json original = answer_of("net.tw");
    const nlohmann::json converted = answer_of("net." + extension);
    for (const auto& [name, found] : original["transitions"].items()) {
      EXPECT_GT(found["firings"], 0) << name;
      EXPECT_EQ(converted["transitions"][name]["firings"], found["firings"])
          << name << read("net." + extension);
    }
    for (const auto& [name, found] : original["places"].items())
      EXPECT_NEAR(converted["places"][name]["mean"].get<double>(), found["mean"].get<double>(), 1e-4) << name;
  }

  [[nodiscard]] net loaded(const std::string& file) const {
    return load_model(read_model_file(path_of(file)));
  }
};

TEST_F(convert, writes_every_imported_example_as_tw_with_the_same_result) {
  for (const auto& entry : std::filesystem::directory_iterator(path_of("examples"))) {
    const std::string example = "examples/" + entry.path().filename().string();
    if (entry.is_directory() || (entry.path().extension() == ".tw" && entry.path().stem() != "repair"))
      continue;
    carry_out(example + " copy.tw");
    EXPECT_EQ(answer_of("copy.tw"), answer_of(example)) << example;
  }
}

TEST_F(convert, keeps_parameters_and_says_what_was_assumed) {
  carry_out("examples/machine-shop.PNPRO shop.tw");
  EXPECT_THAT(read("shop.tw"), AllOf(HasSubstr("param failure_rate = 0.1"), HasSubstr("rate = failure_rate"),
                                     HasSubstr("// machine-shop.PNPRO:6: template `machines`")));
}

TEST_F(convert, writes_settings_and_measures_into_the_text) {
  write("net.tw",
        "param `größe` = (1 +\n  2) * 2; param rate = 0.5 // kept\nparam side = \"west\"\nparam n: int\n"
        "place p: (real, string)\nplace q = `größe` + n\n"
        "transition t { take q; after exponential(rate = rate); put p: (rate, side) }\ntransition u { take "
        "p: x }");
  const std::string flags =
      " --set größe=1e2 --set rate=2 --set side=north --set n=3 --measure 'm = mean(#q)'";
  carry_out("net.tw copy.tw" + flags);
  EXPECT_THAT(read("copy.tw"),
              HasSubstr("= 100; param rate = 2.0 // kept\nparam side = \"north\"\nparam n: int = 3\n"));
  EXPECT_EQ(answer_of("copy.tw")["measures"], answer_of("net.tw" + flags)["measures"]);
}

TEST_F(convert, refuses_a_copy_that_would_miss_or_mistake_its_imports) {
  write("net.tw", "import \"lib.tw\"\nplace p = twice(1)");
  write("lib.tw", "fun twice(x) = 2 * x");
  write("other/empty", "");
  EXPECT_THAT(error_of(2, "convert net.tw other/net.tw"), HasSubstr("same folder"));
  write("other/lib.tw", "fun twice(x) = 3 * x");
  EXPECT_THAT(error_of(2, "convert net.tw other/net.tw"), HasSubstr("another file"));
  carry_out("net.tw copy.tw");
}

TEST_F(convert, writes_rates_guards_and_capacities_for_greatspn) {
  expect_same_behaviour(R"(ties weighted
fun share(a, b) = if b == 0 then 1.0 else a / b
place line capacity 6; place done; place lost; place open = 1; place choice
transition come { read open; after exponential(rate = 3 - share(#line, #open + 4) - -0.25); put line * 2 }
transition serve { take line; after exponential(mean = 1 + (#done - 7) % 3 / 2); servers 2; put choice }
transition keep { take choice; weight 1 + min(#line, 2) * (#done div 2); put done }
transition lose { take choice; when not (#line > 4 and #done < 2) or #lost == 1; weight 0.5; put lost }
transition clear { drain lost; when #lost / 2 > #open / 3; after uniform(1, 3) }
transition ship { take done * (1 + #open); inhibit lost * 3; after erlang(k = 3, mean = 0.5) }
)",
                        "PNPRO");
}

TEST_F(convert, writes_the_measures_that_greatspn_has) {
  write("net.tw", read("examples/repair.tw") +
                      "measure mix = mean(#broken * #working) / 2 - 3 * throughput(fail)\n"
                      "measure stay = mean(#broken) / throughput(repair)");
  EXPECT_THAT(tokenwarp("convert net.tw net.PNPRO").err, HasSubstr("left out: `stay`"));
  EXPECT_THAT(read("net.PNPRO"),
              AllOf(HasSubstr("P{#broken == 0}"), HasSubstr("0.5 E{#broken * #working} - 3.0 X{fail}")));
}

TEST_F(convert, writes_delays_servers_and_special_arcs_to_pnml) {
  expect_same_behaviour(R"(ties weighted
place line capacity 6; place done; place lost; place open = 1; place choice
transition come { read open; after exponential(rate = 4); put line * 2 }
transition serve { take line; after lognormal(mean = 0.5, sd = 0.3); servers 2; put choice }
transition keep { take choice; weight 3; priority 2; put done }
transition lose { take choice; weight 0.5; priority 2; put lost }
transition clear { drain lost; after uniform(1, 3) }
transition ship { take done * 2; inhibit lost * 3; after truncated(normal(mean = 1, sd = 2), 0); servers infinite }
transition audit { after gamma(shape = 2.5, scale = 3) }
transition bell { after 7 }
)",
                        "pnml");
}

TEST_F(convert, keeps_the_layout_through_every_format) {
  const net original = loaded("examples/machine-shop.PNPRO");
  ASSERT_EQ(original.place_positions.size(), 4);
  carry_out("examples/machine-shop.PNPRO shop.tw");
  carry_out("shop.tw shop.pnml");
  carry_out("shop.pnml shop.PNPRO");
  for (const char* file : {"shop.tw", "shop.pnml", "shop.PNPRO"}) {
    EXPECT_EQ(loaded(file).place_positions, original.place_positions) << file;
    EXPECT_EQ(loaded(file).transition_positions, original.transition_positions) << file;
  }
}

TEST_F(convert, writes_an_untimed_net_as_plain_pnml) {
  carry_out("examples/bakery.pnml copy.pnml");
  EXPECT_THAT(read("copy.pnml"), testing::Not(HasSubstr("toolspecific")));
  EXPECT_EQ(answer_of("copy.pnml"), answer_of("examples/bakery.pnml"));
  carry_out("examples/marked-graph.tw graph.pnml --untimed");
  EXPECT_EQ(result_of("check graph.pnml")["arcs"], result_of("check examples/marked-graph.tw")["arcs"]);
}

TEST_F(convert, names_each_kind_of_thing_that_does_not_fit) {
  write("net.tw", R"(place p = 1; place q
transition a { take p; hold 1; put q }
transition b { take q; after weibull(shape = 2, scale = 1); put p }
transition c { after 1; during every 24 from 9 to 17 }
transition d { after 1; when #p > #q }
transition e { take p; hold 2; put q })");
  write("net.PNPRO", "older");
  const auto names_all =
      AllOf(HasSubstr("net.tw:2:12: transition `a` has a `hold`"), HasSubstr("(and 1 more)"),
            HasSubstr("`b` has a delay that is not"), HasSubstr("`c` has a time guard"));
  EXPECT_THAT(error_of(2, "convert net.tw net.PNPRO"), names_all);
  EXPECT_THAT(error_of(2, "convert net.tw net.pnml"), AllOf(names_all, HasSubstr("`d` has a guard")));
  EXPECT_EQ(read("net.PNPRO"), "older");
  EXPECT_THAT(error_of(2, "convert examples/patience.tw net.pnml"),
              HasSubstr("`line` has tokens that carry data"));
  EXPECT_THAT(error_of(2, "convert net.tw ./net.tw"), HasSubstr("that is the model"));
  EXPECT_THAT(error_of(2, "convert net.tw net.txt"), HasSubstr("--to"));
}

TEST_F(convert, refuses_a_conflict_that_only_the_order_of_declaration_decides) {
  std::string model = read("examples/confusion.tw");
  write("net.tw", model.erase(model.find("ties weighted"), 13));
  EXPECT_THAT(error_of(2, "convert net.tw net.PNPRO"), HasSubstr("ties weighted"));
}

TEST_F(convert, keeps_hostile_names_in_pnml_and_makes_words_of_them_for_greatspn) {
  write("net.tw", hostile_model);
  carry_out("net.tw net.pnml --untimed");
  const net copy = loaded("net.pnml");
  for (std::size_t i = 0; i < 3; ++i) {
    EXPECT_EQ(copy.name_of(copy.places.at(i).name), hostile_names[i]);
    EXPECT_EQ(copy.name_of(copy.transitions.at(i).name), hostile_names[3 + i]);
  }
  write("net.tw", "place `p 1`; place p_1; place Min; place `7`\ntransition `p-1` { after 1; put p_1 }");
  carry_out("net.tw net.PNPRO");
  const nlohmann::json result = answer_of("net.PNPRO");
  EXPECT_EQ(result["places"]["p_1"]["final"], 2000);
  for (const char* name : {"p_1_2", "Min_", "n7"})
    EXPECT_TRUE(result["places"].contains(name)) << name;
}

} // namespace
} // namespace tokenwarp::cli
