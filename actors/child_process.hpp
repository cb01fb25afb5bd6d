#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <vector>

namespace tokenwarp {

/// A process that cannot outlive this object, nor the thread that started it, even if that is killed.
/// Ctrl-C does not reach it: its parent decides what an interrupt means.
class child_process {
public:
  /// `command[0]` is the program, looked up in `PATH` if it has no slash. Throws `run_error`.
  explicit child_process(std::vector<std::string> command);
  child_process(const child_process&) = delete;
  child_process& operator=(const child_process&) = delete;
  ~child_process();

  [[nodiscard]] pid_t id() const { return id_; }

  /// Does not block.
  bool has_ended();

  /// Once it has ended: whether with exit code 0, and how ("was killed by signal 9 (Killed)").
  [[nodiscard]] bool succeeded() const { return status_ == 0; }
  [[nodiscard]] std::string describe_end() const;

private:
  void kill_and_reap();

  pid_t id_ = -1;
  std::optional<int> status_;
};

} // namespace tokenwarp
