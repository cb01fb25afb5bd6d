#include "runtime/cluster/job_store.hpp"
#include "tests/runtime/cluster/simulated_world.hpp"
#include "tests/support/random_net.hpp"
#include "tests/support/scratch_folder.hpp"

#include <gmock/gmock.h>

#include <iostream>

namespace tokenwarp {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;

testing::AssertionResult survives(std::uint64_t seed, path_counts& reached) {
  test_job job{random_net(seed), 15, seed % 4 == 0 ? trace_level::none : trace_level::firings};
  job.settings.seed = seed;
  job.settings.order = seed % 5 == 3   ? protocol::conservative
                       : seed % 5 == 4 ? protocol::window
                                       : protocol::timewarp;
  job.settings.cancels = seed % 5 == 2 ? cancellation::lazy : cancellation::aggressive;
  job.settings.throttles = seed % 10 == 1;
  try {
    return agree(job.sequential(), job.observe([&](const run_observers& observers) {
      return simulated_world{job, seed, reached}.run(observers);
    }));
  } catch (const std::exception& broken) {
    return testing::AssertionFailure() << broken.what();
  }
}

TEST(standing_cluster, gives_the_sequential_result_and_trace_whatever_befalls_it) {
  path_counts reached;
  if (const char* only = std::getenv("TOKENWARP_TEST_SEED")) {
    EXPECT_TRUE(survives(std::strtoull(only, nullptr, 10), reached));
    return;
  }
  for (std::uint64_t seed = 1; seed <= seed_count(300); ++seed)
    ASSERT_TRUE(survives(seed, reached)) << "replay with TOKENWARP_TEST_SEED=" << seed;

  for (const char* path :
       {"an anti-message chasing a migrated unit", "a kill during a migration", "a kill during a checkpoint",
        "a fenced node", "a node that is cut off from its peers", "a node that leaves", "a recovery",
        "an epoch from a checkpoint", "a restart from a stored checkpoint", "a message of a past epoch",
        "a trace entry that comes again", "a job without a node", "a job that fails", "a full disk",
        "a job from the disk"}) {
    EXPECT_GT(reached[path], 0U) << path;
    std::cout << path << ": " << reached[path] << '\n';
  }
}

constexpr auto first_job = "aaaaaaaaaaaa";
constexpr auto second_job = "bbbbbbbbbbbb";
constexpr auto third_job = "cccccccccccc";

/// Plays the coordinator's peers and its disk by hand.
class coordinator : public testing::Test {
protected:
  static constexpr incarnation client{100};

  void tell(incarnation from, message content) {
    machine.receive(from, std::move(content));
    pass(0s);
  }

  void pass(cluster_time::duration time) {
    now += time;
    for (bool has_written = true; has_written;) {
      coordinator_effects effects = machine.advance(now);
      std::ranges::move(effects.letters, std::back_inserter(sent));
      for (const storage_order& order : effects.storage_orders)
        machine.receive(carry_out(order));
      has_written = !effects.storage_orders.empty();
    }
  }

  storage_answer carry_out(const storage_order& order) {
    const std::string& id = order.record.status.id;
    if (order.spec)
      held[id] = order.spec;
    return disk_error.empty() ? disk.carry_out(order) : storage_answer{id, disk_error, order.what};
  }

  /// The latest message of this kind to that peer, once.
  template <class Message>
  std::optional<Message> got(incarnation peer) {
    std::optional<Message> latest;
    std::erase_if(sent, [&](letter& each) {
      const bool matches = each.to == peer && std::holds_alternative<Message>(each.content);
      if (matches)
        latest = std::get<Message>(each.content);
      return matches;
    });
    return latest;
  }

  /// Joins the nodes 1, 2, ..., and starts a job of one unit on them.
  epoch_id start_on(std::uint64_t nodes, trace_level trace = trace_level::none) {
    for (std::uint64_t node = 1; node <= nodes; ++node)
      tell(incarnation{node}, node_hello{0, "node", 1});
    job_spec spec;
    spec.settings.trace = trace;
    tell(client, submit_request{first_job, spec});
    const epoch_id epoch = got<epoch_order>(incarnation{1}).value().epoch;
    for (std::uint64_t node = 1; node <= nodes; ++node)
      tell(incarnation{node}, node_loaded{epoch, {}, {worker_id{0}}});
    for (std::uint64_t node = 1; node <= nodes; ++node)
      tell(incarnation{node}, node_ready{epoch});
    sent.clear();
    return epoch;
  }

