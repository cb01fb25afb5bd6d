#include "actors/cluster.hpp"
#include "tests/actors/sample_nets.hpp"
#include "tests/cli/daemons.hpp"

namespace tokenwarp::cli {
namespace {

using nlohmann::json;
using testing::HasSubstr;

/// The job was over before the test was through with it.
struct ended_early : std::runtime_error {
  ended_early() : std::runtime_error("the job has ended") {}
};

class standing_cluster : public with_daemons {
protected:
  standing_cluster() { write("ring.tw", ring_net(60)); }

  /// Waits until just these nodes are members, all have units of the first job, and `also` holds of that.
  json await_work_on(const std::vector<std::string>& names,
                     const std::function<bool(const json&)>& also = nullptr) const {
    json job;
    await("work on " + json(names).dump(), [&] {
      json now = status();
      job = now["jobs"][0];
      if (job["state"] == "done")
        throw ended_early{};
      std::vector<std::string> working;
      for (const json& node : now["nodes"])
        working.push_back(node["units"] > 0 ? node["name"].get<std::string>() : "");
      return std::ranges::is_permutation(working, names) && (!also || also(job));
    });
    return job;
  }

  /// A horizon that takes the sequential engine about so long, in this build and on this machine.
  [[nodiscard]] double horizon_for(double seconds, const std::string& flags = "") const {
    for (int until = 100;; until *= 4) {
      const json run = result_of("run ring.tw --engine sequential --until " + std::to_string(until) + flags);
      if (const double took = run["execution"]["simulate_seconds"]; took > 0.05)
        return until * seconds / took;
    }
  }

