#pragma once

#include <gmock/gmock.h>
#include <nlohmann/json_fwd.hpp>

#include <sys/types.h>

#include <filesystem>
#include <string>
#include <vector>

namespace tokenwarp::cli {

/// Flags that choose each way of running a net.
inline const std::vector<std::string> every_engine = {
    "--engine sequential", "--engine timewarp --workers 2", "--engine timewarp --nodes 2 --workers 1",
    "--engine conservative --workers 2", "--engine window --workers 2"};

/// A shell command that lacks its number of KiB. The thread sanitizer must find no folder for its scratch
/// file, or the limit would kill it before `main`.
inline constexpr std::string_view limit_files_to =
    "unset TMPDIR; export TEST_TMPDIR=/nonexistent; ulimit -f ";

struct finished {
  /// As a shell reports it.
  int exit_code = 0;
  std::string out;
  std::string err;
};

std::vector<std::string> lines_of(const std::string& text);

/// What must be the same on every engine.
nlohmann::json without_execution(nlohmann::json result);

/// Runs the real program as a user would: from a shell, in a scratch folder that links to the project's
/// models.
class program : public testing::Test {
protected:
  program();
  ~program() override;

  void write(const std::string& file, const std::string& text) const;
  [[nodiscard]] std::string read(const std::string& file) const;
  [[nodiscard]] std::filesystem::path path_of(const std::string& file) const { return folder_ / file; }

  /// Waits until a running program has written to `file`, for two minutes at most.
  void await_bytes_in(const std::string& file) const;

  /// Starts a shell command in which `tokenwarp` is the program under test.
  [[nodiscard]] pid_t start(const std::string& command) const;
  [[nodiscard]] finished wait_for(pid_t process) const;
  [[nodiscard]] finished shell(const std::string& command) const { return wait_for(start(command)); }

  [[nodiscard]] finished tokenwarp(const std::string& arguments) const {
    return shell("tokenwarp " + arguments);
  }

  /// Adds `--json`, and throws unless the program succeeds.
  [[nodiscard]] nlohmann::json result_of(const std::string& arguments) const;

  /// Expects this exit code and no result, and returns the message.
  [[nodiscard]] std::string error_of(int exit_code, const std::string& arguments) const;

private:
  std::filesystem::path folder_;
};

} // namespace tokenwarp::cli