  static snapshot_part whole_snapshot(epoch_id epoch) {
    return {epoch, std::make_shared<const snapshot>(snapshot{5, {{unit_id{0}, 0, 1}}, {7}, {}}), true};
  }

  [[nodiscard]] job_status job() const { return machine.status().jobs.at(0); }

  /// The node 1 works on the epoch for a while, and is then lost and replaced. Returns the next epoch.
  std::optional<epoch_id> lose_node() {
    pass(6s);
    machine.lose(incarnation{1});
    tell(incarnation{1}, node_hello{0, "node", 1});
    const std::optional<epoch_order> next = got<epoch_order>(incarnation{1});
    return next ? std::optional{next->epoch} : std::nullopt;
  }

  void finish(epoch_id epoch, word digest) {
    tally totals;
    totals.digest = digest;
    tell(incarnation{1}, tally_part{epoch, totals});
    tell(incarnation{1}, node_done{epoch, {}, 0});
  }

  scratch_folder scratch;
  job_store disk{scratch / "state"};
  /// The specs that the machine has had. One has expired once nothing holds it in memory.
  std::map<std::string, std::weak_ptr<const job_spec>> held;
  coordinator_machine machine{{.max_jobs = 2, .max_losses = 2}, {}};
  cluster_time now;
  std::vector<letter> sent;
  std::string disk_error;
};

TEST_F(coordinator, makes_one_job_of_a_submission_that_is_repeated) {
  for (const incarnation from : {client, incarnation{101}}) {
    tell(from, submit_request{first_job, {}});
    EXPECT_EQ(got<job_status>(from).value().id, first_job);
  }
  EXPECT_EQ(machine.status().jobs.size(), 1U);
}

TEST_F(coordinator, refuses_an_id_that_is_no_id_and_a_job_that_it_cannot_store) {
  tell(client, submit_request{"../aaaaaaaaa", {}});
  EXPECT_THAT(got<job_failure>(client).value().message, HasSubstr("hexadecimal"));
  disk_error = "No space left on device";
  tell(client, submit_request{first_job, {}});
  EXPECT_THAT(got<job_failure>(client).value().message, HasSubstr(disk_error));
  EXPECT_TRUE(machine.status().jobs.empty());
}

TEST_F(coordinator, is_not_moved_by_messages_that_are_stale_or_out_of_place) {
  const epoch_id epoch = start_on(1);
  for (const message& odd :
       std::vector<message>{parcel{}, node_ready{epoch}, whole_snapshot(epoch), node_failed{epoch_id{99}, {}},
                            progress_note{epoch, 0, 0, {7}}})
    for (const incarnation from : {incarnation{1}, incarnation{2}})
      tell(from, odd);
  tell(client, node_done{epoch, {}, 0});
  EXPECT_TRUE(sent.empty());
  EXPECT_EQ(job().state, job_state::running);
}

TEST_F(coordinator, lets_a_node_go_only_when_it_has_the_whole_snapshot) {
  constexpr incarnation node{1};
  const epoch_id epoch = start_on(1);
  tell(node, leave_request{});
  EXPECT_TRUE(got<checkpoint_order>(node));
  EXPECT_FALSE(got<quit_order>(node));
  tell(node, whole_snapshot(epoch));
  EXPECT_TRUE(got<quit_order>(node));
  EXPECT_EQ(job().state, job_state::waiting);

  tell(incarnation{2}, node_hello{0, "next", 1});
  EXPECT_EQ(got<snapshot_part>(incarnation{2}).value().state->clock, 5);
  EXPECT_EQ(job().recoveries, 0U);
}

TEST_F(coordinator, spaces_checkpoints_out_when_they_are_slow) {
  constexpr incarnation node{1};
  const epoch_id epoch = start_on(1);
  pass(30s);
  ASSERT_TRUE(got<checkpoint_order>(node));
  pass(10s);
  tell(node, whole_snapshot(epoch));
  pass(299s);
  EXPECT_FALSE(got<checkpoint_order>(node));
  pass(1s);
  EXPECT_TRUE(got<checkpoint_order>(node));
}

TEST_F(coordinator, benches_the_node_that_its_peers_cannot_reach_and_tries_it_again_later) {
  const epoch_id epoch = start_on(3);
  tell(incarnation{1}, progress_note{epoch, 0, 0, {1, 2}});
  tell(incarnation{2}, progress_note{epoch, 0, 0, {0}});
  tell(incarnation{3}, progress_note{epoch, 0, 0, {0}});
  pass(3s);
  EXPECT_FALSE(got<epoch_order>(incarnation{1}));
  EXPECT_EQ(got<epoch_order>(incarnation{2}).value().workers_of_node.size(), 2U);
  EXPECT_EQ(job().recoveries, 1U);
  pass(20s);
  EXPECT_TRUE(got<epoch_order>(incarnation{1}));
}

TEST_F(coordinator, fails_a_job_whose_trace_has_lost_its_reader_and_goes_on_with_the_next) {
  start_on(1, trace_level::firings);
  tell(client, submit_request{second_job, {}});
  pass(3min);
  EXPECT_EQ(job().state, job_state::failed);
  EXPECT_EQ(got<epoch_order>(incarnation{1}).value().job, second_job);
}

TEST_F(coordinator, refuses_a_job_while_its_queue_is_full_but_not_a_repeat) {
  for (const char* id : {first_job, second_job, second_job}) {
    tell(client, submit_request{id, {}});
    EXPECT_TRUE(got<job_status>(client));
  }
  tell(client, submit_request{third_job, {{"late.tw", ""}, {}, {}}});
  const job_failure refusal = got<job_failure>(client).value();
  EXPECT_TRUE(refusal.bad_model);
  EXPECT_THAT(refusal.message, testing::AllOf(HasSubstr("late.tw"), HasSubstr("--max-jobs")));
  tell(client, cancel_request{second_job});
  tell(client, submit_request{third_job, {}});
  EXPECT_EQ(got<job_status>(client).value().id, third_job);
}

TEST_F(coordinator, keeps_only_the_running_job_in_memory_and_fetches_the_others) {
  const epoch_id epoch = start_on(1);
  tell(client, submit_request{second_job, {{"b.tw", "place b"}, {}, {}}});
  EXPECT_FALSE(held.at(first_job).expired());
  EXPECT_TRUE(held.at(second_job).expired());

  finish(epoch, 77);
  EXPECT_TRUE(held.at(first_job).expired());
  EXPECT_EQ(got<epoch_order>(incarnation{1}).value().spec.file.bytes, "place b");
  tell(client, result_request{first_job});
  EXPECT_EQ(got<job_report>(client).value().result.outcome.totals.digest, 77U);

  disk_error = "Input/output error";
  tell(client, result_request{first_job});
  EXPECT_THAT(got<job_failure>(client).value().message, HasSubstr(disk_error));
}

TEST_F(coordinator, keeps_a_job_that_cannot_be_read_for_a_while_and_then_runs_it) {
  const epoch_id epoch = start_on(1);
  tell(client, submit_request{second_job, {{"b.tw", "place b"}, {}, {}}});
  disk_error = "Too many open files";
  finish(epoch, 77);
  pass(1min);
  EXPECT_EQ(machine.status().jobs.at(1).state, job_state::queued);
  disk_error.clear();
  pass(1min);
  EXPECT_EQ(got<epoch_order>(incarnation{1}).value().spec.file.bytes, "place b");
}

TEST_F(coordinator, fails_a_job_that_kills_nodes_which_are_back_before_they_are_missed) {
  tell(client, submit_request{first_job, {}});
  for (std::uint64_t node = 1; node <= 20; ++node) {
    tell(incarnation{node}, node_hello{0, "node", 1});
    pass(1s);
    if (node > 5)
      machine.lose(incarnation{node - 5});
  }
  pass(0s);
  EXPECT_EQ(job().state, job_state::failed);
}

TEST_F(coordinator, holds_on_to_a_result_that_a_full_disk_refused_until_a_deletion_makes_room) {
  const epoch_id epoch = start_on(1);
  tell(client, submit_request{second_job, {}});
  tell(client, cancel_request{second_job});
  disk_error = "No space left on device";
  finish(epoch, 77);
  tell(client, result_request{first_job});
  EXPECT_EQ(got<job_report>(client).value().result.outcome.totals.digest, 77U);

  disk_error.clear();
  tell(client, delete_request{second_job});
  EXPECT_TRUE(held.at(first_job).expired());
  tell(client, result_request{first_job});
  EXPECT_EQ(got<job_report>(client).value().result.outcome.totals.digest, 77U);
}

TEST_F(coordinator, deletes_only_a_job_that_has_ended_and_lowers_no_counter) {
  start_on(1);
  lose_node();
  tell(client, delete_request{first_job});
  EXPECT_THAT(got<job_failure>(client).value().message, HasSubstr("tokenwarp cancel"));
  tell(client, cancel_request{first_job});
  sent.clear();
  tell(client, delete_request{first_job});
  EXPECT_EQ(got<job_status>(client).value().state, job_state::cancelled);
  EXPECT_TRUE(machine.status().jobs.empty());
  EXPECT_TRUE(std::filesystem::is_empty(scratch / "state/jobs"));
  EXPECT_EQ(machine.reading(now).recoveries, 1U);
}

TEST_F(coordinator, fails_a_job_that_keeps_losing_nodes_but_only_while_it_gets_no_further) {
  constexpr incarnation node{1};
  start_on(1);
  ASSERT_TRUE(lose_node());
  const epoch_id epoch = lose_node().value();
  tell(node, node_loaded{epoch, {}, {worker_id{0}}});
  tell(node, node_ready{epoch});
  pass(30s);
  tell(node, whole_snapshot(epoch));
  ASSERT_TRUE(lose_node());
  ASSERT_TRUE(lose_node());
  EXPECT_FALSE(lose_node());
  tell(client, result_request{first_job});
  EXPECT_THAT(got<job_report>(client).value().result.failure.message, HasSubstr("--max-losses"));
}

TEST_F(coordinator, counts_nodes_that_die_together_as_one_loss) {
  start_on(6);
  pass(6s);
  for (std::uint64_t node = 1; node <= 5; ++node) {
    machine.lose(incarnation{node});
    pass(50ms);
  }
  EXPECT_EQ(job().state, job_state::running);
}

class state_folder : public testing::Test {
protected:
  /// A running job with checkpoints at the clocks 1 and 2.
  void store_job() const {
    job_store store{folder};
    storage_order order;
    order.spec = std::make_shared<const job_spec>(job_spec{{"a.tw", "place a"}, {}, {}});
    order.record.status.id = first_job;
    order.record.status.state = job_state::running;
    for (const ticks clock : {1, 2}) {
      order.checkpoint = std::make_shared<const snapshot>(snapshot{clock, {{unit_id{0}, 0, 1}}, {7}, {}});
      EXPECT_EQ(store.carry_out(order).error, "");
      order.spec = nullptr;
    }
  }

