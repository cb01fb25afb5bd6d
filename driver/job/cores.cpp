#include "driver/job/cores.hpp"

#include "actors/affinity.hpp"

#include <algorithm>
#include <fstream>
#include <limits>
#include <string>

namespace tokenwarp {
namespace {

namespace fs = std::filesystem;

constexpr auto no_limit = std::numeric_limits<std::uint32_t>::max();

std::uint32_t quota_of(const fs::path& group) {
  // Without a quota, version 2 says "max" and version 1 says -1.
  std::int64_t quota = 0;
  std::int64_t period = 0;
  if (!(std::ifstream(group / "cpu.max") >> quota >> period)) {
    std::ifstream(group / "cpu.cfs_quota_us") >> quota;
    std::ifstream(group / "cpu.cfs_period_us") >> period;
  }
  if (quota <= 0 || period <= 0)
    return no_limit;
  // Rounded down: a throttled worker holds up all the others.
  return static_cast<std::uint32_t>(std::clamp<std::int64_t>(quota / period, 1, no_limit));
}

std::uint32_t tightest_quota(fs::path folder, const fs::path& group) {
  std::uint32_t cores = quota_of(folder);
  for (const fs::path& step : group.relative_path()) {
    folder /= step;
    cores = std::min(cores, quota_of(folder));
  }
  return cores;
}

} // namespace

std::optional<std::uint32_t> cgroup_cores(const fs::path& membership, const fs::path& mount_point) {
  std::uint32_t cores = no_limit;
  std::ifstream lines(membership);
  std::string number;
  std::string controllers;
  std::string group;
  while (std::getline(lines, number, ':') && std::getline(lines, controllers, ':') &&
         std::getline(lines, group)) {
    if (controllers.empty())
      cores = std::min(cores, tightest_quota(mount_point, group));
    else if ((',' + controllers + ',').find(",cpu,") != std::string::npos)
      cores = std::min(cores, tightest_quota(mount_point / "cpu", group));
  }
  return cores == no_limit ? std::nullopt : std::optional(cores);
}

std::uint32_t usable_cores() {
  return std::min(affinity_cores(), cgroup_cores("/proc/self/cgroup", "/sys/fs/cgroup").value_or(no_limit));
}

} // namespace tokenwarp
