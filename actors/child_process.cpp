#include "actors/child_process.hpp"

#include "model/base/errors.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>
#include <system_error>

namespace tokenwarp {
namespace {

/// Runs between `fork` and `exec`, where only async-signal-safe calls are allowed.
[[noreturn]] void become(char* const* arguments, pid_t parent, int error_pipe) {
  sigset_t interrupt;
  sigemptyset(&interrupt);
  sigaddset(&interrupt, SIGINT);
  sigprocmask(SIG_SETMASK, &interrupt, nullptr);
  // The parent may have died before the request took effect.
  if (prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == parent)
    execvp(arguments[0], arguments);
  const int cause = errno;
  [[maybe_unused]] const ssize_t written = write(error_pipe, &cause, sizeof cause);
  _exit(127);
}

[[noreturn]] void fail_to_start(const std::string& program, int cause) {
  throw run_error("cannot start " + program + ": " + std::system_category().message(cause));
}

} // namespace

child_process::child_process(std::vector<std::string> command) {
  std::vector<char*> arguments;
  arguments.reserve(command.size() + 1);
  for (std::string& argument : command)
    arguments.push_back(argument.data());
  arguments.push_back(nullptr);

  // A successful `exec` closes the pipe; otherwise the cause comes through it.
  std::array<int, 2> error_pipe{};
  if (pipe2(error_pipe.data(), O_CLOEXEC) != 0)
    fail_to_start(command[0], errno);
  const pid_t parent = getpid();
  id_ = fork();
  if (id_ == 0)
    become(arguments.data(), parent, error_pipe[1]);
  int cause = id_ < 0 ? errno : 0;
  close(error_pipe[1]);
  while (read(error_pipe[0], &cause, sizeof cause) < 0 && errno == EINTR) {
  }
  close(error_pipe[0]);
  if (cause != 0) {
    kill_and_reap();
    fail_to_start(command[0], cause);
  }
}

child_process::~child_process() {
  kill_and_reap();
}

void child_process::kill_and_reap() {
  if (id_ < 0 || has_ended())
    return;
  kill(id_, SIGKILL);
  while (waitpid(id_, nullptr, 0) < 0 && errno == EINTR) {
  }
}

bool child_process::has_ended() {
  // If SIGCHLD is ignored, the kernel reaps the child: `waitpid` then fails, and the status is lost.
  if (int status = 0; !status_ && waitpid(id_, &status, WNOHANG) != 0)
    status_ = status;
  return status_.has_value();
}

std::string child_process::describe_end() const {
  const int status = status_.value_or(0);
  if (WIFSIGNALED(status))
    return "was killed by signal " + std::to_string(WTERMSIG(status)) + " (" + strsignal(WTERMSIG(status)) +
           ")";
  return "exited with code " + std::to_string(WEXITSTATUS(status));
}

} // namespace tokenwarp
