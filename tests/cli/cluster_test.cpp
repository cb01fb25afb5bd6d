#include "cli/settings/daemon_settings.hpp"
#include "driver/job/cores.hpp"
#include "model/base/errors.hpp"
#include "tests/cli/program.hpp"

#include <nlohmann/json.hpp>

#include <csignal>
#include <thread>

namespace tokenwarp::cli {
namespace {

using nlohmann::json;
using testing::AllOf;
using testing::HasSubstr;
using testing::ThrowsMessage;
using enum daemon_kind;

class settings : public program {
protected:
  ~settings() override { ::unsetenv("TOKENWARP_WORKERS"); }

  [[nodiscard]] std::string file() const { return path_of("c.toml"); }
};

TEST_F(settings, come_from_a_flag_before_a_variable_before_a_section_before_the_top_of_the_file) {
  const auto workers = [&](given_flags flags) {
    flags.insert({{"config", file()}, {"join", "host:1"}});
    return settle(node, flags).node.workers;
  };
  write("c.toml", "");
  EXPECT_EQ(workers({}), usable_cores());
  write("c.toml", "workers = 91\n");
  EXPECT_EQ(workers({}), 91);
  write("c.toml", "workers = 91\n[node]\nworkers = 92\n");
  EXPECT_EQ(workers({}), 92);
  ::setenv("TOKENWARP_WORKERS", "93", 1);
  EXPECT_EQ(workers({}), 93);
  EXPECT_EQ(workers({{"workers", "94"}}), 94);
}

TEST_F(settings, that_are_bad_name_their_file_and_line_or_their_variable) {
  for (const auto& [text, message] : std::map<std::string, std::string>{
           {"\nworker = 2", "c.toml:2: unknown key `worker`"},
           {"[node]\n\nworkers = 0", "c.toml:3: workers: expected a whole number"},
           {"[node]\nstate = 'x'", "c.toml:2: unknown key `state`"},
           {"[coordinator]\nnode_timeout = 0.1", "c.toml:2: node_timeout: expected a number of seconds"},
           {"[nodes]\nworkers = 1", "c.toml:2: there is no section [nodes]"},
           {"keys = true", "c.toml:1: keys: expected a text"},
           {"\n\njoin = host:1", "c.toml:3: "},
       }) {
    write("c.toml", text);
    EXPECT_THAT([&] { settle(node, {{"config", file()}}); }, ThrowsMessage<model_error>(HasSubstr(message)));
  }
  EXPECT_THAT(shell("TOKENWARP_JOIN=nowhere tokenwarp node").err,
              HasSubstr("TOKENWARP_JOIN: expected HOST:PORT"));
  EXPECT_THAT(error_of(2, "node --config none.toml"), HasSubstr("none.toml: cannot read"));
  EXPECT_THAT(error_of(2, "coordinator"), HasSubstr("--state is required"));
}

TEST_F(settings, are_all_in_the_sample_and_in_the_manual) {
  const std::string sample = TOKENWARP_SOURCE_DIR "/config/cluster.toml";
  for (const daemon_kind kind : {coordinator, node}) {
    EXPECT_EQ(settle(kind, {{"config", sample}}).coordinator.listen, "127.0.0.1:7400");
    for (const daemon_option& option : options_of(kind)) {
      EXPECT_THAT(read(sample), HasSubstr(option.name + " = "));
      EXPECT_THAT(read("docs/commands.md"), HasSubstr("`--" + option.name));
    }
  }
}

class cluster_commands : public program {
protected:
  ~cluster_commands() override {
    for (const pid_t process : daemons) {
      ::kill(process, SIGKILL);
      std::ignore = wait_for(process);
    }
  }

  /// Starts a keyed coordinator on a free port, and returns the flags that reach it.
  std::string start_coordinator() {
    EXPECT_EQ(result_of("keygen keys")["client"], json({"client.secret", "coordinator.public"}));
    daemons.push_back(start("exec tokenwarp coordinator --listen 127.0.0.1:0 --state state --keys keys "
                            "--log-format json 2>coordinator.log"));
    const std::string host = "127.0.0.1:";
    for (int tries = 0; tries < 12'000 && address.empty(); ++tries) {
      std::this_thread::sleep_for(std::chrono::milliseconds{10});
      const std::string log = read("coordinator.log");
      if (const std::size_t at = log.find(host); at != std::string::npos)
        address = host + std::to_string(std::stoi(log.substr(at + host.size())));
    }
    return " --cluster " + address + " --keys keys";
  }

