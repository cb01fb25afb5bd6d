#pragma once

#include <chrono>

namespace tokenwarp {

/// For what a loop does now and then: it is due at once, and then a period after each time that it was.
class pacer {
public:
  using clock = std::chrono::steady_clock;

  explicit pacer(clock::duration period) : period_(period) {}

  /// A yes starts the next period.
  bool is_due(clock::time_point now = clock::now()) {
    if (now < next_)
      return false;
    next_ = now + period_;
    return true;
  }

private:
  clock::duration period_;
  clock::time_point next_;
};

} // namespace tokenwarp
