#include "model/formats/translate.hpp"
#include "tests/model/formats/fixture.hpp"

namespace tokenwarp::fixture::timenet {
namespace {

std::string escaped(std::string_view text) {
  std::string result;
  for (const char c : text)
    result += c == '<' ? "&lt;" : c == '&' ? "&amp;" : c == '"' ? "&quot;" : std::string(1, c);
  return result;
}

using attributes = std::initializer_list<std::pair<std::string_view, std::string_view>>;

std::string tag(std::string_view name, attributes given, std::string_view inside = "") {
  std::string head(name);
  for (const auto& [key, text] : given)
    head += fmt::format(R"( {}="{}")", key, escaped(text));
  return fmt::format("<{}>{}</{}>\n", head, inside, name);
}

/// Its id is "i" and its name.
std::string drawn(std::string_view kind, std::string_view name, attributes given = {},
                  std::string_view inside = "") {
  std::string text =
      tag(kind, given, fmt::format(R"(<graphics x="40" y="60"/><label text="{}"/>{})", name, inside));
  return text.insert(kind.size() + 1, fmt::format(R"( id="i{}")", name));
}

std::string link(std::string_view from, std::string_view to, std::string_view text = "",
                 std::string_view kind = "arc") {
  return tag(kind, {{"fromNode", fmt::format("i{}", from)}, {"toNode", fmt::format("i{}", to)}},
             fmt::format(R"(<inscription text="{}"/>)", escaped(text)));
}

std::string reward(std::string_view expression, std::string_view eval = "TimeAverage") {
  return tag("measure",
             {{"name", fmt::format("{} {}", eval, expression)}, {"expression", expression}, {"eval", eval}});
}

std::string defined(std::string_view name, std::string_view expression) {
  return tag("definition", {{"name", name}, {"expression", expression}});
}

std::string store(std::string_view name, std::string_view marking = "", std::string_view type = "int",
                  std::string_view queue = "FIFO") {
  return drawn("place", name, {{"tokentype", type}, {"queue", queue}, {"initialMarking", marking}});
}

std::string timed(std::string_view name, std::string_view function) {
  return drawn("timedTransition", name, {{"timeFunction", function}});
}

std::string whole_net(std::string_view net_class, const std::string& parts) {
  return tag("net",
             {{"id", "0"}, {"netclass", net_class}, {"xmlns", "http://timenet.tu-ilmenau.de/schema/SCPN"}},
             "\n" + parts);
}

std::string edspn(const std::string& parts) {
  return whole_net("eDSPN", parts);
}

std::string scpn(const std::string& parts) {
  const auto field = [](std::string_view name, std::string_view type) {
    return fmt::format(R"(<attribute name="{}" dataType="{}"/>)", name, type);
  };
  return whole_net("SCPN", parts + tag("recordTokentype", {{"name", "Box"}}, field("size", "real")) +
                               tag("recordTokentype", {{"name", "Job"}},
                                   field("kind", "string") + field("n", "int") + field("box", "Box") +
                                       field("born", "DateTime")));
}

std::vector<double> measured(const std::string& file, double until, const load_options& options = {}) {
  std::vector<double> values;
  const simulation run(file, until, options);
  values.reserve(run.result().measures.size());
  for (const auto& measure : run.result().measures)
    values.push_back(measure.value.value_or(NAN));
  return values;
}

auto about(double value, double share = 0.02) {
  return testing::DoubleNear(value, std::abs(value) * share);
}

load_options assuming(const std::string& name, const std::string& value) {
  load_options options;
  options.assumptions.push_back({name, value});
  return options;
}

/// M/M/1/2 with a mean of 2 between arrivals and of `service` in service: the states have odds 4 : 2 : 1.
const std::string small_queue =
    drawn("place", "Q") + drawn("exponentialTransition", "In", {{"delay", "2.0"}}) +
    drawn("exponentialTransition", "Out", {{"delay", "service"}}) + link("In", "Q") + link("Q", "Out") +
    link("Q", "In", "K", "inhibit") + defined("K", "2") + defined("service", "K / 2");

TEST(timenet_edspn, takes_a_delay_as_a_mean_and_one_server_unless_stated) {
  EXPECT_NEAR(simulation(edspn(small_queue), 1e5).mean("Q"), 4.0 / 7, 0.01);
  EXPECT_NEAR(simulation(edspn(small_queue), 1e5, setting("service", "2")).mean("Q"), 1, 0.02);
  const std::string many =
      edspn(drawn("place", "P", {{"initialMarking", "5"}}) + link("P", "T") + link("T", "P") +
            drawn("exponentialTransition", "T", {{"delay", "4"}, {"serverType", "InfiniteServer"}}));
  EXPECT_NEAR(simulation(many, 1e5).throughput("T"), 1.25, 0.02);
}

TEST(timenet_edspn, reads_measures_in_the_old_and_the_new_spelling) {
  EXPECT_THAT(
      measured(edspn(small_queue + reward("P{#Q=0};") + reward("E{#Q}/P{#Q>0 AND NOT #Q/=1}") +
                     reward("E{#Q IF #Q>0};") + reward("(#Q == 2 || #Q == 0)") + reward("(#Q)/(#Out)") +
                     reward("E{#Q*#Q}")),
               2e5),
      ElementsAre(about(4.0 / 7), about(2), about(4.0 / 3), about(5.0 / 7), about(4.0 / 3), about(6.0 / 7)));
}

TEST(timenet_edspn, decides_by_guard_then_priority_then_weight) {
  std::string parts = drawn("place", "P") + drawn("deterministicTransition", "Tick", {{"delay", "0.5"}}) +
                      link("Tick", "P", "IF #P > 5: 0 IF #P > 3: 1 ELSE 2;") +
                      drawn("immediateTransition", "A", {{"priority", "2"}, {"weight", "3"}}) +
                      drawn("immediateTransition", "B", {{"priority", "2"}}) +
                      drawn("immediateTransition", "Low") +
                      drawn("immediateTransition", "Off", {{"priority", "3"}, {"enablingFunction", "#P>2"}});
  for (const char* name : {"A", "B", "Low", "Off"})
    parts += link("P", name);
  const simulation run(edspn(parts), 2e4);
  EXPECT_NEAR(run.throughput("A"), 3, 0.03);
  EXPECT_NEAR(run.throughput("B"), 1, 0.03);
  EXPECT_EQ(run.throughput("Low") + run.throughput("Off"), 0);
}

TEST(timenet_edspn, resumes_a_preempted_delay_only_under_prs) {
  const auto rate = [](std::string_view policy) {
    return simulation(edspn(drawn("place", "Up", {{"initialMarking", "1"}}) + drawn("place", "Down") +
                            drawn("deterministicTransition", "Fail", {{"delay", "2"}}) +
                            drawn("deterministicTransition", "Mend") +
                            drawn("deterministicTransition", "Work",
                                  {{"delay", "1.25"}, {"preemptionPolicy", policy}}) +
                            link("Up", "Fail") + link("Fail", "Down") + link("Down", "Mend") +
                            link("Mend", "Up") + link("Down", "Work", "1", "inhibit")),
                      3000)
        .throughput("Work");
  };
  EXPECT_NEAR(rate("PRD"), 1.0 / 3, 1e-3);
  EXPECT_NEAR(rate("PRS"), 2 / 1.25 / 3, 1e-3);
}

TEST(timenet_delays, have_their_means) {
  const auto mean_of = [](const std::string& file, const load_options& options = {}) {
    return 1 / simulation(file, 1e5, options).throughput("T");
  };
  for (const auto& [function, mean] : {std::pair{"EXP(2.0)", 2.0},
                                       {"Det(7 / 2)", 3.0},
                                       {"2.5", 2.5},
                                       {"Uni(1, 4)", 2.5},
                                       {"DUni(1, 2)", 1.5},
                                       {"Triang(1, 5)", 3.0},
                                       {"Norm(0, 4)", 3.1915},
                                       {"LogNorm(0, 0.5)", 1.1331},
                                       {"Wei(2, 3)", 2.6587}})
    EXPECT_THAT(mean_of(scpn(timed("T", function))), about(mean)) << function;
  EXPECT_THAT(mean_of(scpn(timed("T", "Norm(0, 4)")), assuming("spread", "variance")), about(1.5958));
  EXPECT_THAT(mean_of(scpn(timed("T", "Wei(3, 2)")), assuming("weibull", "scale")), about(2.6587));
  EXPECT_THAT(mean_of(edspn(drawn("generalTransition", "T"))), about(0.5));
  EXPECT_THAT(mean_of(edspn(drawn("generalTransition", "T",
                                  {{"delay", "0.75*DETERMINISTIC(1) + 0.25*UNIFORM(4,6);"}}))),
              about(2));
}

TEST(timenet_scpn, moves_records_and_tests_them_in_guards) {
  const std::string file = scpn(
      store("New", R"({kind="a"; n=1; box={size=0.5}}, {kind="b"; n=2}, {kind="a"; n=7; box={size=2}})",
            "Job") +
      store("Done", "", "Job") + store("Boxes", "", "Box") +
      drawn("timedTransition", "Work",
            {{"timeFunction", "Det(j.n)"}, {"localGuard", R"(j.kind=="a" && j.n%2==1)"}}) +
      drawn("timedTransition", "Ship",
            {{"timeFunction", "Det(j.n + j.box.size + (NOW - j.born))"}, {"globalGuard", "#New<=$left"}}) +
      link("New", "Work", "j") + link("Work", "Done", "j(n=j.n/2; born=NOW)") +
      link("Work", "Boxes", "extract j.box") + link("Done", "Ship", "j") +
      tag("parameter", {{"name", "left"}, {"dataType", "int"}, {"defaultValue", "1"}}) +
      reward("#Done", "Cumulative") + reward("#Boxes(size > 1) + 10 * #New(kind == \"b\")", "Instantaneous"));
  // The jobs are done at 1 and 8. From 8 on they take 0 + 0.5 + 7, and 3 + 2 + 7.5.
  EXPECT_THAT(measured(file, 100), ElementsAre(about((15.5 - 1) + (28 - 8), 1e-9), 11));
  EXPECT_EQ(simulation(file, 100, setting("left", "0")).tokens("Done"), 2);
}

TEST(timenet_scpn, serves_queues_in_their_order) {
  const auto first_served = [](std::string_view queue) {
    return measured(scpn(store("Q", "1, 2, 3", "int", queue) + store("Go", "0") + timed("T", "Det(1)") +
                         link("Q", "T", "v") + link("Go", "T", "v") +
                         reward("#T(v == 1) + 3 * #T(v == 3)", "Cumulative")),
                    5)
        .at(0);
  };
  EXPECT_EQ(first_served("FIFO"), 1);
  EXPECT_EQ(first_served("LIFO"), 3);
  const std::string lottery =
      store("Q", "1, 3'2", "int", "Random") + timed("T", "Det(x)") + link("Q", "T") + link("T", "Q");
  EXPECT_NEAR(simulation(scpn(lottery), 1e4).throughput("T"), 1 / 1.75, 0.01);
}

TEST(timenet_scpn, lets_a_guard_pass_the_first_of_a_queue_unless_told_otherwise) {
  const std::string file =
      scpn(store("Q", "2, 1, 2") + timed("In", "Det(10)") + link("In", "Q", "2'new(2)") +
           drawn("immediateTransition", "T", {{"localGuard", "x == 2"}}) + link("Q", "T"));
  EXPECT_EQ(simulation(file, 15).tokens("Q"), 1);
  EXPECT_EQ(simulation(file, 15, assuming("fifo", "first")).tokens("Q"), 4);
  EXPECT_THAT(load(file).notes, Contains(HasSubstr("--assume fifo=")));
}

TEST(timenet_scpn, keeps_capacities_servers_and_multiplicities) {
  // Erlang's loss system with a load of 2 and two servers is full for 2/5 of the time.
  const std::string loss = scpn(
      drawn("place", "Busy", {{"tokentype", "Job"}, {"capacity", "$lines"}}) + timed("Call", "EXP(0.5)") +
      drawn("timedTransition", "End", {{"timeFunction", "Uni(0, 2)"}, {"serverType", "InfiniteServer"}}) +
      link("Call", "Busy", "new({})") + link("Busy", "End") +
      tag("parameter", {{"name", "lines"}, {"dataType", "int"}, {"defaultValue", "2"}}) +
      defined("full", "#Busy == $lines") + reward("full") + reward("5 * #End - #Busy"));
  EXPECT_THAT(measured(loss, 5e4), ElementsAre(about(0.4), about(4 * 1.2)));
  EXPECT_NEAR(simulation(loss, 5e4, setting("lines", "0")).mean("Busy"), 2, 0.04);

  const std::string batches =
      scpn(store("A", "1, 2, 3, 4") + store("B") + timed("T", "Det(1)") + link("A", "T", "3'x") +
           link("T", "B", "4'new(10 * x)") + reward("#B(x == 10) + 10 * #B(x == 30)", "Instantaneous"));
  EXPECT_THAT(measured(batches, 9), ElementsAre(21));
}

/// Takes from the place `In` of the net around it, and puts to `Out`.
std::string stage(std::string_view delay, const std::string& more = "") {
  return tag("net", {},
             more + store("In") + store("Out") + store("Mid") +
                 drawn("immediateTransition", "Enter", {{"globalGuard", "#Mid == 0"}}) +
                 timed("Work", delay) + link("In", "Enter") + link("Enter", "Mid") + link("Mid", "Work") +
                 link("Work", "Out"));
}

TEST(timenet_hierarchy, joins_each_replication_to_the_places_around_it) {
  const std::string file = scpn(
      store("In", "1, 2") + store("Out") + drawn("immediateTransition", "Back") + link("Out", "Back") +
      link("Back", "In") + drawn("substitutionTransition", "Cell", {}, stage("Det(1)") + stage("Det(slow)")) +
      link("In", "Cell") + link("Cell", "Out") + defined("slow", "4") + reward("#Back") +
      reward("#Cell[1].Work"));
  const net model = load(file);
  EXPECT_THAT(names_of(model, model.places), ElementsAre("In", "Out", "Cell[0].Mid", "Cell[1].Mid"));
  EXPECT_THAT(measured(file, 1000), ElementsAre(1.25, 0.25));
}

TEST(timenet_hierarchy, makes_instances_of_a_module_from_a_library) {
  const std::string library = scpn(
      store("In") + store("Out") + link("In", "Machine") + link("Machine", "Out") +
      drawn("module", "Machine", {},
            stage("Det(9)", R"(<label text="slow"/>)") + stage("Det($time)", R"(<label text="usual"/>)") +
                tag("parameter", {{"name", "time"}, {"dataType", "real"}, {"defaultValue", "1"}})));
  const auto instance = [](const std::string& name, std::string_view from, std::string_view to,
                           const std::string& values) {
    return drawn("moduleInstance", name, {{"module", "Machine"}, {"implementation", "usual"}}, values) +
           tag("modulePin", {{"id", "i" + name + "1"}}, R"(<label text="In"/>)") +
           tag("modulePin", {{"id", "i" + name + "2"}}, R"(<label text="Out"/>)") + link(from, name + "1") +
           link(name + "1", name) + link(name, name + "2") + link(name + "2", to);
  };
  const std::string file =
      scpn(store("A", "0") + store("B") + instance("First", "A", "B", "") +
           instance("Second", "B", "A", tag("parameterValue", {{"name", "time"}, {"value", "3"}})) +
           tag("libImport", {{"filename", R"(C:\models\parts.xml)"}}));
  const model_file both{"model", file, companion_files({{"parts.xml", library}})};
  EXPECT_EQ(simulation(formats::translate(both).source.text, 400).throughput("Second.Work"), 0.25);
  EXPECT_THAT(refusal(file), HasSubstr("the library `parts.xml` must lie beside the model"));
}

TEST(timenet_refusals, name_the_element_its_line_and_the_reason) {
  const std::string place = store("P");
  const std::string itself = drawn("moduleInstance", "I", {{"module", "M"}});
  std::string doubling = timed("T", "Det(d40)") + defined("d0", "#P");
  for (int i = 1; i <= 40; ++i)
    doubling += defined(fmt::format("d{}", i), fmt::format("d{0} + d{0}", i - 1));
  for (const auto& [file, wanted] : std::vector<std::pair<std::string, std::string>>{
           {scpn(place + drawn("timedTransition", "T", {{"manualCode", "int x;"}})),
            "model:3: timedTransition `T`: it has hand-written code"},
           {scpn(place + drawn("timedTransition", "T", {{"globalGuard", "#Q>0"}})),
            "model:3: timedTransition `T`: in its globalGuard `#Q>0`: no place is named `Q`"},
           {scpn(place + timed("T", "1") + link("T", "P")),
            "model:4: arc from `iT` to `iP`: in its inscription `x`: no input arc"},
           {scpn(place + link("P", "T")), "no node has the id `iT`"},
           {scpn(store("P", "{weight=1}", "Job")), "`Job` has no attribute `weight`"},
           {scpn(store("P", "\"a\"")), "this is `string`, where `int` is needed"},
           {scpn(store("P", "10:00:00@01/01/2020", "DateTime")), "a date depends on"},
           {scpn(timed("T", "a") + defined("a", "b") + defined("b", "a")), "defined by itself"},
           {scpn(place + doubling), "the definitions take more than"},
           {scpn(itself + drawn("module", "M", {}, tag("net", {}, itself))), "holds an instance of itself"},
           {edspn(drawn("generalTransition", "T", {{"delay", "2*x^1*e^(-1*x)[0,1];"}})), "expolynomial"},
           {edspn(drawn("fluidPlace", "F")), "no part of an eDSPN or an SCPN"},
           {whole_net("Automata", ""), "but not `Automata`"},
       })
    EXPECT_THAT(refusal(file), HasSubstr(wanted));
}

TEST(timenet_refusals, spare_a_net_whose_measure_cannot_be_read) {
  const net model = load(scpn(store("P") + reward("#Gone") + reward("#P")));
  EXPECT_EQ(model.measures.size(), 1);
  EXPECT_THAT(model.notes, ElementsAre(AllOf(HasSubstr("no place is named `Gone`"), HasSubstr("left out"))));
}

} // namespace
} // namespace tokenwarp::fixture::timenet
