#pragma once

#include "runtime/kernel/fault.hpp"
#include "runtime/measures/trace.hpp"

#include <vector>

namespace tokenwarp {

struct observed_value {
  std::uint32_t observer = 0;
  double value = 0;
};

/// What an event leaves for the outside world. The engine adds the keys, and lets it out once it commits.
struct news {
  bool any = false;
  std::vector<observed_value> observations;
  std::vector<trace_entry> firings;
  std::vector<fault> faults;

  void clear() {
    any = false;
    observations.clear();
    firings.clear();
    faults.clear();
  }
};

} // namespace tokenwarp
