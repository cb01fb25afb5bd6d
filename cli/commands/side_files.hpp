#pragma once

#include "cli/reports/messages.hpp"
#include "cli/system/write_faults.hpp"
#include "runtime/engines/engine.hpp"

#include <vector>

namespace tokenwarp::cli {

/// Completes the files of a job that is done. One that fails costs neither the others nor the result.
class side_files {
public:
  side_files() = default;
  side_files(const side_files&) = delete;
  side_files& operator=(const side_files&) = delete;

  /// Tells the failures last, so that they do not scroll away above the result.
  ~side_files() {
    for (const std::string& failure : failures_)
      tell(failure);
  }

  template <class Write>
  void complete(std::string_view flag, Write write) {
    try {
      write();
    } catch (const write_error& error) {
      failures_.emplace_back(error.what());
    } catch (const run_cancelled&) {
      failures_.push_back(std::string(flag) + ": interrupted, so the file was not written");
    }
  }

  [[nodiscard]] bool failed() const { return !failures_.empty(); }

private:
  std::vector<std::string> failures_;
};

} // namespace tokenwarp::cli
