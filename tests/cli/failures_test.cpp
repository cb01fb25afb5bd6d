#include "tests/cli/program.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <fstream>

namespace tokenwarp::cli {
namespace {

using testing::AllOf;
using testing::HasSubstr;

using bad_usage = program;
using bad_model = program;
using failed_run = program;
using interruption = program;

/// It would take hours, so a test that ends has stopped it.
const std::string endless_run = "run bench/models/ring.tw --until 1e9 ";

TEST_F(bad_usage, names_the_flag_and_exits_with_2) {
  for (const std::string flags : {"--until -1",
                                  "--until nan",
                                  "--until inf",
                                  "--until soon",
                                  "--until ''",
                                  "--until",
                                  "--seed -1",
                                  "--seed 1.5",
                                  "--seed 18446744073709551616",
                                  "--workers 0",
                                  "--workers 1e6",
                                  "--nodes 0",
                                  "--engine fast",
                                  "--set machines",
                                  "--set =3",
                                  "--max-instant-firings 0",
                                  "--frobnicate",
                                  "--balance maybe",
                                  "--checkpoint-every -1",
                                  "--cluster nowhere",
                                  "--workers 2 --engine sequential",
                                  "--nodes 2 --engine sequential"})
    EXPECT_THAT(error_of(2, "run examples/repair.tw " + flags), HasSubstr(flags.substr(0, flags.find(' '))));
}

TEST_F(bad_usage, points_to_the_commands) {
  EXPECT_THAT(error_of(2, ""), AllOf(HasSubstr("run"), HasSubstr("check")));
  EXPECT_THAT(error_of(2, "examples/repair.tw"), HasSubstr("`examples/repair.tw` is not a command"));
  EXPECT_THAT(error_of(2, "run"), AllOf(HasSubstr("MODEL"), HasSubstr("tokenwarp run --help")));
}

TEST_F(bad_usage, says_what_was_probably_meant) {
  const std::string run = "run examples/repair.tw ";
  for (const auto& [arguments, advice] : std::vector<std::pair<std::string, std::string>>{
           {"rnu", "did you mean `run`?"},
           {"simulate", "did you mean `run`?"},
           {"help run", "`tokenwarp run --help`"},
           {"examples/repair.tw", "`tokenwarp run examples/repair.tw`"},
           {"--json " + run, "flags come after `run`"},
           {run + "--untill 5", "`run` has no flag `--untill`; did you mean `--until`?"},
           {run + "-until 5", "did you mean `--until`?"},
           {run + "--threads=2", "did you mean `--workers`?"},
           {run + "--vary machines=1,2", "it belongs to `sweep`"},
           {run + "-o result.json", "add `> FILE`"},
           {run + "machines=3", "did you mean `--set machines=3`?"},
           {run + "100", "did you mean `--until 100`?"},
           {"play examples/repair.tw 10", "did you mean `--steps 10`?"},
           {"sweep examples/repair.tw machines=2,3", "did you mean `--vary machines=2,3`?"},
           {"coordinator 127.0.0.1:0", "did you mean `--listen 127.0.0.1:0`?"},
           {run + "--trace --json", "--trace needs a value; write `--trace FILE`"},
           {run + "--trace -", "name /dev/stdout"},
           {run + "--json=no", "--json takes no value"},
           {run + "--report r.pdf", "name a .html file"},
           {"run examples/repair", "did you mean `repair.tw`?"},
           {"run examples/repiar.tw", "did you mean `repair.tw`?"},
           {"run absent.tw", "check the path, which starts at /"},
           {"draw examples/repair.tw r.svg", "did you mean `-o r.svg`?"},
           {"sweep examples/repair.tw --vary machines=1-5", "NAME=1:5"}})
    EXPECT_THAT(error_of(2, arguments), HasSubstr(advice));
}

TEST_F(bad_usage, names_resolution_for_a_horizon_that_the_clock_cannot_show) {
  EXPECT_THAT(error_of(2, "run examples/repair.tw --until 1e10"), HasSubstr("coarser `resolution`"));
  EXPECT_THAT(error_of(2, "run examples/repair.tw --until 1e-12"), HasSubstr("finer `resolution`"));
}

TEST_F(bad_usage, never_writes_the_trace_over_the_model) {
  write("m.tw", "place p");
  std::filesystem::create_symlink("m.tw", path_of("alias"));
  EXPECT_THAT(error_of(2, "run m.tw --until 1 --trace alias"), HasSubstr("that is the model"));
  EXPECT_EQ(read("m.tw"), "place p");
}

TEST_F(bad_usage, never_writes_over_a_file_that_the_model_reads) {
  const std::string samples = "service\n1\n2\n";
  write("times.csv", samples);
  // As on Windows, the model spells it in another letter case.
  write("m.tw", R"(place p = 1; transition t { take p; after empirical("Times.csv", "service"); put p })");
  for (const std::string command :
       {"run m.tw --until 9 --trace ", "run m.tw --until 9 --series ", "run m.tw --until 9 --event-log ",
        "convert m.tw --to tw ", "draw m.tw --to dot -o "})
    EXPECT_THAT(error_of(2, command + "./times.csv"), HasSubstr("a file that the model reads")) << command;
  EXPECT_EQ(read("times.csv"), samples);
}

TEST_F(bad_model, is_located_by_run_and_by_check) {
  for (const std::string command : {"run ", "check "}) {
    EXPECT_THAT(error_of(2, command + "tests/faulty/misspelt.tw"),
                AllOf(HasSubstr("misspelt.tw:4:25:"), HasSubstr("did you mean `waiting`")));
    EXPECT_THAT(error_of(2, command + "tests/faulty/bare-rate.tw"), HasSubstr("bare-rate.tw:2:"));
    EXPECT_THAT(error_of(2, command + "examples/repair.tw --set machine=3"), HasSubstr("machines"));
    EXPECT_THAT(error_of(2, command + "absent.tw"), HasSubstr("absent.tw"));
  }
}

TEST_F(bad_model, leaves_an_older_trace_alone) {
  write("t.csv", "older");
  EXPECT_THAT(error_of(2, "run tests/faulty/misspelt.tw --trace t.csv"), HasSubstr("wating"));
  EXPECT_EQ(read("t.csv"), "older");
}

TEST_F(bad_model, cannot_steer_the_terminal_through_its_message) {
  write("m\x1b[2J.tw", "place = 1");
  EXPECT_THAT(error_of(2, "check m*.tw"), AllOf(HasSubstr(".tw:1:"), testing::Not(HasSubstr("\x1b"))));
}

TEST_F(failed_run, has_the_same_message_and_trace_on_every_engine) {
  const std::string divide = "run tests/faulty/divide.tw --until 9 --trace t.csv ";
  write("t.csv", "older");
  const std::string message = error_of(1, divide);
  const std::string trace = read("t.csv.partial");
  EXPECT_THAT(message, HasSubstr("the trace so far is in t.csv.partial"));
  EXPECT_THAT(message, AllOf(HasSubstr("divide.tw:3:"), HasSubstr("down"), HasSubstr("k = 0")));
  EXPECT_THAT(trace, HasSubstr("\n3,down,fire,k = 1\n"));
  for (const std::string& engine : every_engine) {
    EXPECT_EQ(error_of(1, divide + engine), message) << engine;
    EXPECT_EQ(read("t.csv.partial"), trace) << engine;
  }
  EXPECT_EQ(read("t.csv"), "older");
}

TEST_F(failed_run, names_a_timeless_loop_alike_on_every_engine) {
  const std::string loop = "run tests/faulty/timeless-loop.tw --until 5 --max-instant-firings 1e3 ";
  const std::string message = error_of(1, loop);
  EXPECT_THAT(message, AllOf(HasSubstr("ping"), HasSubstr("pong")));
  for (const std::string& engine : every_engine)
    EXPECT_EQ(error_of(1, loop + engine), message) << engine;
}

TEST_F(failed_run, stops_when_the_trace_cannot_be_written) {
  const std::string run = endless_run + "--trace >(head -c 1 >/dev/null) ";
  for (const std::string& engine : every_engine)
    EXPECT_THAT(error_of(1, run + engine), HasSubstr("cannot write: Broken pipe")) << engine;
}

TEST_F(interruption, by_a_signal_ends_every_engine_and_leaves_no_process) {
  // Any node that outlived the program would become a child of this process.
  ASSERT_EQ(::prctl(PR_SET_CHILD_SUBREAPER, 1), 0);
  ASSERT_EQ(::mkfifo(path_of("t.csv").c_str(), 0600), 0);
  const std::string run = "exec tokenwarp " + endless_run + "--trace /dev/fd/3 3>t.csv ";
  for (const int signal : {SIGINT, SIGTERM}) {
    for (const std::string& engine : every_engine) {
      SCOPED_TRACE(engine);
      const pid_t process = start(run + engine);
      std::ifstream trace(path_of("t.csv"));
      // The trace is buffered, so its first byte shows that the run is under way.
      EXPECT_EQ(trace.get(), 't');
      ::kill(process, signal);
      trace.ignore(std::numeric_limits<std::streamsize>::max());
      const finished done = wait_for(process);
      EXPECT_EQ(done.exit_code, 1);
      EXPECT_EQ(done.err, "the run was interrupted\n");
      EXPECT_EQ(::waitpid(-1, nullptr, WNOHANG), -1);
    }
  }
}

TEST_F(interruption, wipes_the_progress_bar_that_a_terminal_shows) {
  const int terminal = ::posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
  ASSERT_TRUE(terminal >= 0 && ::unlockpt(terminal) == 0);
  const pid_t process = start("TERM=xterm exec tokenwarp " + endless_run + "2>" + ::ptsname(terminal));
  std::string screen;
  for (char next = 0; ::read(terminal, &next, 1) == 1;) {
    if (next == '%' && screen.find('%') == std::string::npos)
      ::kill(process, SIGINT);
    screen += next;
  }
  ::close(terminal);
  EXPECT_EQ(wait_for(process).exit_code, 1);
  EXPECT_THAT(screen, AllOf(HasSubstr("]   0%"), HasSubstr("\r\x1b[Kthe run was interrupted")));
}

} // namespace
} // namespace tokenwarp::cli