  void damage(const std::string& file) const {
    const std::filesystem::path path = folder / "jobs" / first_job / file;
    std::filesystem::resize_file(path, std::filesystem::file_size(path) - 1);
  }

  [[nodiscard]] stored_job reload() const {
    job_store store{folder};
    stored_job job = store.load().at(0);
    EXPECT_EQ(job.spec, nullptr);
    const stored_job fetched =
        store.carry_out({nullptr, nullptr, job.record, storage_order::action::fetch}).fetched;
    return {fetched.spec, fetched.checkpoint, job.record};
  }

  scratch_folder scratch;
  std::filesystem::path folder = scratch / "state";
};

TEST_F(state_folder, gives_back_a_job_with_its_last_good_checkpoint) {
  store_job();
  EXPECT_EQ(reload().spec->file.bytes, "place a");
  EXPECT_EQ(reload().record.status.state, job_state::running);
  EXPECT_EQ(reload().checkpoint->clock, 2);
  damage("checkpoints/checkpoint");
  EXPECT_EQ(reload().checkpoint->clock, 1);
}

TEST_F(state_folder, queues_a_job_again_whose_record_is_damaged_and_fails_one_whose_spec_is) {
  store_job();
  damage("record");
  EXPECT_EQ(reload().record.status.state, job_state::queued);
  EXPECT_EQ(reload().checkpoint->clock, 2);
  damage("spec");
  EXPECT_EQ(reload().record.status.state, job_state::failed);
  EXPECT_THAT(reload().record.result.failure.message, HasSubstr("submit the job again"));
}

TEST_F(state_folder, is_for_one_coordinator_at_a_time) {
  const job_store first{folder};
  EXPECT_THROW(job_store{folder}, model_error);
}

} // namespace
} // namespace tokenwarp
