// Opens a sample of each version of each stored format. docs/compatibility.md says how to add one.
#include "runtime/checkpoint/sealed_file.hpp"
#include "tests/cli/daemons.hpp"

namespace tokenwarp::cli {
namespace {

using nlohmann::json;
using testing::AllOf;
using testing::HasSubstr;
namespace fs = std::filesystem;

const std::string every_state = "checkpoint-v1/model.tw ";
const std::string workshop = "model-v1/workshop.tw ";

/// Version 1 kept no batches, so it gives every value but no interval.
json values_of(json result) {
  for (const char* list : {"places", "transitions", "measures"})
    for (json& found : result[list])
      for (const char* key : {"half_width", "no_interval", "low", "high"})
        found.erase(key);
  result.erase("statistics");
  return without_execution(result);
}

/// Works on copies of the samples.
class sample : public with_daemons {
protected:
  sample() {
    fs::copy(TOKENWARP_SOURCE_DIR "/tests/compatibility", path_of(""), fs::copy_options::recursive);
  }

  /// Starts a coordinator on a state folder, without nodes. Returns its jobs once the first of them waits.
  json open_state(const std::string& folder, std::size_t first_unfinished) {
    fs::rename(path_of(folder), path_of("state"));
    start_coordinator();
    await_state(first_unfinished, "waiting");
    return status()["jobs"];
  }

  [[nodiscard]] json result_of_job(const json& job) const {
    return without_execution(result_of("result --wait " + job["id"].get<std::string>() + cluster));
  }

  static std::vector<std::string> states_of(const json& jobs) {
    std::vector<std::string> states;
    for (const json& job : jobs)
      states.push_back(job["state"]);
    return states;
  }

