#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

namespace tokenwarp {

/// Who must look again when a count changes, for a place with too many watchers to tell them all.
struct watch_list {
  /// It matters to `watcher` whether the count is at least `level`.
  struct threshold {
    std::int64_t level = 0;
    std::uint32_t watcher = 0;

    auto operator<=>(const threshold&) const = default;
  };

  /// Sorted.
  std::vector<threshold> thresholds;
  /// Any change may matter to these.
  std::vector<std::uint32_t> always;

  [[nodiscard]] std::span<const threshold> crossed(std::int64_t before, std::int64_t after) const {
    const auto [low, high] = std::minmax(before, after);
    if (thresholds.empty() || low >= thresholds.back().level || high < thresholds.front().level)
      return {};
    const auto above = [&](std::int64_t count) {
      if (count >= thresholds.back().level)
        return thresholds.end();
      if (count < thresholds.front().level)
        return thresholds.begin();
      return std::ranges::upper_bound(thresholds, count, {}, &threshold::level);
    };
    return {above(low), above(high)};
  }
};

} // namespace tokenwarp
