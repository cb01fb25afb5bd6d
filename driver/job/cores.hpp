#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

namespace tokenwarp {

/// How many threads this process can keep busy, given its affinity and its control groups. At least 1.
std::uint32_t usable_cores();

/// The tightest CPU quota, in whole cores and at least 1, of the groups that `membership` lists (in the
/// format of /proc/self/cgroup) and their ancestors. Both versions of control groups are understood.
std::optional<std::uint32_t> cgroup_cores(const std::filesystem::path& membership,
                                          const std::filesystem::path& mount_point);

} // namespace tokenwarp
