#pragma once

#include "runtime/logging/log.hpp"

#include <chrono>
#include <string>

namespace tokenwarp {

/// Warnings that a stranger can cause at will: one in ten seconds is logged, with the number left out.
class log_throttle {
public:
  void warn(std::string_view text) {
    const auto now = std::chrono::steady_clock::now();
    if (now < quiet_until_) {
      ++left_out_;
      return;
    }
    std::string line{text};
    if (left_out_ > 0)
      line += " (and " + std::to_string(left_out_) + " more like it)";
    log_warning(line);
    quiet_until_ = now + std::chrono::seconds{10};
    left_out_ = 0;
  }

private:
  std::chrono::steady_clock::time_point quiet_until_;
  std::uint64_t left_out_ = 0;
};

} // namespace tokenwarp
