#pragma once

#include "runtime/clock/pacer.hpp"
#include "runtime/logging/log.hpp"

#include <chrono>
#include <string>

namespace tokenwarp {

/// Warnings that a stranger can cause at will: one in ten seconds is logged, with the number left out.
class log_throttle {
public:
  void warn(std::string_view text) {
    if (!lines_.is_due()) {
      ++left_out_;
      return;
    }
    std::string line{text};
    if (left_out_ > 0)
      line += " (and " + std::to_string(left_out_) + " more like it)";
    log_warning(line);
    left_out_ = 0;
  }

private:
  pacer lines_{std::chrono::seconds{10}};
  std::uint64_t left_out_ = 0;
};

} // namespace tokenwarp
