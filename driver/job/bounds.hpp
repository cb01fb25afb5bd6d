#pragma once

#include <cstdint>

namespace tokenwarp {

// The most that a job may ask for.

inline constexpr std::uint32_t most_workers = 1024;
inline constexpr std::uint32_t most_nodes = 256;
inline constexpr std::uint64_t most_replications = 1'000'000'000;
inline constexpr std::uint32_t highest_token_limit = 2'000'000'000;

} // namespace tokenwarp
