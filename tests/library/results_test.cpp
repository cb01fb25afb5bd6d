#include "tests/library/fixture.hpp"

namespace library_test {
namespace {

std::string labelled(const std::string& label, std::span<const std::string> messages) {
  std::string lines;
  for (const std::string& message : messages)
    lines.append(label).append(": ").append(message).append("\n");
  return lines;
}

/// Returns what the program told.
std::string expect_as_program(const std::string& file, const std::string& flags, const run_options& running,
                              const load_options& loading = {}) {
  const model loaded = model::from_file(source_path(file), loading);
  const result answer = loaded.run(running);
  const auto [out, err] = run_program(file, flags);
  EXPECT_THAT(out, HasSubstr(answer.digest())) << flags;
  EXPECT_EQ(without_execution(answer.json()), without_execution(out)) << file << ' ' << flags;
  EXPECT_EQ(labelled("note", loaded.notes()) + labelled("warning", loaded.warnings()) +
                labelled("note", answer.notes()) + labelled("warning", answer.warnings()),
            err);
  return err;
}

TEST(result, is_the_programs_for_every_example) {
  std::size_t examples = 0;
  for (const auto& entry : std::filesystem::directory_iterator(source_path("examples"))) {
    if (entry.is_directory())
      continue;
    ++examples;
    expect_as_program("examples/" + entry.path().filename().string(), "--until 100",
                      run_options{}.until(100));
  }
  EXPECT_GT(examples, 10);
}

TEST(result, is_the_programs_under_each_option) {
  const std::string repair = "examples/repair.tw";
  expect_as_program(repair, "--until 500 --seed 9 --warmup 50 --confidence 0.9",
                    run_options{}.until(500).seed(9).warmup(50).confidence(0.9));
  expect_as_program(repair, "--until 50 --replications 20", run_options{}.until(50).replications(20));
  expect_as_program(repair, "--precision 0.05 --warmup auto", run_options{}.precision(0.05).find_warmup());
  expect_as_program(repair, "--until 50 --set machines=7 --measure 'down = mean(#broken)'",
                    run_options{}.until(50),
                    load_options{}.set("machines", 7).measure("down", "mean(#broken)"));
  EXPECT_THAT(expect_as_program(repair, "", {}), HasSubstr("note: no stop was given"));
}

TEST(result, is_the_same_on_every_engine) {
  const model graph = model::from_file(source_path("examples/marked-graph.tw"));
  const std::string expected = without_execution(graph.run(run_options{}.until(90)).json());
  for (const auto& [kind, name] : {std::pair{engine::sequential, "sequential"},
                                   {engine::timewarp, "timewarp"},
                                   {engine::conservative, "conservative"},
                                   {engine::window, "window"},
                                   {engine::maxplus, "maxplus"}}) {
    const std::string text = graph.run(run_options{}.until(90).engine(kind)).json();
    EXPECT_EQ(json::parse(text).at("execution").at("engine"), name);
    EXPECT_EQ(without_execution(text), expected) << name;
  }
}

TEST(result, is_the_same_on_nodes_which_get_the_files_that_a_text_reads) {
  const scratch_folder folder;
  folder.write("times.csv", "service\n1\n2\n4\n");
  const std::string text = R"(place a = 2; place b
    transition there { take a; after empirical("times.csv"); put b }
    transition back { take b; after exponential(rate = 1); put a })";
  EXPECT_THAT([&] { return model::from_text(text); }, ThrowsMessage<model_error>(HasSubstr("times.csv")));

  const model loaded = model::from_text(text, load_options{}.folder(folder / "."));
  std::filesystem::remove(folder / "times.csv");
  const result on_nodes = loaded.run(run_options{}.until(100).nodes(2, TOKENWARP_PROGRAM).workers(1));
  EXPECT_EQ(json::parse(on_nodes.json()).at("execution").at("nodes"), 2);
  EXPECT_EQ(on_nodes.digest(), loaded.run(run_options{}.until(100)).digest());
}

/// Holds a member against the JSON, where a missing key counts as null.
template <class Value>
void expect_key(const json& object, const char* key, const std::optional<Value>& value) {
  EXPECT_EQ(object.value(key, json{}), value ? json(*value) : json{}) << key << " of " << object;
}

void expect_interval(const json& object, const auto& part) {
  expect_key(object, "half_width", part.half_width);
  EXPECT_EQ(object.value("no_interval", ""), part.no_interval);
}

void expect_measure(const json& object, const measure_result& measure) {
  expect_interval(object, measure);
  expect_key(object, "met", measure.met);
  expect_key(object, "count", measure.count);
  for (const auto& [key, value] : {std::pair{"value", measure.value},
                                   {"low", measure.low},
                                   {"high", measure.high},
                                   {"sd", measure.sd},
                                   {"min", measure.min},
                                   {"max", measure.max},
                                   {"p50", measure.p50},
                                   {"p90", measure.p90},
                                   {"p95", measure.p95},
                                   {"p99", measure.p99}})
    expect_key(object, key, value);
}

TEST(result, has_the_values_of_its_json) {
  const model loaded = model::from_file(
      source_path("examples/repair.tw"),
      load_options{}.measure("when", "observe(repair, now)").measure("all down", "ever(#working == 0)"));
  for (const std::uint64_t replications : {1, 30}) {
    const result answer =
        loaded.run(run_options{}.until(replications == 1 ? 5000 : 30).replications(replications));
    const json all = json::parse(answer.json());
    EXPECT_EQ(all.at("model"), loaded.name());
    EXPECT_EQ(all.at("end"), (json{{"time", answer.end_time()}, {"reason", answer.end_reason()}}));
    EXPECT_EQ(all.at("firings"), answer.firings());
    EXPECT_THAT(answer.place_names(), ElementsAre("working", "broken"));
    EXPECT_THAT(answer.transition_names(), ElementsAre("fail", "repair"));
    EXPECT_THAT(answer.measure_names(), ElementsAre("all_up", "when", "all down"));
    for (const auto& [name, place] : all.at("places").items()) {
      EXPECT_EQ(place.at("mean"), answer.place(name).mean);
      EXPECT_EQ(place.at("max"), answer.place(name).max);
      EXPECT_EQ(place.at("final"), answer.place(name).final);
      expect_interval(place, answer.place(name));
    }
    for (const auto& [name, transition] : all.at("transitions").items()) {
      EXPECT_EQ(transition.at("firings"), answer.transition(name).firings);
      EXPECT_EQ(transition.at("throughput"), answer.transition(name).throughput);
      expect_interval(transition, answer.transition(name));
    }
    for (const auto& [name, measure] : all.at("measures").items())
      expect_measure(measure, answer.measure(name));
  }
}

TEST(result, outlives_its_model) {
  const result answer = model::from_text("net gone; place p = 3; transition t { take p; after 2 }")
                            .run(run_options{}.until(10));
  EXPECT_EQ(answer.end_reason(), "deadlock");
  EXPECT_EQ(answer.end_time(), 6);
  EXPECT_DOUBLE_EQ(answer.place("p").mean, 1.2);
  EXPECT_EQ(json::parse(answer.json()).at("model"), "gone");
}

TEST(version, is_the_programs) {
  const scratch_folder folder;
  ASSERT_EQ(std::system(("'" TOKENWARP_PROGRAM "' --version >'" + (folder / "out").string() + "'").c_str()),
            0);
  EXPECT_THAT(version(), testing::MatchesRegex(R"([0-9]+\.[0-9]+\.[0-9]+)"));
  EXPECT_THAT(folder.read("out"), HasSubstr(version()));
}

} // namespace
} // namespace library_test
