#include "actors/child_process.hpp"
#include "actors/observer_feed.hpp"
#include "actors/parallel_run.hpp"
#include "tests/actors/sample_nets.hpp"
#include "tests/runtime/engines/causality_audit.hpp"
#include "tests/runtime/engines/observed_run.hpp"
#include "tests/support/random_net.hpp"

#include <gmock/gmock.h>

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <fstream>
#include <thread>

namespace tokenwarp {
namespace {

using namespace std::chrono_literals;
using testing::AllOf;
using testing::HasSubstr;
using testing::ThrowsMessage;

/// Zombies included.
std::vector<pid_t> children_of(pid_t parent) {
  std::vector<pid_t> children;
  for (const auto& entry : std::filesystem::directory_iterator{"/proc"}) {
    std::ifstream status{entry.path() / "status"};
    for (std::string line; std::getline(status, line);)
      if (line == "PPid:\t" + std::to_string(parent))
        children.push_back(std::stoi(entry.path().filename()));
  }
  return children;
}

node_plan plan_of(std::uint32_t nodes, std::uint32_t workers) {
  return {TOKENWARP_PROGRAM, nodes, workers};
}

run_outcome run(const test_job& job, const node_plan& plan, const run_observers& observers = {}) {
  return run_on_nodes(job.file, {}, job.model, job.units, job.settings, plan, observers);
}

observed_run on_nodes(const test_job& job, const node_plan& plan) {
  return job.observe([&](const run_observers& observers) { return run(job, plan, observers); });
}

/// Calls `act` once, when the run has committed something.
run_observers when_running(std::function<void()> act) {
  run_observers observers;
  observers.progress = [once = std::move(act)](ticks clock) mutable {
    if (clock > 0 && once)
      std::exchange(once, nullptr)();
    return true;
  };
  return observers;
}

class nodes : public testing::Test {
protected:
  void TearDown() override { EXPECT_THAT(children_of(getpid()), testing::IsEmpty()); }

