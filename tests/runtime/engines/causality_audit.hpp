#pragma once

#include "runtime/measures/trace.hpp"

#include <algorithm>
#include <optional>
#include <span>
#include <unordered_map>
#include <utility>
#include <vector>

namespace tokenwarp {

/// For each unit, how many of its events an event has heard of, itself included (Mattern, Fidge).
using vector_time = std::vector<std::uint32_t>;

/// The vector time of each entry, from the order in which each unit really processed its events and from who
/// sent what. Neither keys nor the order of `trace` play a part. An entry that follows an arrival without a
/// sender, or lies on a cycle, gets an empty one.
inline std::vector<vector_time> stamp_vector_times(std::span<const trace_entry> trace, std::uint32_t units) {
  std::vector<std::vector<std::size_t>> to_do(units);
  for (std::size_t at = 0; at < trace.size(); ++at)
    to_do[index_of(trace[at].unit)].push_back(at);
  for (std::vector<std::size_t>& events : to_do)
    std::ranges::sort(events, std::greater{}, [&](std::size_t at) { return trace[at].sequence; });

  std::vector<vector_time> stamps(trace.size());
  std::vector<vector_time> clocks(units, vector_time(units));
  std::unordered_map<word, std::size_t> stamped_firings;
  for (bool moved = true; std::exchange(moved, false);) {
    for (std::uint32_t unit = 0; unit < units; ++unit) {
      for (vector_time& clock = clocks[unit]; !to_do[unit].empty(); to_do[unit].pop_back()) {
        const std::size_t at = to_do[unit].back();
        if (trace[at].what != phase::arrival) {
          stamped_firings[trace[at].firing_id] = at;
        } else if (const auto sender = stamped_firings.find(trace[at].firing_id);
                   sender != stamped_firings.end()) {
          std::ranges::transform(clock, stamps[sender->second], clock.begin(), std::ranges::max);
        } else {
          break;
        }
        ++clock[unit];
        stamps[at] = clock;
        moved = true;
      }
    }
  }
  return stamps;
}

/// The audit of Knoke et al.: the first entry that has no vector time, or is listed after one of its effects.
inline std::optional<std::size_t> find_causality_violation(std::span<const trace_entry> trace,
                                                           std::uint32_t units) {
  const std::vector<vector_time> stamps = stamp_vector_times(trace, units);
  vector_time heard_of(units);
  for (std::size_t at = 0; at < trace.size(); ++at) {
    const std::uint32_t unit = index_of(trace[at].unit);
    if (stamps[at].empty() || heard_of[unit] >= stamps[at][unit])
      return at;
    std::ranges::transform(heard_of, stamps[at], heard_of.begin(), std::ranges::max);
  }
  return std::nullopt;
}

} // namespace tokenwarp
