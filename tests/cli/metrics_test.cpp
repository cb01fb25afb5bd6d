#include "actors/child_process.hpp"
#include "runtime/metrics/metrics_server.hpp"
#include "tests/actors/sample_nets.hpp"
#include "tests/cli/program.hpp"
#include "tests/support/await.hpp"
#include "tests/support/scrape.hpp"

#include <nlohmann/json.hpp>

#include <list>

namespace tokenwarp::cli {
namespace {

/// Processes that serve metrics on ports of their own choice.
class watched : public program {
protected:
  watched() { write("ring.tw", ring_net(200) + "measure first_queue = mean(#queue[0])\n"); }

  /// Returns the address of its metrics.
  std::string serve(const std::string& name, const std::string& arguments) {
    write(name + ".log", "");
    const std::string line =
        R"(cd "$0" && exec bin/tokenwarp )" + arguments + " --metrics 127.0.0.1:0 2>>" + name + ".log";
    processes_.emplace_back(std::vector<std::string>{"sh", "-c", line, path_of("")});
    return address_after("serving metrics on ", name);
  }

  [[nodiscard]] std::string address_after(const std::string& words, const std::string& name) const {
    std::string log;
    await(words + name, [&] {
      log = read(name + ".log");
      return log.find('\n', log.find(words)) != std::string::npos;
    });
    const std::size_t begin = log.find(words) + words.size();
    return log.substr(begin, log.find_first_of(",\n", begin) - begin);
  }

  static std::optional<double> sample(const std::string& address, const std::string& name,
                                      const std::string& label = "") {
    return sum_of_samples(ask_metrics_server(address, "/metrics").body, name, label);
  }

  static void await_positive(const std::string& address, const std::string& name,
                             const std::string& label = "") {
    await(name, [&] { return sample(address, name, label) > 0; });
  }

  void end_all() { processes_.clear(); }

private:
  std::list<child_process> processes_;
};

TEST_F(watched, a_run_shows_its_work_on_every_engine) {
  for (const std::string& engine : every_engine) {
    SCOPED_TRACE(engine);
    const std::string address = serve("run", "run ring.tw --until 4e9 " + engine);
    for (const char* name :
         {"firings_committed_total", "gvt", "progress_ratio", "worker_seconds_total", "measure_value"})
      await_positive(address, name);
    await("all units", [&] { return sample(address, "units") == 200; });
    if (engine.find("timewarp") != std::string::npos) {
      const bool has_nodes = engine.find("--nodes") != std::string::npos;
      await_positive(address, "messages_total", has_nodes ? R"(scope="node")" : R"(scope="worker")");
      EXPECT_EQ(sample(address, "messages_total", has_nodes ? R"(scope="worker")" : R"(scope="node")"), 0);
      await_positive(address, "gvt_round_seconds_count");
    }
    EXPECT_EQ(tokenwarp("probe --ready " + address).out, "ok\n");
    end_all();
  }
}

TEST_F(watched, a_cluster_counts_just_the_firings_of_its_jobs) {
  const std::string coordinator = serve("coordinator", "coordinator --listen 127.0.0.1:0 --state state");
  const std::string cluster = address_after("listening on ", "coordinator");
  const std::string node = serve("node", "node --workers 2 --name one --join " + cluster);
  await("the node", [&] { return tokenwarp("probe --ready " + node).exit_code == 0; });
  EXPECT_EQ(sample(node, "firings_committed_total", R"(node="one")"), 0);

  double firings = 0;
  for (const char* until : {"30", "50"})
    firings += result_of("run ring.tw --cluster " + cluster + " --until " + until)["firings"].get<double>();
  await("the last reading", [&] { return sample(node, "firings_committed_total") == firings; });
  await("both jobs", [&] { return sample(coordinator, "jobs", "done") == 2; });
  EXPECT_EQ(sample(coordinator, "nodes"), 1);
  EXPECT_EQ(sample(coordinator, "nodes_wanted"), 0);

  EXPECT_TRUE(result_of("run ring.tw --until 4e9 --detach --cluster " + cluster).contains("job"));
  for (const char* name :
       {"nodes_wanted", "gvt", "progress_ratio", "checkpoint_age_seconds", "measure_value"})
    await_positive(coordinator, name);
}

TEST_F(watched, replications_show_their_firings_and_no_gvt_that_could_seem_stalled) {
  const std::string endless = "run ring.tw --until 50 --replications 1000000";
  await_positive(serve("run", endless + " --nodes 1 --workers 1"), "firings_committed_total");
  end_all();
  const std::string coordinator = serve("coordinator", "coordinator --listen 127.0.0.1:0 --state state");
  const std::string cluster = address_after("listening on ", "coordinator");
  const std::string node = serve("node", "node --workers 1 --join " + cluster);
  EXPECT_TRUE(result_of(endless + " --detach --cluster " + cluster).contains("job"));
  await_positive(node, "firings_committed_total");
  await("no GVT", [&] { return !sample(coordinator, "gvt"); });
}

TEST_F(watched, a_node_without_a_coordinator_is_healthy_but_not_ready) {
  serve("coordinator", "coordinator --listen 127.0.0.1:0 --state state");
  const std::string gone = address_after("listening on ", "coordinator");
  end_all();
  const std::string node = serve("node", "node --join " + gone);
  EXPECT_EQ(tokenwarp("probe " + node).exit_code, 0);
  EXPECT_THAT(error_of(1, "probe --ready " + node), testing::HasSubstr("not ready"));
  EXPECT_THAT(error_of(2, "run ring.tw --until 1 --metrics " + node),
              testing::HasSubstr("the port is taken"));
}

} // namespace
} // namespace tokenwarp::cli
