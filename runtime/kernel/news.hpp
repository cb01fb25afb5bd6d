#pragma once

#include "runtime/kernel/census_entry.hpp"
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
  std::vector<census_entry> census;

  /// What the event adds to the census, if that is more than a worker's pace allows for; else 0.
  [[nodiscard]] std::int64_t surge() const {
    constexpr std::int64_t least_surge = 1024;
    std::int64_t sum = 0;
    for (const census_entry& entry : census)
      sum += entry.change;
    return sum < least_surge ? 0 : sum;
  }

  void clear() {
    any = false;
    observations.clear();
    firings.clear();
    faults.clear();
    census.clear();
  }
};

/// What the events below a GVT have left to be merged by key with other workers', in no special order.
struct committed_news {
  std::vector<trace_entry> trace;
  std::vector<census_entry> census;
};

} // namespace tokenwarp
