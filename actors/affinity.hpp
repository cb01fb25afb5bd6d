#pragma once

#include <sched.h>

#include <algorithm>
#include <cstdint>
#include <thread>

namespace tokenwarp {

/// The cores that the calling thread may run on, whatever share of their time it gets.
inline std::uint32_t affinity_cores() {
  cpu_set_t allowed;
  if (::sched_getaffinity(0, sizeof allowed, &allowed) == 0)
    return static_cast<std::uint32_t>(CPU_COUNT(&allowed));
  return std::max(1U, std::thread::hardware_concurrency());
}

} // namespace tokenwarp