  [[nodiscard]] std::string checksums_of(const std::string& folder) const {
    return shell("find " + folder + " -type f | sort | xargs cksum").out;
  }
};

TEST_F(sample, of_a_checkpoint_of_version_1_gives_the_sequential_values_on_every_engine) {
  const json expected = values_of(result_of("run " + every_state + "--until 8000"));
  const std::string resume = "run " + every_state + "--checkpoint saved --resume ";
  for (const std::string& engine : every_engine) {
    write("saved/checkpoint", read("checkpoint-v1/checkpoint"));
    const json resumed = result_of(resume + engine);
    EXPECT_GT(resumed["execution"]["resumed_from"], 1000);
    EXPECT_EQ(resumed["measures"]["load"]["no_interval"], "not_sampled");
    EXPECT_EQ(values_of(resumed), expected) << engine;
  }
}

TEST_F(sample, of_a_checkpoint_of_version_2_gives_the_whole_result_of_a_run_and_of_a_study) {
  for (const auto& [name, flags] :
       {std::pair{"run", "--until 8000 --warmup 100"}, {"replications", "--until 200 --replications 400"}}) {
    const std::string run = "run " + every_state + flags;
    write(std::string{name} + "/checkpoint", read(std::string{"checkpoint-v2/"} + name));
    const json resumed = result_of(run + " --resume --checkpoint " + name);
    EXPECT_GT(resumed["execution"]["resumed_from"], 0);
    EXPECT_EQ(without_execution(resumed), without_execution(result_of(run))) << name;
  }
}

TEST_F(sample, of_a_state_folder_of_version_1_gives_its_result_and_finishes_its_jobs) {
  const json jobs = open_state("state-v1", 1);
  ASSERT_THAT(states_of(jobs), testing::ElementsAre("done", "waiting", "queued"));
  EXPECT_GT(jobs[1]["progress"], 0.1);
  start_node("a", "--workers 2");
  const std::vector<std::string> flags = {"--until 500 --seed 3", "--until 8000",
                                          "--until 300 --measure 'full = mean(#tray)'"};
  for (std::size_t job = 0; job < flags.size(); ++job)
    EXPECT_EQ(values_of(result_of_job(jobs[job])), values_of(result_of("run " + every_state + flags[job])));
  EXPECT_THAT(read("coordinator.log"), HasSubstr("goes on from its checkpoint"));
}

TEST_F(sample, of_a_state_folder_of_version_2_gives_its_results_and_finishes_its_jobs) {
  const json jobs = open_state("state-v2", 4);
  ASSERT_THAT(states_of(jobs),
              testing::ElementsAre("done", "done", "failed", "cancelled", "waiting", "queued"));
  EXPECT_GT(jobs[4]["progress"], 0);
  EXPECT_THAT(error_of(1, "result " + jobs[2]["id"].get<std::string>() + cluster), HasSubstr("by zero"));
  start_node("a", "--workers 2");
  const std::map<std::size_t, std::string> commands = {
      {0, "run " + workshop + "--until 200 --warmup 20 --set machines=3 --seed 5"},
      {1, "sweep " + workshop + "--until 50 --vary arrival_rate=0.5,1 --replications 3"},
      {4, "run " + every_state + "--until 60000"},
      {5, "run " + workshop + "--until 50 --replications 4 --measure 'sent = at_end(#shipped)'"}};
  for (const auto& [job, command] : commands)
    EXPECT_EQ(result_of_job(jobs[job]), without_execution(result_of(command))) << command;
  EXPECT_THAT(read("coordinator.log"), HasSubstr("goes on from its checkpoint"));
}

TEST_F(sample, of_a_model_still_gives_every_key_and_value_of_the_sample_of_a_result) {
  const json now = result_of("run " + workshop + "--until 500 --warmup 50 --engine sequential").flatten();
  const json then = json::parse(read("result-v1/run.json")).flatten();
  ASSERT_EQ(then["/format"], 1);
  for (const auto& [key, value] : then.items()) {
    ASSERT_TRUE(now.contains(key)) << key;
    if (key.starts_with("/execution/"))
      EXPECT_STREQ(now[key].type_name(), value.type_name()) << key;
    else
      EXPECT_EQ(now[key], value) << key;
  }
}

TEST_F(sample, of_settings_and_of_keys_make_a_cluster_that_obeys_them) {
  launch("coordinator", "coordinator --config config-v1/cluster.toml --listen 127.0.0.1:" + port);
  cluster += " --keys keys-v1";
  EXPECT_FALSE(submit(workshop + "--until 1e9").empty());
  EXPECT_THAT(error_of(2, "run " + workshop + "--until 1" + cluster), HasSubstr("--max-jobs"));
  write("large.tw", "place p // " + std::string(1'100'000, 'x'));
  EXPECT_THAT(error_of(2, "run large.tw --until 1" + cluster), HasSubstr("limit is 1 MB"));
  EXPECT_THAT(error_of(1, "status --cluster localhost:" + port), HasSubstr("key"));

  launch("node", "node --config config-v1/cluster.toml --join localhost:" + port);
  await("a checkpoint", [&] { return status()["jobs"][0]["checkpoints"] > 0; });
  const json node = status()["nodes"][0];
  EXPECT_EQ(node["name"], "from the file");
  EXPECT_EQ(node["workers"], 3);
  EXPECT_TRUE(fs::exists(path_of("kept/jobs")));
  EXPECT_THAT(read("coordinator.log"), AllOf(HasSubstr(R"("level": "debug")"), HasSubstr("serving metrics")));
  EXPECT_THAT(read("node.log"), AllOf(HasSubstr("Z info: "), HasSubstr("find this one at localhost")));
}

TEST_F(sample, of_secret_keys_give_the_public_ones) {
  ASSERT_EQ(shell("mkdir secrets && cp keys-v1/*.secret secrets").exit_code, 0);
  for (const std::string role : {"coordinator", "node"})
    ASSERT_EQ(tokenwarp("keygen derived --from secrets --role " + role).exit_code, 0);
  for (const std::string file : {"/coordinator.public", "/node.public", "/client.public"})
    EXPECT_EQ(read("derived" + file), read("keys-v1" + file)) << file;
}

using later_release = sample;

TEST_F(later_release, wrote_a_checkpoint_that_is_refused_and_left_as_it_is) {
  write("saved/checkpoint.previous", read("checkpoint-v1/checkpoint"));
  write_sealed_file(path_of("saved/checkpoint"), {"checkpoint", 99}, "");
  const std::string before = checksums_of("saved");
  EXPECT_THAT(error_of(2, "run " + every_state + "--checkpoint saved --resume"),
              HasSubstr("saved/checkpoint has format version 99"));
  EXPECT_EQ(checksums_of("saved"), before);
}

TEST_F(later_release, wrote_a_file_of_a_state_folder_that_is_refused_and_left_as_it_is) {
  for (const auto& [file, kind] :
       {std::pair{"spec", "job spec"}, {"record", "job record"}, {"checkpoints/checkpoint", "checkpoint"}}) {
    fs::remove_all(path_of("state"));
    fs::copy(path_of("state-v2"), path_of("state"), fs::copy_options::recursive);
    const std::string running = lines_of(shell("dirname state/jobs/*/checkpoints").out).at(0);
    write_sealed_file(path_of(running) / file, {kind, 99}, "");
    const std::string before = checksums_of("state");
    EXPECT_THAT(error_of(2, "coordinator --listen 127.0.0.1:0 --state state"),
                HasSubstr(std::string{file} + " has format version 99"));
    EXPECT_EQ(checksums_of("state"), before);
  }
}

TEST_F(later_release, is_named_by_a_model_or_by_settings_before_anything_that_is_new_in_them) {
  write("new.tw", "// A comment.\nlanguage 2\n@ new syntax");
  write("old.tw", "import \"new.tw\"");
  for (const std::string model : {"new.tw", "old.tw"})
    EXPECT_THAT(error_of(2, "check " + model), AllOf(HasSubstr("new.tw:2:"), HasSubstr("version 2")));
  write("late.tw", "place p\nlanguage 1");
  EXPECT_THAT(error_of(2, "check late.tw"), HasSubstr("must come first"));
  write("new.toml", "a_new_key = [1]\nformat = 2\n");
  EXPECT_THAT(error_of(2, "node --config new.toml"), AllOf(HasSubstr("new.toml:2:"), HasSubstr("version 2")));
}

} // namespace
} // namespace tokenwarp::cli
