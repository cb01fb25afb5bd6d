#include "tests/cli/program.hpp"

#include <nlohmann/json.hpp>

#include <csignal>

namespace tokenwarp::cli {
namespace {

using nlohmann::json;
using testing::AllOf;
using testing::HasSubstr;
namespace fs = std::filesystem;

const std::string small_ring = "run bench/models/ring.tw --set stations=40 ";

class resuming : public program {
protected:
  /// Signals a run once it has written `file`.
  finished stop_at(const std::string& file, int signal, const std::string& arguments) {
    const pid_t process = start("exec tokenwarp " + arguments);
    await_bytes_in(file);
    ::kill(process, signal);
    return wait_for(process);
  }

  /// The time of the checkpoint, as a horizon that is too early brings it out.
  double saved_time() {
    const std::string message = error_of(2, small_ring + "--checkpoint saved --resume --until 0");
    const std::string before = "already at time ";
    return std::stod(message.substr(message.find(before) + before.size()));
  }

  /// Resumes to a little beyond the checkpoint, and holds that against a run that was never stopped.
  void expect_seamless(const std::string& engine) {
    const double time = saved_time();
    const std::string run = small_ring + "--until " + std::to_string(time + 20);
    const json resumed = result_of(run + " --checkpoint saved --resume --trace resumed.csv " + engine);
    EXPECT_DOUBLE_EQ(resumed["execution"]["resumed_from"].get<double>(), time);
    EXPECT_EQ(without_execution(resumed), without_execution(result_of(run + " --trace whole.csv")));
    EXPECT_TRUE(read("resumed.csv") == read("whole.csv"));
    fs::remove_all(path_of("saved"));
    fs::remove(path_of("resumed.csv"));
  }

  /// Leaves two checkpoints, the later near time 1,600.
  void run_to_the_end(const std::string& flags = "") {
    const json result =
        result_of(small_ring + "--until 2200 --checkpoint saved --checkpoint-every 0 " + flags);
    ASSERT_EQ(result["execution"]["checkpoints"], 2);
  }

  const std::string endless = small_ring + "--until 1e9 --checkpoint saved --trace resumed.csv ";
  const std::string resume = small_ring + "--checkpoint saved --resume ";
};

TEST_F(resuming, after_kill_9_on_another_engine_changes_neither_result_nor_trace) {
  for (std::size_t first = 0; first < every_engine.size(); ++first) {
    SCOPED_TRACE(every_engine[first]);
    const finished killed = stop_at("saved/checkpoint.previous", SIGKILL,
                                    endless + "--checkpoint-every 0.02 " + every_engine[first]);
    ASSERT_EQ(killed.exit_code, 128 + SIGKILL) << killed.err;
    expect_seamless(every_engine[(first + 1) % every_engine.size()]);
  }
}

TEST_F(resuming, after_ctrl_c_goes_on_from_a_last_checkpoint) {
  const finished stopped = stop_at("resumed.csv.partial", SIGINT, endless + "--checkpoint-every 1e6");
  EXPECT_EQ(stopped.exit_code, 1);
  EXPECT_THAT(stopped.err, AllOf(HasSubstr("saved holds it up to time"), HasSubstr("--resume")));
  expect_seamless("--workers 3");
}

TEST_F(resuming, without_a_checkpoint_starts_from_the_beginning_and_says_so) {
  const finished done = tokenwarp(resume + "--until 1");
  EXPECT_EQ(done.exit_code, 0);
  EXPECT_THAT(done.err, HasSubstr("no checkpoint yet"));
}

TEST_F(resuming, is_refused_where_it_would_lose_work_or_mix_two_runs) {
  run_to_the_end();
  const std::string before = read("saved/checkpoint");
  EXPECT_THAT(error_of(2, small_ring + "--until 1 --checkpoint saved"), HasSubstr("add --resume"));
  EXPECT_THAT(error_of(2, resume + "--seed 2"), HasSubstr("--seed 1"));
  EXPECT_THAT(error_of(2, resume + "--trace t.csv"), HasSubstr("made without one"));
  EXPECT_THAT(error_of(2, "run examples/repair.tw --checkpoint saved --resume"), HasSubstr("another model"));
  EXPECT_THAT(error_of(2, small_ring + "--resume"), HasSubstr("add `--checkpoint DIR`"));
  EXPECT_EQ(read("saved/checkpoint"), before);
}

TEST_F(resuming, a_finished_run_extends_its_trace_and_not_what_another_run_has_left) {
  run_to_the_end("--trace resumed.csv");
  // Its rows end wherever a checkpoint may point, but their times give it away.
  std::string other = read("resumed.csv");
  for (std::size_t end = other.find('\n'); end + 1 < other.size(); end = other.find('\n', end + 1))
    other[end + 1] = '9';
  write("resumed.csv.partial", other);
  expect_seamless("");
  EXPECT_FALSE(fs::exists(path_of("resumed.csv.partial")));
}

TEST_F(resuming, never_cuts_a_file_that_is_not_its_trace) {
  run_to_the_end("--trace t.csv");
  const std::string other(read("t.csv").size(), '\n');
  for (const std::string& text : {other, read("t.csv").substr(0, 100)}) {
    write("t.csv", text);
    EXPECT_THAT(error_of(2, resume + "--trace t.csv"), HasSubstr("this file does not hold"));
    EXPECT_TRUE(read("t.csv") == text);
  }
}

TEST_F(resuming, gets_past_a_damaged_checkpoint_and_a_disk_without_room) {
  run_to_the_end();
  const double newest = saved_time();
  write("saved/checkpoint", "junk");
  // Its output goes through a pipe, which the limit on files does not touch.
  const finished done = shell("(" + std::string(limit_files_to) + "0; exec tokenwarp " + resume +
                              "--checkpoint-every 0 --brief) 2>&1 | cat");
  EXPECT_THAT(done.out, AllOf(HasSubstr("saved/checkpoint is damaged"), HasSubstr("cannot write"),
                              HasSubstr("is kept"), HasSubstr("firings until time 2200")));
  EXPECT_LT(saved_time(), newest);
}

} // namespace
} // namespace tokenwarp::cli
