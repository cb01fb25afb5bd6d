#include "tests/model/formats/greatspn_text.hpp"

namespace tokenwarp::fixture {
namespace {

/// The throughput of a transition that takes from a place of three tokens and puts back.
double loop_throughput(std::string_view attributes) {
  const std::string nodes = fmt::format("<place name='p' marking='3'/><transition name='t' {}/>", attributes);
  return simulation(project(nodes, moves("p", "t", "p")), 2e4).throughput("t");
}

std::int64_t whole_value(std::string_view expression) {
  return load(project(fmt::format("<place name='p' marking='{}'/>", expression))).places.at(0).initial_count;
}

/// In millionths.
std::int64_t real_value(std::string_view expression) {
  return whole_value(fmt::format("Round[1000000 * ({})]", expression));
}

bool holds(std::string_view condition) {
  return whole_value(fmt::format("If[{}, 1, 0]", condition)) == 1;
}

TEST(greatspn, a_delay_is_a_rate_with_infinite_servers_unless_stated) {
  EXPECT_NEAR(loop_throughput("type='EXP' delay='2.0'"), 6, 0.1);
  EXPECT_NEAR(loop_throughput("type='EXP' delay='2.0' nservers='2'"), 4, 0.1);
  EXPECT_NEAR(loop_throughput("type='EXP' delay='2.0' nservers='Single'"), 2, 0.05);
  EXPECT_NEAR(loop_throughput("type='EXP' nservers='1'"), 1, 0.03);
}

TEST(greatspn, a_rate_follows_the_marking_and_divides_as_reals) {
  EXPECT_NEAR(loop_throughput("type='EXP' delay='#p/2' nservers='1'"), 1.5, 0.04);
}

TEST(greatspn, a_general_transition_has_one_server_and_the_mean_of_its_distribution) {
  const auto mean_delay = [](std::string_view delay) {
    return 1 / loop_throughput(fmt::format("type='GEN' delay='{}'", delay));
  };
  EXPECT_DOUBLE_EQ(mean_delay("I[1/4]"), 0.25);
  EXPECT_NEAR(mean_delay("Uniform[0.5, 1]"), 0.75, 0.01);
  EXPECT_NEAR(mean_delay("R[1, 2]"), 1.5, 0.02);
  EXPECT_NEAR(mean_delay("Triangular[0, 1]"), 0.5, 0.01);
  EXPECT_NEAR(mean_delay("Erlang[4, 3]"), 0.75, 0.015);
  // (1 - e^(-rate * limit)) / rate, and scale * shape / (shape - 1).
  EXPECT_NEAR(mean_delay("TruncatedExp[2, 0.5]"), 0.31606, 0.005);
  EXPECT_NEAR(mean_delay("Pareto[0.3, 4]"), 0.4, 0.005);
}

TEST(greatspn, a_general_delay_may_be_a_mixture_or_a_plain_number) {
  EXPECT_NEAR(loop_throughput("type='GEN' delay='0.25 * I[5] + 3/4 * Uniform[0,2]'"), 0.5, 0.015);
  EXPECT_NEAR(loop_throughput("type='GEN' delay='4'"), 0.25, 1e-3);
}

TEST(greatspn, priority_decides_before_weight_and_a_guard_before_both) {
  const simulation run(project("<place name='p'/><transition name='in' type='GEN' delay='I[1]'/>"
                               "<transition name='low' type='IMM' weight='100'/>"
                               "<transition name='a' type='IMM' priority='2'/>"
                               "<transition name='b' type='IMM' priority='2' weight='3 * #p'/>"
                               "<transition name='barred' type='IMM' priority='3' guard='#p > 1'/>",
                               project_arc("OUTPUT", "in", "p") + project_arc("INPUT", "p", "low") +
                                   project_arc("INPUT", "p", "a") + project_arc("INPUT", "p", "b") +
                                   project_arc("INPUT", "p", "barred")),
                       2e4);
  EXPECT_EQ(run.throughput("low"), 0);
  EXPECT_EQ(run.throughput("barred"), 0);
  EXPECT_NEAR(run.throughput("b"), 0.75, 0.015);
}

TEST(greatspn, a_multiplicity_reads_the_marking_before_the_firing) {
  const simulation run(
      project("<place name='p' marking='7'/><place name='q'/>"
              "<transition name='t' type='GEN' delay='I[1]'/>",
              project_arc("INPUT", "p", "t", "#p") + project_arc("OUTPUT", "t", "q", "#p/2")),
      5);
  EXPECT_EQ(run.tokens("p"), 0);
  EXPECT_EQ(run.tokens("q"), 3);
}

TEST(greatspn, an_inhibitor_disables_from_its_multiplicity_on_even_if_that_is_zero) {
  const auto filled = [](std::string_view limit) {
    return simulation(project("<place name='p'/><place name='empty'/><transition name='t' type='EXP'/>",
                              project_arc("OUTPUT", "t", "p") + project_arc("INHIBITOR", "p", "t", limit)),
                      100)
        .tokens("p");
  };
  EXPECT_EQ(filled("3"), 3);
  EXPECT_EQ(filled("0"), 0);
  EXPECT_EQ(filled("#empty"), 0);
}

TEST(greatspn, old_attribute_names_are_read_whatever_the_version) {
  const simulation run(project("<place name='p' marking='5'/><transition name='t' type='EXP'/>",
                               "<arc type='INPUT' tail='p' head='t' multiplicity='2'/>"),
                       100);
  EXPECT_EQ(run.tokens("p"), 1);
}

TEST(greatspn_expression, whole_numbers_divide_towards_zero) {
  EXPECT_EQ(whole_value("7/2*2"), 6);
  EXPECT_EQ(whole_value("10 + (0-7)/2"), 7);
  EXPECT_EQ(whole_value("10 + Mod[-7, 2]"), 9);
  EXPECT_EQ(whole_value("Fract[9, 2] - (3 - 2) - -1"), 4);
  EXPECT_EQ(whole_value("Floor[7/2*2] + Ceil[0.1] + Round[-0.5]"), 8);
}

TEST(greatspn_expression, whole_functions_are_exact) {
  EXPECT_EQ(whole_value("Min[2, 3] + Max[20, 30] + Abs[-100]"), 132);
  EXPECT_EQ(whole_value("Pow[3, 33]"), 5559060566555523);
  EXPECT_EQ(whole_value("Pow[2, -1] + Pow[0, 0]"), 1);
  EXPECT_EQ(whole_value("Factorial[5]"), 120);
  EXPECT_EQ(whole_value("Binomial[10, 7] + Binomial[2, 3]"), 120);
  EXPECT_EQ(whole_value("when 1 > 2: 5; ever 6;"), 6);
}

TEST(greatspn_expression, real_functions_have_their_usual_values) {
  EXPECT_EQ(real_value("Fract[1, 4] + Pow[2, -1] + Mod[5.5, 2] + .5e1"), 7'250'000);
  EXPECT_EQ(real_value("Sqrt[2] * Log[Exp[1]]"), 1'414'214);
  EXPECT_EQ(real_value("Sin[20]"), 912'945);
  EXPECT_EQ(real_value("Cos[20]"), 408'082);
  EXPECT_EQ(real_value("Tan[1]"), 1'557'408);
  EXPECT_EQ(real_value("4 * Atan[1]"), 3'141'593);
  EXPECT_EQ(real_value("6 * Asin[0.5]"), 3'141'593);
  EXPECT_EQ(real_value("Acos[-1]"), 3'141'593);
}

TEST(greatspn_expression, conditions_bind_as_in_the_editor) {
  EXPECT_TRUE(holds("True || False &amp;&amp; False"));
  EXPECT_TRUE(holds("!1 == 2"));
  EXPECT_TRUE(holds("7/2 == 3 &amp;&amp; 7/2 == 3.5"));
  EXPECT_TRUE(holds("1 > 2 -> False"));
  EXPECT_FALSE(holds("1 &lt; 2 &lt;-> 2 &lt;= 1"));
}

TEST(greatspn_expression, a_fault_names_the_element_its_line_and_the_cause) {
  const auto fault = [](std::string_view marking) {
    return refusal(project(fmt::format("\n<place name='p' marking='{}'/>", marking)));
  };
  EXPECT_THAT(fault("2 +"), AllOf(HasSubstr("model:3: place `p`"), HasSubstr("expected a value")));
  EXPECT_THAT(fault("1.5"), HasSubstr("whole number"));
  EXPECT_THAT(fault("N"), HasSubstr("no constant or template is named `N`"));
  EXPECT_THAT(fault("#p"), HasSubstr("cannot depend on the marking"));
  EXPECT_THAT(fault("1; place q"), HasSubstr("expected an operator"));
  EXPECT_THAT(fault(std::string(100'000, '(')), HasSubstr("nested more than"));
  EXPECT_THAT(fault("1 - 2"), AllOf(HasSubstr("model:3"), HasSubstr("`p`")));
}

TEST(greatspn, constants_may_follow_their_use_and_be_set) {
  const std::string text = project("<place name='p' marking='Floor[2 * now] + Factorial[n]'/>"
                                   "<constant name='now' consttype='REAL' value='n'/>"
                                   "<constant name='n' consttype='INTEGER' value='3'/>");
  EXPECT_EQ(load(text).places[0].initial_count, 12);
  EXPECT_EQ(load(text, setting("n", "4")).places[0].initial_count, 32);
  EXPECT_EQ(load(text, setting("now", "0.5")).places[0].initial_count, 7);
  EXPECT_THAT(refusal(project("<constant name='a' value='b'/><constant name='b' value='a'/>")),
              HasSubstr("itself"));
}

TEST(greatspn, a_template_takes_its_setting_or_else_its_last_binding) {
  const std::string bound = project("<template name='N' type='INTEGER' last-binding='4'/>"
                                    "<template name='unused' type='REAL'/><place name='p' marking='N'/>");
  EXPECT_EQ(load(bound).places[0].initial_count, 4);
  EXPECT_THAT(load(bound).notes, ElementsAre(HasSubstr("--set N=")));
  EXPECT_THAT(load(bound, setting("N", "9")).notes, IsEmpty());

  const std::string open = project("<template name='N' type='INTEGER'/><place name='p' marking='N'/>");
  EXPECT_THAT(refusal(open), AllOf(HasSubstr("model:2:"), HasSubstr("--set N=")));
  EXPECT_EQ(load(open, setting("N", "3 * 3")).places[0].initial_count, 9);
}

TEST(greatspn, only_the_chosen_page_is_read) {
  const std::string text = "<project><gspn name='plain'><nodes><place name='p'/></nodes></gspn>\n"
                           "<gspn name='fluid'><nodes><place name='p' type='CONTINUOUS'/></nodes></gspn>\n"
                           "<algebra name='both'/>\n<measures name='m' gspn-name='plain'><formulas>"
                           "<formula language='CTL' expr='EF deadlock'/></formulas></measures></project>";
  EXPECT_THAT(refusal(text), AllOf(HasSubstr("--net"), HasSubstr("`plain`, `fluid`, `both`")));
  EXPECT_THAT(refusal(text, choosing("plan")), AllOf(HasSubstr("`plan`"), HasSubstr("`plain`")));
  EXPECT_THAT(refusal(text, choosing("fluid")),
              AllOf(HasSubstr("model:2:"), HasSubstr("fluid (continuous)")));
  EXPECT_THAT(refusal(text, choosing("both")), AllOf(HasSubstr("model:3:"), HasSubstr("composed")));
  EXPECT_THAT(load(text, choosing("plain")).notes,
              ElementsAre(AllOf(HasSubstr("model:4:"), HasSubstr("--measure"))));
}

TEST(greatspn, what_cannot_be_honoured_is_refused_where_it_stands) {
  const std::string pair = "<place name='p'/><transition name='t' type='EXP'/>";
  EXPECT_THAT(refusal(project("<place name='p' domain='C'/>")),
              AllOf(HasSubstr("model:2:"), HasSubstr("colour")));
  EXPECT_THAT(refusal(project("<transition name='t' type='CONT'/>")), HasSubstr("fluid"));
  EXPECT_THAT(refusal(project("<transition name='t' type='GEN' delay='2*Exp[-2*x]'/>")),
              HasSubstr("density"));
  EXPECT_THAT(refusal(project("<transition name='t' type='GEN' delay='I[1]+I[2]'/>")), HasSubstr("density"));
  EXPECT_THAT(refusal(project(pair, project_arc("RESET", "p", "t"))),
              AllOf(HasSubstr("model:3:"), HasSubstr("`RESET`")));
  EXPECT_THAT(refusal(project(pair, project_arc("INPUT", "t", "p"))), HasSubstr("must be a place"));
  EXPECT_THAT(refusal(project(pair, project_arc("INPUT_OR_OUTPUT", "t", ""))), HasSubstr("loose"));
  EXPECT_THAT(refusal(project(pair + pair)), HasSubstr("same name"));
}

TEST(greatspn, the_tick_fits_very_fast_and_very_slow_nets) {
  const auto throughput = [](std::string_view rate, double until, const load_options& options = {}) {
    const std::string nodes =
        fmt::format("<constant name='r' value='{}'/><transition name='t' type='EXP' delay='r'/>", rate);
    return simulation(project(nodes), until, options).throughput("t");
  };
  EXPECT_NEAR(throughput("2.0e9", 1e-5), 2e9, 5e7);
  EXPECT_NEAR(throughput("1.0e-8", 2e12), 1e-8, 3e-10);
  EXPECT_NEAR(throughput("1", 1e-5, setting("r", "2e9")), 2e9, 5e7);
}

TEST(greatspn, an_error_while_running_names_the_line_of_the_arc) {
  const std::string text = project("<place name='p'/><transition name='t' type='EXP'/>",
                                   project_arc("OUTPUT", "t", "p", "1 - 2 * #p"));
  EXPECT_THAT([&] { const simulation run(text, 100); },
              testing::ThrowsMessage<run_error>(HasSubstr("model:3")));
}

} // namespace
} // namespace tokenwarp::fixture
