#pragma once

#include <cstdint>

namespace tokenwarp {

// What a coordinator takes unless it is told otherwise; docs/limits.md lists them.

inline constexpr std::uint32_t default_max_message_mb = 256;
inline constexpr std::uint32_t default_max_jobs = 10'000;
inline constexpr std::uint32_t default_max_losses = 10;

inline constexpr std::uint64_t message_bytes_per_mb = std::uint64_t{1} << 20;
/// Leaves room below Protocol Buffers' limit for what the coordinator adds to a job.
inline constexpr std::uint32_t highest_max_message_mb = 2000;

} // namespace tokenwarp
