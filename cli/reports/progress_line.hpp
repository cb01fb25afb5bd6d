#pragma once

#include "runtime/clock/stopwatch.hpp"

#include <cstdint>
#include <string_view>

namespace tokenwarp::cli {

/// Progress on standard error for work whose end is not known. A terminal gets one line, which the destructor
/// wipes; a log gets a new one every ten seconds.
class progress_line {
public:
  progress_line();
  ~progress_line();

  progress_line(const progress_line&) = delete;
  progress_line& operator=(const progress_line&) = delete;

  /// `total` is 0 if it is not known.
  void show(std::string_view counts, std::uint64_t done, std::uint64_t total);

private:
  bool is_terminal_;
  bool is_drawn_ = false;
  stopwatch running_;
  double next_seconds_;
};

} // namespace tokenwarp::cli
