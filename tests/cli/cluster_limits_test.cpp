#include "tests/cli/daemons.hpp"

#include <sys/resource.h>

namespace tokenwarp::cli {
namespace {

using testing::AllOf;
using testing::HasSubstr;

class cluster_limits : public with_daemons {
protected:
  const std::string small_job = "examples/repair.tw --until 50";
};

TEST_F(cluster_limits, refuse_a_large_job_and_name_the_size_that_would_take_it) {
  write("large.tw", "import \"padding.tw\"\nplace p = 1\ntransition t { take p; after 1; put p }\n");
  write("padding.tw", "// " + std::string(2'500'000, 'x'));
  start_coordinator("--max-message-size 2");
  start_node("a");
  EXPECT_THAT(error_of(2, "run large.tw --until 5" + cluster),
              AllOf(HasSubstr("large.tw: "), HasSubstr("limit is 2 MB"), HasSubstr("--max-message-size 3")));
  EXPECT_EQ(status()["jobs"].size(), 0);
  EXPECT_GT(result_of("run " + small_job + cluster)["firings"], 0);

  write("cluster.toml", "[coordinator]\nmax-message-size = 3\n");
  start_coordinator("--config cluster.toml");
  EXPECT_EQ(result_of("run large.tw --until 5.5" + cluster)["firings"], 5);
}

TEST_F(cluster_limits, on_messages_do_not_hold_for_the_state_that_a_node_saves) {
  write("heavy.tw", "place pile: int\nplace fuel = 100000\nplace p = 1\n"
                    "transition fill { take fuel; put pile: #fuel }\n"
                    "transition t { take p; after 1; put p }\n");
  start_coordinator("--max-message-size 1 --checkpoint-every 0.1");
  start_node("a");
  EXPECT_FALSE(submit("heavy.tw --until 4e9").empty());
  // The pile is filled at time 0, and no checkpoint is earlier than that.
  await("a checkpoint", [&] { return status()["jobs"][0]["checkpoints"] > 0; });
  EXPECT_THAT(read("coordinator.log"), testing::Not(HasSubstr("rejected")));
}

TEST_F(cluster_limits, refuse_a_job_beyond_the_queue_and_harm_none_in_it) {
  start_coordinator("--max-jobs 2");
  EXPECT_FALSE(submit(small_job).empty());
  const std::string second = submit(small_job + " --seed 2");
  EXPECT_THAT(error_of(2, "run " + small_job + cluster),
              AllOf(HasSubstr("repair.tw: "), HasSubstr("--max-jobs")));
  start_node("a");
  EXPECT_EQ(without_execution(result_of("result --wait " + second + cluster)),
            without_execution(result_of("run " + small_job + " --seed 2")));
  EXPECT_FALSE(submit(small_job).empty());
}

TEST_F(cluster_limits, keep_a_result_until_it_is_deleted) {
  start_coordinator();
  const std::string job = submit(small_job);
  EXPECT_THAT(error_of(2, "delete " + job + cluster), HasSubstr("tokenwarp cancel"));
  start_node("a");
  await_state(0, "done");
  start_coordinator();
  EXPECT_GT(result_of("result " + job + cluster)["firings"], 0);
  EXPECT_EQ(result_of("delete " + job + cluster)["job"], job);
  EXPECT_THAT(error_of(2, "result " + job + cluster), HasSubstr("no job"));
  EXPECT_TRUE(std::filesystem::is_empty(path_of("state/jobs")));
}

TEST_F(cluster_limits, of_the_disk_refuse_a_job_with_the_cause_and_leave_nothing_of_it) {
  start_coordinator();
  const std::string kept = submit(small_job);
  // To a process, a limit on the size of its files is much like a full disk.
  const rlimit no_room{0, 0};
  ASSERT_EQ(prlimit(daemons.at("coordinator").id(), RLIMIT_FSIZE, &no_room, nullptr), 0);
  EXPECT_THAT(error_of(1, "run " + small_job + cluster),
              AllOf(HasSubstr("repair.tw: the coordinator cannot store"), HasSubstr("spec: cannot write")));
  EXPECT_EQ(shell("ls state/jobs").out, kept + '\n');
  EXPECT_EQ(status()["jobs"].size(), 1);
}

TEST_F(cluster_limits, of_a_state_folder_that_cannot_be_written_show_at_the_start) {
  write("state/jobs", "a file");
  EXPECT_THAT(error_of(2, "coordinator --listen 127.0.0.1:0 --state state"),
              AllOf(HasSubstr("state/jobs: cannot write"), HasSubstr("--state")));
}

TEST_F(cluster_limits, on_open_files_are_raised_by_a_daemon) {
  const pid_t process =
      start("ulimit -Sn 64; exec tokenwarp coordinator --listen 127.0.0.1:0 --state state 2>log");
  await("the coordinator", [&] { return read("log").find("listening") != std::string::npos; });
  rlimit files{};
  EXPECT_EQ(prlimit(process, RLIMIT_NOFILE, nullptr, &files), 0);
  EXPECT_EQ(files.rlim_cur, files.rlim_max);
  kill(process, SIGTERM);
  EXPECT_EQ(wait_for(process).exit_code, 0);
}

} // namespace
} // namespace tokenwarp::cli