  void start_node() {
    daemons.push_back(
        start("TOKENWARP_KEYS=keys exec tokenwarp node --workers 1 --name one 2>node.log --join " + address));
  }

  int stop_latest() {
    const pid_t process = daemons.back();
    daemons.pop_back();
    ::kill(process, SIGTERM);
    return wait_for(process).exit_code;
  }

  std::string address;
  std::vector<pid_t> daemons;
};

TEST_F(cluster_commands, queue_cancel_and_run_jobs_with_the_results_of_a_local_run) {
  const std::string there = start_coordinator();
  const std::string run = "run examples/repair.tw --until 1000 --seed 5 --set machines=6";
  const std::string endless = result_of("run examples/repair.tw --until 1e9 --detach" + there).at("job");
  const std::string job = result_of(run + " --detach" + there).at("job");
  EXPECT_THAT(error_of(1, "result " + job + there), AllOf(HasSubstr("queued"), HasSubstr("--wait")));
  EXPECT_EQ(result_of("cancel " + endless + there)["state"], "cancelled");
  EXPECT_THAT(error_of(1, "result --wait " + endless + there), HasSubstr("was cancelled"));
  EXPECT_THAT(error_of(2, "result no-such-job" + there), HasSubstr("no-such-job"));

  start_node();
  json expected = result_of(run + " --trace here.csv");
  expected.erase("execution");
  const json fetched = result_of("result --wait " + job + there);
  const json followed = result_of(run + " --trace there.csv" + there);
  for (json result : {fetched, followed}) {
    EXPECT_EQ(result["execution"]["nodes"], 1);
    result.erase("execution");
    EXPECT_EQ(result, expected);
  }
  EXPECT_EQ(read("there.csv"), read("here.csv"));

  const json status = result_of("status" + there);
  EXPECT_EQ(status["nodes"].at(0)["name"], "one");
  EXPECT_EQ(status["jobs"].at(1)["progress"], 1);
  EXPECT_THAT(tokenwarp("status" + there).out, AllOf(HasSubstr("1 node, 3 jobs"), HasSubstr("100%")));
  EXPECT_EQ(stop_latest(), 0);
  EXPECT_EQ(stop_latest(), 0);
  for (const std::string& line : lines_of(read("coordinator.log")))
    EXPECT_TRUE(json::parse(line).contains("message")) << line;
}

TEST_F(cluster_commands, tell_the_owner_of_a_wrong_key_that_it_may_be_the_cause) {
  start_coordinator();
  EXPECT_THAT(error_of(2, "keygen keys"), HasSubstr("never overwritten"));
  EXPECT_THAT(tokenwarp("keygen other").out, HasSubstr("node.secret coordinator.public"));
  EXPECT_THAT(error_of(1, "status --keys other --cluster " + address), HasSubstr("key may be the cause"));
}

TEST_F(cluster_commands, copy_the_keys_of_a_role_only_when_given_both_the_set_and_the_role) {
  ASSERT_EQ(tokenwarp("keygen set").exit_code, 0);
  EXPECT_EQ(result_of("keygen mine --from set --role node"),
            json({{"format", 1}, {"folder", "mine"}, {"node", {"node.secret", "coordinator.public"}}}));
  EXPECT_EQ(read("mine/node.secret"), read("set/node.secret"));
  EXPECT_THAT(error_of(2, "keygen mine --from set"), HasSubstr("go together"));
  EXPECT_THAT(error_of(2, "keygen mine --role node"), HasSubstr("go together"));
  EXPECT_THAT(error_of(2, "keygen mine --from set --role worker"), HasSubstr("node or client"));
  EXPECT_THAT(error_of(2, "keygen mine --from nowhere --role client"), HasSubstr("nowhere/client.secret"));
}

TEST_F(cluster_commands, refuse_to_listen_beyond_loopback_without_keys) {
  EXPECT_THAT(error_of(2, "coordinator --listen 0.0.0.0:0 --state state"), HasSubstr("tokenwarp keygen"));
}

TEST_F(cluster_commands, refuse_flags_that_a_cluster_cannot_honour) {
  const std::string run = "run examples/repair.tw" + start_coordinator() + " ";
  for (const std::string flags :
       {"--workers 2", "--nodes 2", "--engine sequential", "--checkpoint saved", "--trace t.csv --detach"})
    EXPECT_THAT(error_of(2, run + flags), HasSubstr(flags.substr(0, flags.find(' '))));
  EXPECT_THAT(error_of(2, "run examples/repair.tw --detach"), HasSubstr("--cluster"));
}

} // namespace
} // namespace tokenwarp::cli
