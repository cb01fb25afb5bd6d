#include "tests/cli/program.hpp"

#include <nlohmann/json.hpp>

#include <cmath>

namespace tokenwarp::cli {
namespace {

using nlohmann::json;
using testing::AllOf;
using testing::HasSubstr;

using example = program;
using documentation = program;
using benchmark = program;

TEST_F(example, gives_one_result_on_every_engine) {
  std::size_t examples = 0;
  for (const auto& entry : std::filesystem::directory_iterator(path_of("examples"))) {
    if (entry.is_directory())
      continue;
    ++examples;
    const std::string run = "run examples/" + entry.path().filename().string() + " --until 100 ";
    std::vector<json> results;
    for (const std::string& engine : every_engine) {
      results.push_back(result_of(run + engine));
      results.back().erase("execution");
      EXPECT_EQ(results.back(), results.front()) << run << engine;
    }
    EXPECT_GT(results.front().at("firings"), 0) << run;
  }
  EXPECT_GT(examples, 10);
}

TEST_F(documentation, has_a_tutorial_whose_answer_agrees_with_erlangs_formula) {
  EXPECT_THAT(read("docs/tutorial.md"), HasSubstr(read("examples/clerks.tw")));
  constexpr double offered = 4;
  for (const int clerks : {5, 6}) {
    double blocked = 1;
    for (int servers = 1; servers <= clerks; ++servers)
      blocked = offered * blocked / (servers + (offered * blocked));
    const double waits = clerks * blocked / (clerks - (offered * (1 - blocked)));
    const json late = result_of("run examples/clerks.tw --until 2e5 --set clerks=" +
                                std::to_string(clerks))["measures"]["late"];
    EXPECT_NEAR(late["value"].get<double>(), waits * std::exp(-5 * (clerks - offered) / 4),
                late["half_width"].get<double>());
  }
}

TEST_F(documentation, in_the_help_has_examples_that_work) {
  for (const char* arguments : {"--help", "run --help", "check --help", "draw --help", "convert --help"}) {
    const finished help = tokenwarp(arguments);
    EXPECT_EQ(help.exit_code, 0);
    EXPECT_THAT(help.out, AllOf(HasSubstr("\n  tokenwarp "), testing::Not(HasSubstr("local-node"))));
    for (const std::string& line : lines_of(help.out)) {
      if (line.starts_with("  tokenwarp ")) {
        EXPECT_EQ(shell(line).exit_code, 0) << line;
      }
    }
  }
  EXPECT_THAT(tokenwarp("--version").out, testing::MatchesRegex("tokenwarp [0-9]+\\.[0-9]+\\.[0-9]+\n"));
}

TEST_F(documentation, describes_every_flag) {
  const std::string page = read("docs/commands.md");
  std::size_t flags = 0;
  for (const std::string& line : lines_of(tokenwarp("run --help").out)) {
    if (line.starts_with("  --")) {
      ++flags;
      EXPECT_THAT(page, HasSubstr("`" + line.substr(2, line.find(' ', 2) - 2)));
    }
  }
  EXPECT_GT(flags, 10);
}

TEST_F(benchmark, has_only_models_that_run) {
  for (const auto& entry : std::filesystem::directory_iterator(path_of("bench/models"))) {
    const json result =
        result_of("run bench/models/" + entry.path().filename().string() + " --until 2 --brief");
    EXPECT_EQ(result["end"]["reason"], "until") << entry;
  }
}

TEST_F(benchmark, writes_a_table_json_and_a_chart) {
  const finished done = shell("bench/run --program bin/tokenwarp --only 'ring 16' --only 'kanban: 2 workers' "
                              "--rounds 3 --seconds 0.02 --out figures");
  ASSERT_EQ(done.exit_code, 0) << done.out << done.err;
  const json rows = json::parse(read("figures/bench.json"))["rows"];
  ASSERT_EQ(rows.size(), 2);
  for (const json& row : rows) {
    const auto rate = [](const json& run) {
      return run["firings"].get<double>() / run["seconds"].get<double>();
    };
    std::vector<double> ratios(3);
    for (std::size_t round = 0; round < ratios.size(); ++round)
      ratios[round] = rate(row["subject_runs"].at(round)) / rate(row["baseline_runs"].at(round));
    std::ranges::sort(ratios);
    EXPECT_DOUBLE_EQ(row["median"].get<double>(), ratios[1]);
    EXPECT_THAT(done.out, HasSubstr(row["name"].get<std::string>()));
    EXPECT_THAT(read("figures/bench.svg"), HasSubstr(row["name"].get<std::string>()));
  }
}

TEST_F(benchmark, fails_if_the_engines_disagree) {
  write("wrong", "#!/bin/sh\ncase $* in *timewarp*) set -- \"$@\" --seed 2;; esac\nexec tokenwarp \"$@\"\n");
  const finished done = shell("chmod +x wrong; bench/run --program wrong --only 'kanban: 2 workers' "
                              "--rounds 1 --seconds 0.02 --out figures");
  EXPECT_EQ(done.exit_code, 1);
  EXPECT_THAT(done.out, AllOf(HasSubstr("FAILED"), HasSubstr("digest")));
}

} // namespace
} // namespace tokenwarp::cli
