#include "tests/cli/program.hpp"

#include <fmt/core.h>

#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#include <set>

namespace tokenwarp::cli {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::StartsWith;

/// A command that ends with the flag for a file.
struct file_writer {
  /// It writes more than 4 KiB.
  std::string brief;
  /// It would take hours, or fail on its model: so a test that passes shows that the file came first.
  std::string never;
  std::string extension;
};

const std::string short_run = "run examples/clerks.tw --until 300 ";
const std::string long_run = "run examples/clerks.tw --until 1e9 ";

const std::vector<file_writer> file_writers = {
    {short_run + "--trace ", long_run + "--trace ", ".csv"},
    {short_run + "--series ", long_run + "--series ", ".csv"},
    {short_run + "--report ", long_run + "--report ", ".html"},
    {short_run + "--event-log ", long_run + "--event-log ", ".csv"},
    {short_run + "--event-log ", long_run + "--event-log ", ".xes"},
    {"sweep examples/clerks.tw --vary clerks=5,6 --until 9 --report ",
     "sweep examples/clerks.tw --vary clerks=5,6 --until 1e9 --report ", ".html"},
    {"draw bench/models/shared-place.tw --fold none -o ", "draw tests/faulty/misspelt.tw -o ", ".dot"},
    {"convert examples/claims.bpmn ", "convert tests/faulty/misspelt.tw ", ".tw"}};

class outputs : public program {
protected:
  outputs() { std::filesystem::create_directory(path_of("d")); }

  [[nodiscard]] std::set<std::string> files_in_d() const {
    std::set<std::string> names;
    for (const auto& entry : std::filesystem::directory_iterator(path_of("d")))
      names.insert(entry.path().filename());
    return names;
  }

  void empty_d() const { ASSERT_EQ(shell("rm -r d && mkdir d").exit_code, 0); }

  /// Both streams come back in `out`, through a pipe, which the limit does not touch.
  [[nodiscard]] finished within_kib(int most, const std::string& arguments) const {
    return shell("set -o pipefail; (" + std::string(limit_files_to) + std::to_string(most) +
                 "; exec tokenwarp " + arguments + ") 2>&1 | cat");
  }