  test_job endless{ring_net(100), far_away, trace_level::none};
};

TEST_F(nodes, give_the_sequential_run_of_random_nets) {
  for (std::uint32_t seed = 1; seed <= seed_count(12); ++seed) {
    const test_job job{random_net(seed), 30};
    ASSERT_TRUE(agree(job.sequential(), on_nodes(job, plan_of(1 + seed % 3, 1 + seed % 2))))
        << "seed " << seed;
  }
}

TEST_F(nodes, give_the_sequential_run_of_thousands_of_units) {
  const test_job job{ring_net(3000), 10, trace_level::none};
  const observed_run got = on_nodes(job, plan_of(2, 2));
  EXPECT_TRUE(agree(job.sequential(), got));
  EXPECT_GT(got.counts.messages, 0U);
}

TEST_F(nodes, finish_a_thousand_round_trips_in_an_order_that_passes_the_audit) {
  const test_job job{relay_net, 1000, trace_level::firings_and_arrivals};
  const observed_run got = on_nodes(job, plan_of(3, 1));
  EXPECT_TRUE(agree(job.sequential(), got));
  EXPECT_GT(got.counts.messages, 2000U);
  EXPECT_EQ(find_causality_violation(got.trace, job.units.count), std::nullopt);
}

TEST_F(nodes, load_the_net_with_the_options_of_the_run) {
  test_job job{ring_net(4), 20};
  const load_options options{{{"n", "9"}}, {"head = probability(#queue[8] > #queue[0])"}, ""};
  job.model = load_model(job.file, options);
  job.units = find_units(job.model);
  EXPECT_TRUE(agree(job.sequential(), job.observe([&](const run_observers& observers) {
    return run_on_nodes(job.file, options, job.model, job.units, job.settings, plan_of(2, 1), observers);
  })));
}

TEST_F(nodes, report_the_error_that_commits_after_its_trace) {
  const test_job job{faulty_net(), far_away};
  const observed_run got = on_nodes(job, plan_of(3, 1));
  EXPECT_THAT(got.error, HasSubstr("down"));
  EXPECT_TRUE(agree(job.sequential(), got));
}

TEST_F(nodes, wait_for_a_stalled_trace_sink_and_lose_nothing) {
  const test_job job{ring_net(200), 1500};
  const observed_run got = job.observe([&](const run_observers& recorder) {
    run_observers slow;
    slow.trace = [&, calls = 0](const trace_entry& entry) mutable {
      // Long enough for the leader to resend.
      if (calls++ == 0)
        std::this_thread::sleep_for(1500ms);
      recorder.trace(entry);
    };
    return run(job, plan_of(2, 1), slow);
  });
  EXPECT_TRUE(agree(job.sequential(), got));
}

TEST_F(nodes, take_checkpoints_in_step_with_the_trace_from_which_other_nodes_go_on) {
  const test_job job{ring_net(50), 6000};
  std::optional<snapshot> saved;
  bool has_traced = false;
  const observed_run got = job.observe([&](const run_observers& recorder) {
    run_observers until_saved;
    until_saved.trace = [&, calls = 0](const trace_entry& entry) mutable {
      // The run cannot end while its trace waits, and the next look for a checkpoint falls due meanwhile.
      if (calls++ == 0)
        std::this_thread::sleep_for(2 * progress_period);
      recorder.trace(entry);
      has_traced = true;
    };
    until_saved.wants_checkpoint = [&] { return has_traced; };
    until_saved.checkpoint = [&](const snapshot& whole) {
      saved = whole;
      throw run_cancelled{};
    };
    EXPECT_THROW(run(job, plan_of(3, 1), until_saved), run_cancelled);
    return run_on_nodes(job.file, {}, job.model, job.units, job.settings, plan_of(2, 2), recorder,
                        &saved.value());
  });
  EXPECT_TRUE(agree(job.sequential(), got));
}

TEST_F(nodes, a_killed_node_fails_the_run_and_is_named) {
  pid_t victim = 0;
  const observed_run got = endless.observe([&](const run_observers&) {
    return run(endless, plan_of(3, 1),
               when_running([&] { kill(victim = children_of(getpid()).at(1), SIGKILL); }));
  });
  EXPECT_THAT(got.error,
              AllOf(HasSubstr("process " + std::to_string(victim)), HasSubstr("killed by signal 9")));
}

TEST_F(nodes, a_frozen_node_fails_the_run_when_its_heartbeats_stop) {
  node_plan plan = plan_of(2, 1);
  plan.silence_limit = 3s;
  EXPECT_THAT([&] { run(endless, plan, when_running([] { kill(children_of(getpid()).at(1), SIGSTOP); })); },
              ThrowsMessage<run_error>(HasSubstr("has stopped answering")));
}

TEST_F(nodes, cancelling_works_while_nothing_advances) {
  run_observers observers;
  observers.progress = [calls_since_freeze = 0](ticks clock) mutable {
    if (clock > 0 && calls_since_freeze++ == 0)
      kill(children_of(getpid()).at(0), SIGSTOP);
    return calls_since_freeze < 5;
  };
  EXPECT_THROW(run(endless, plan_of(2, 2), observers), run_cancelled);
}

TEST_F(nodes, leave_an_interrupt_to_their_parent) {
  run_observers observers;
  observers.progress = [calls_since_interrupt = 0](ticks clock) mutable {
    if (clock > 0 && calls_since_interrupt++ == 0)
      for (const pid_t child : children_of(getpid()))
        kill(child, SIGINT);
    return calls_since_interrupt < 5;
  };
  EXPECT_THROW(run(endless, plan_of(2, 1), observers), run_cancelled);
}

TEST_F(nodes, a_program_that_is_missing_or_is_no_node_fails_the_run) {
  EXPECT_THAT([&] { run(endless, {"/nonexistent/tokenwarp", 2, 1}); },
              ThrowsMessage<run_error>(HasSubstr("cannot start /nonexistent/tokenwarp")));
  EXPECT_THAT([&] { run(endless, {"false", 2, 1}); },
              ThrowsMessage<run_error>(HasSubstr("exited with code 1")));
}

TEST_F(nodes, a_node_refuses_what_is_no_address) {
  EXPECT_THROW(serve_local_node("nonsense"), model_error);
}

TEST_F(nodes, die_with_a_parent_that_is_killed) {
  const std::string path = testing::TempDir() + "tokenwarp-orphans-" + std::to_string(getpid()) + ".tw";
  std::ofstream{path} << ring_net(100);
  // Orphans come to this process, which can then see how they end.
  ASSERT_EQ(prctl(PR_SET_CHILD_SUBREAPER, 1), 0);
  std::vector<pid_t> orphans;
  {
    child_process parent{{TOKENWARP_PROGRAM, "run", path, "--engine", "timewarp", "--nodes", "2", "--workers",
                          "1", "--until", "1e9"}};
    while ((orphans = children_of(parent.id())).size() < 2 && !parent.has_ended())
      std::this_thread::sleep_for(10ms);
  }
  EXPECT_EQ(orphans.size(), 2U);
  for (const pid_t orphan : orphans)
    EXPECT_EQ(waitpid(orphan, nullptr, 0), orphan);
  prctl(PR_SET_CHILD_SUBREAPER, 0);
  std::filesystem::remove(path);
}

} // namespace
} // namespace tokenwarp