  /// Plays `story` on a job of the ring, afresh with a longer one whenever the job ends before the story
  /// does.
  void play(double until, const std::function<void(const std::string& run)>& story) {
    for (int attempt = 0; attempt < 4; ++attempt, until *= 4) {
      try {
        story("ring.tw --until " + std::to_string(static_cast<std::int64_t>(until)));
        return;
      } catch (const ended_early&) {
        daemons.clear();
        std::filesystem::remove_all(path_of("state"));
      }
    }
    FAIL() << "even the longest job ended early";
  }
};

TEST_F(standing_cluster, gives_the_local_answer_to_a_precision_to_replications_and_to_a_sweep) {
  write("slow.tw", slow_repair_net);
  start_coordinator();
  start_node("a");
  start_node("b", "--workers 2");
  for (const char* command : {"run slow.tw --precision 0.1 --warmup auto",
                              "run examples/repair.tw --until 5 --replications 10 --precision 0.05",
                              "sweep examples/repair.tw --until 500 --vary machines=2:5"})
    EXPECT_EQ(without_execution(result_of(command + cluster)), without_execution(result_of(command)))
        << command;
}

TEST_F(standing_cluster, gives_csv_only_of_a_sweep_and_refuses_it_with_json_before_waiting) {
  start_coordinator();
  const std::string result = "result --wait --csv " + submit("examples/repair.tw --until 5") + cluster;
  EXPECT_THAT(error_of(2, result + " --json"), HasSubstr("either it or --json"));
  start_node("a");
  EXPECT_THAT(error_of(2, result), HasSubstr("is no sweep"));
}

TEST_F(standing_cluster, keeps_the_replications_that_are_done_through_a_kill_and_a_restart) {
  play(horizon_for(1) / 100, [&](const std::string& run) {
    const std::string flags = "--checkpoint-every 0.05 --node-timeout 2";
    start_coordinator(flags);
    start_node("a");
    const std::string job = submit(run + " --replications 100");
    const auto await_job = [&](const std::string& what, const std::function<bool(const json&)>& holds) {
      await(what, [&] {
        const json now = status()["jobs"][0];
        if (now["state"] == "done")
          throw ended_early{};
        return holds(now);
      });
    };
    await_job("a checkpoint", [](const json& now) { return now["checkpoints"] > 1 && now["progress"] > 0; });
    signal("a", SIGKILL);
    await_job("a recovery", [](const json& now) { return now["recoveries"] > 0; });
    start_coordinator(flags);
    start_node("b", "--workers 2");
    EXPECT_EQ(without_execution(result_of("result --wait " + job + cluster)),
              without_execution(result_of("run " + run + " --replications 100")));
  });
}

TEST_F(standing_cluster, gives_the_sequential_result_through_a_join_a_leave_a_kill_a_freeze_and_a_restart) {
  play(horizon_for(2), [&](const std::string& run) {
    const std::string flags = "--checkpoint-every 0.2 --node-timeout 4";
    start_node("a");
    start_coordinator(flags);
    start_node("b", "--workers 2");
    const std::string job = submit(run);
    await_work_on({"a", "b"}, [](const json& now) { return now["progress"] > 0; });

    start_node("c");
    await_work_on({"a", "b", "c"});
    signal("a", SIGTERM);
    EXPECT_TRUE(await_exit("a"));
    EXPECT_EQ(await_work_on({"b", "c"})["recoveries"], 0);

    signal("b", SIGKILL);
    start_node("d");
    await_work_on({"c", "d"}, [](const json& now) { return now["recoveries"] >= 1; });

    signal("c", SIGSTOP);
    await_work_on({"d"}, [](const json& now) { return now["recoveries"] >= 2; });
    signal("c", SIGCONT);
    await_work_on({"c", "d"});

    launch("waiter", "result " + job + " --wait --json" + cluster);
    start_coordinator(flags);
    await_work_on({"c", "d"}, [](const json& now) { return now["recoveries"] >= 3; });
    EXPECT_THAT(read("coordinator.log"), HasSubstr("goes on from its checkpoint"));

    const json wanted = without_execution(result_of("run " + run + " --engine sequential"));
    ASSERT_TRUE(await_exit("waiter"));
    const json got = json::parse(read("waiter.out"));
    EXPECT_EQ(without_execution(got), wanted);
    EXPECT_GE(got["execution"]["recoveries"], 3);
    EXPECT_GT(got["execution"]["migrations"], 0);

    start_coordinator(flags);
    EXPECT_EQ(without_execution(result_of("result " + job + cluster)), wanted);
  });
}

TEST_F(standing_cluster, writes_the_sequential_trace_through_a_kill_and_a_restart) {
  play(horizon_for(0.5, " --trace wanted.csv"), [&](const std::string& run) {
    const std::string flags = "--checkpoint-every 0.1 --node-timeout 2";
    start_coordinator(flags);
    start_node("a");
    start_node("b");
    launch("client", "run " + run + " --trace got.csv" + cluster);
    await_work_on({"a", "b"}, [](const json& now) { return now["checkpoints"] >= 1; });
    signal("a", SIGKILL);
    await_work_on({"b"}, [](const json& now) { return now["recoveries"] >= 1; });
    start_coordinator(flags);

    EXPECT_EQ(tokenwarp("run " + run + " --engine sequential --trace wanted.csv").exit_code, 0);
    EXPECT_TRUE(await_exit("client"));
    EXPECT_EQ(shell("cmp wanted.csv got.csv").exit_code, 0);
  });
}

TEST_F(standing_cluster, takes_jobs_in_turn_and_lets_none_harm_the_next) {
  write("faulty.tw", faulty_net());
  start_coordinator();
  const std::string endless = submit("ring.tw --until 1e9");
  const std::string faulty = submit("faulty.tw --until 100");
  const std::string sound = submit("ring.tw --until 20 --seed 7 --set n=9");
  await_state(0, "waiting");
  EXPECT_THAT(error_of(1, "result " + sound + cluster), HasSubstr("queued"));
  EXPECT_THAT(error_of(2, "result 0123" + cluster), HasSubstr("no job"));

  start_node("a");
  await_work_on({"a"});
  EXPECT_EQ(result_of("cancel " + endless + cluster)["state"], "cancelled");
  EXPECT_THAT(error_of(1, "result " + faulty + " --wait" + cluster), HasSubstr("down"));
  EXPECT_EQ(without_execution(result_of("result " + sound + " --wait" + cluster)),
            without_execution(result_of("run ring.tw --until 20 --seed 7 --set n=9 --engine sequential")));
  EXPECT_EQ(result_of("cancel " + sound + cluster)["state"], "done");
}

TEST_F(standing_cluster, fails_a_job_whose_model_does_not_load_and_keeps_its_node) {
  start_coordinator();
  start_node("a");
  client_settings settings;
  settings.cluster = "127.0.0.1:" + port;
  const std::string bad =
      cluster_client{settings}.submit({{"bad.tw", "transition t { take nothing }"}, {}, {}});
  EXPECT_THAT(error_of(2, "result " + bad + " --wait" + cluster), HasSubstr("nothing"));
  EXPECT_GT(result_of("run ring.tw --until 5" + cluster)["firings"], 0);
}

TEST_F(standing_cluster, loses_nothing_when_its_last_node_and_its_coordinator_are_stopped) {
  start_coordinator();
  start_node("a");
  EXPECT_FALSE(submit("ring.tw --until 1e9").empty());
  const json before = await_work_on({"a"}, [](const json& now) { return now["progress"] > 0; });
  signal("a", SIGTERM);
  EXPECT_TRUE(await_exit("a"));
  await_state(0, "waiting");
  EXPECT_GE(status()["jobs"][0]["progress"], before["progress"]);

  start_node("b");
  const json later = await_work_on({"b"});
  signal("coordinator", SIGTERM);
  EXPECT_TRUE(await_exit("coordinator"));
  start_coordinator();
  const json after = await_work_on({"b"});
  EXPECT_GE(after["progress"], later["progress"]);
  EXPECT_EQ(after["recoveries"], 0);
}

TEST_F(standing_cluster, works_with_its_keys_and_tells_who_has_others_that_the_key_may_be_the_cause) {
  ASSERT_EQ(shell("tokenwarp keygen ours && tokenwarp keygen theirs").exit_code, 0);
  start_coordinator("--keys ours");
  start_node("a", "--workers 1 --keys ours");
  start_node("b", "--workers 1 --keys ours");
  start_node("stranger", "--workers 1 --keys theirs");
  EXPECT_THAT(error_of(1, "status --keys theirs" + cluster), HasSubstr("key"));
  await("the stranger's complaint", [&] { return read("stranger.log").find("key") != std::string::npos; });

  cluster += " --keys ours";
  await("both nodes", [&] { return status()["nodes"].size() == 2; });
  const json got = result_of("run ring.tw --until 20" + cluster);
  EXPECT_EQ(got["execution"]["nodes"], 2);
  EXPECT_EQ(without_execution(got),
            without_execution(result_of("run ring.tw --until 20 --engine sequential")));
}

} // namespace
} // namespace tokenwarp::cli