  /// Runs a script in namespaces of its own, in which it may mount.
  [[nodiscard]] finished mounting(const std::string& script) const {
    write("script", script);
    return shell("unshare -rm bash script");
  }
};

TEST_F(outputs, to_a_bad_path_are_refused_before_the_work) {
  for (const auto& [brief, never, extension] : file_writers) {
    std::filesystem::create_directory(path_of("folder" + extension));
    EXPECT_THAT(error_of(2, fmt::format("{}no/f{}", never, extension)),
                AllOf(HasSubstr("no/f" + extension + ": cannot write"), HasSubstr("make its folder")));
    EXPECT_THAT(error_of(2, fmt::format("{}folder{}", never, extension)),
                HasSubstr("name a file, not a folder"));
    EXPECT_THAT(error_of(2, fmt::format("{}README.md/f{}", never, extension)), HasSubstr("is not a folder"));
  }
  EXPECT_THAT(error_of(2, long_run + "--checkpoint README.md"), HasSubstr("cannot use it as a folder"));
  EXPECT_THAT(error_of(2, "keygen README.md"), HasSubstr("cannot use it as a folder"));
}

TEST_F(outputs, that_are_read_only_are_refused_before_the_work) {
  // Without its privileges, root is held to the modes like any other user.
  const std::string as_user = ::geteuid() == 0 ? "setpriv --bounding-set=-all --inh-caps=-all " : "";
  if (shell(as_user + "mkdir -m 500 probe && ! " + as_user + "touch probe/f").exit_code != 0)
    GTEST_SKIP() << "root cannot give up its privileges here";
  const auto refusal = [&](const std::string& arguments) {
    const finished done = shell(as_user + "tokenwarp " + arguments);
    EXPECT_EQ(done.exit_code, 2) << arguments;
    return done.err;
  };
  for (const auto& [brief, never, extension] : file_writers) {
    const std::string file = "d/f" + extension;
    write(file, "older");
    ::chmod(path_of(file).c_str(), 0400);
    EXPECT_THAT(refusal(never + file), HasSubstr(file + ": cannot write: Permission denied; change"));
    ::chmod(path_of(file).c_str(), 0600);
    ::chmod(path_of("d").c_str(), 0500);
    EXPECT_THAT(refusal(never + file), HasSubstr("its folder is not writable"));
    ::chmod(path_of("d").c_str(), 0700);
    EXPECT_EQ(read(file), "older");
  }
  EXPECT_THAT(refusal(long_run + "--checkpoint probe"), HasSubstr("probe: cannot write: Permission denied"));
  EXPECT_THAT(refusal("keygen probe"), HasSubstr("cannot write: Permission denied; change"));
}

TEST_F(outputs, to_a_full_device_fail_before_the_work) {
  for (const auto& [brief, never, extension] : file_writers) {
    std::filesystem::create_symlink("/dev/full", path_of("d/f" + extension));
    EXPECT_THAT(error_of(1, fmt::format("{}d/f{}", never, extension)),
                HasSubstr("No space left on device; make room"));
    empty_d();
  }
}

TEST_F(outputs, leave_the_older_file_and_nothing_else_past_a_limit_on_sizes) {
  for (const auto& [brief, never, extension] : file_writers) {
    const std::string file = "d/f" + extension;
    write(file, "older");
    for (const finished& done : {within_kib(0, never + file), within_kib(4, brief + file)}) {
      EXPECT_EQ(done.exit_code, 1) << brief;
      EXPECT_THAT(done.out, AllOf(HasSubstr(file + ": cannot write"), HasSubstr("ulimit -f"))) << brief;
    }
    EXPECT_EQ(read(file), "older") << brief;
    EXPECT_THAT(files_in_d(), testing::ElementsAre("f" + extension)) << brief;
    empty_d();
  }
  EXPECT_THAT(within_kib(0, long_run + "--checkpoint d").out, HasSubstr("d: cannot write"));
  EXPECT_THAT(within_kib(0, "keygen d").out, HasSubstr("ulimit -f"));
  EXPECT_THAT(files_in_d(), testing::IsEmpty());
}

TEST_F(outputs, leave_the_older_file_and_nothing_else_on_a_disk_that_fills) {
  const std::string mount = "mount -t tmpfs -o size=8k small d || exit 9\n";
  if (mounting(mount).exit_code != 0 || ::sysconf(_SC_PAGESIZE) != 4096)
    GTEST_SKIP() << "no small disk can be mounted here";
  for (const auto& [brief, never, extension] : file_writers) {
    const finished done =
        mounting(fmt::format("{}f=d/f{}; echo older >$f\n"
                             "tokenwarp {}$f >/dev/null; echo $?; ls -A d; cat $f; echo >d/rest\n"
                             "tokenwarp {}$f; echo $?",
                             mount, extension, brief, never));
    EXPECT_EQ(done.out, "1\nf" + extension + "\nolder\n1\n") << brief;
    EXPECT_THAT(done.err, testing::ContainsRegex("No space left.*make room.*No space left")) << brief;
  }
}

TEST_F(outputs, name_the_scratch_file_of_an_event_log_that_has_no_room) {
  const finished done = within_kib(64, long_run + "--event-log d/f.xes");
  EXPECT_EQ(done.exit_code, 1);
  EXPECT_THAT(done.out, AllOf(HasSubstr("the event log's scratch file in "), HasSubstr("ulimit -f")));
  EXPECT_THAT(files_in_d(), testing::IsEmpty());
}

TEST_F(outputs, that_fail_at_the_end_cost_neither_the_result_nor_the_other_files) {
  const std::string run = "run examples/clerks.tw --until 100 --json --series-every 50 --series d/s.csv ";
  const std::string digest = lines_of(tokenwarp(run).out).at(6);
  ASSERT_THAT(digest, HasSubstr("digest"));
  empty_d();
  const finished done = within_kib(1, run + "--trace d/t.csv --event-log d/e.xes --report d/r.html");
  EXPECT_EQ(done.exit_code, 1);
  EXPECT_THAT(done.out, AllOf(HasSubstr(digest), HasSubstr("d/t.csv: cannot write"),
                              HasSubstr("d/e.xes: cannot write"), HasSubstr("d/r.html: cannot write")));
  EXPECT_THAT(files_in_d(), testing::ElementsAre("s.csv"));
}

TEST_F(outputs, outlast_a_run_that_is_interrupted_or_killed) {
  const std::vector<std::string> files = {"d/t.csv", "d/s.csv", "d/e.xes", "d/r.html"};
  for (const int signal : {SIGINT, SIGKILL}) {
    for (const std::string& file : files)
      write(file, "older");
    const pid_t process = start("exec tokenwarp " + long_run +
                                "--trace d/t.csv --series d/s.csv --event-log d/e.xes --report d/r.html");
    await_bytes_in("d/t.csv.partial");
    ::kill(process, signal);
    EXPECT_EQ(wait_for(process).exit_code, signal == SIGINT ? 1 : 128 + SIGKILL);
    for (const std::string& file : files)
      EXPECT_EQ(read(file), "older") << file;
    EXPECT_THAT(read("d/t.csv.partial"), StartsWith("time,transition,phase,binding\n"));
    if (signal == SIGINT) {
      EXPECT_THAT(files_in_d(), testing::SizeIs(files.size() + 1));
    }
    empty_d();
  }
}

TEST_F(outputs, let_only_one_run_write_a_trace) {
  const pid_t process = start("exec tokenwarp " + long_run + "--trace d/t.csv >/dev/null 2>&1");
  await_bytes_in("d/t.csv.partial");
  EXPECT_THAT(error_of(2, short_run + "--trace d/t.csv"), HasSubstr("another run is writing it"));
  ::kill(process, SIGKILL);
  EXPECT_EQ(wait_for(process).exit_code, 128 + SIGKILL);
}

TEST_F(outputs, follow_links_and_keep_modes) {
  for (const auto& [brief, never, extension] : file_writers) {
    const std::string link = "d/link" + extension;
    std::filesystem::create_symlink("real", path_of(link));
    const std::string command = fmt::format("tokenwarp {}{} >/dev/null; stat -c %a d/real", brief, link);
    EXPECT_EQ(shell("umask 027; " + command).out, "640\n");
    write("d/real", "older");
    EXPECT_EQ(shell("chmod 604 d/real; " + command).out, "604\n");
    EXPECT_TRUE(std::filesystem::is_symlink(path_of(link))) << brief;
    EXPECT_GT(read("d/real").size(), 4096) << brief;
    EXPECT_THAT(files_in_d(), testing::SizeIs(2)) << brief;
    empty_d();
  }
}

TEST_F(outputs, go_into_named_pipes_and_open_descriptors_as_they_are) {
  for (const auto& [brief, never, extension] : file_writers) {
    const std::string file = "d/f" + extension;
    const std::string command = fmt::format("tokenwarp {}{} >/dev/null", brief, file);
    EXPECT_EQ(shell(fmt::format("mkfifo {0}; cat {0} >got & {1} && wait", file, command)).exit_code, 0);
    EXPECT_TRUE(std::filesystem::is_fifo(path_of(file))) << brief;
    EXPECT_GT(read("got").size(), 4096) << brief;
    write("got", "older");
    EXPECT_EQ(shell(fmt::format("ln -sf /dev/fd/3 {}; {} 3>>got", file, command)).exit_code, 0);
    EXPECT_THAT(read("got"), AllOf(StartsWith("older"), testing::SizeIs(testing::Gt(4096)))) << brief;
    empty_d();
  }
}

TEST_F(outputs, on_standard_output_that_reach_nobody_are_an_error_of_every_command) {
  ASSERT_EQ(::mkfifo(path_of("pipe").c_str(), 0600), 0);
  for (const std::string& arguments : std::vector<std::string>{
           long_run, "sweep examples/clerks.tw --vary clerks=5,6 --until 1e9",
           "check tests/faulty/misspelt.tw", "analyse examples/repair.tw", "solve examples/repair.tw",
           "play examples/repair.tw --steps 1e8", "draw examples/repair.tw",
           "convert examples/repair.tw d/r.tw --json", "keygen d", "--help", "--version"}) {
    for (const auto& [redirection, cause] : {std::pair{" >/dev/full", "make room"},
                                             {" >&-", "not open for writing"},
                                             {" 3<>pipe >pipe 3<&-", "its reader left"}})
      EXPECT_THAT(error_of(1, arguments + redirection),
                  AllOf(HasSubstr("standard output: cannot write"), HasSubstr(cause)));
  }
  EXPECT_THAT(files_in_d(), testing::IsEmpty());
}

TEST_F(outputs, whose_reader_leaves_early_end_the_run_with_an_error) {
  for (const std::string& pipeline : std::vector<std::string>{
           "run bench/models/ring.tw --set stations=20000 --until 0.1 --json | head -n 1",
           long_run + "--trace /dev/stdout | head -n 1",
           long_run +
               "--checkpoint d --checkpoint-every 0 | until [ -e d/checkpoint ]; do sleep 0.01; done"}) {
    const finished done = shell("set -o pipefail; tokenwarp " + pipeline);
    EXPECT_EQ(done.exit_code, 1) << pipeline;
    EXPECT_THAT(done.err, HasSubstr("cannot write: Broken pipe; its reader left")) << pipeline;
  }
}

TEST_F(outputs, whose_reader_leaves_early_cost_a_run_with_checkpoints_no_work) {
  const finished done =
      shell("set -o pipefail; tokenwarp " + long_run +
            "--checkpoint saved --checkpoint-every 1e6 | until [ -d saved ]; do sleep 0.01; done");
  EXPECT_EQ(done.exit_code, 1);
  EXPECT_THAT(done.err, HasSubstr("its reader left"));
  EXPECT_TRUE(std::filesystem::exists(path_of("saved/checkpoint"))) << done.err;
}

} // namespace
} // namespace tokenwarp::cli
