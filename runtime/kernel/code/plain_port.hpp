#pragma once

#include "runtime/kernel/state/cells.hpp"

#include <array>

/// The code that plain nets run on. It is flat, because each pointer followed delays a branch that the
/// processor may have guessed wrongly.
namespace tokenwarp {

struct monitor_code;

/// `least <= count <= least + span`: nearly every condition of nearly every net.
struct count_range {
  offset at = 0;
  std::int64_t least = 0;
  word span = ~word{0};

  bool operator==(const count_range&) const = default;

  [[nodiscard]] bool holds(const word* unit) const { return unit[at] - static_cast<word>(least) <= span; }
};

enum class test_kind : std::uint8_t {
  // Its ranges decide.
  exponential_timer,
  fixed_timer,
  immediate,
  general,
};

/// What it takes to examine a transition. Ports have copies.
struct test_code {
  test_kind test = test_kind::general;
  bool has_more_ranges = false;
  offset cell = 0;
  count_range first_range;
  offset bits_at = 0;
  /// A link to prefetch along when a timer is nearly due.
  offset ahead_at = 0;
  word bit = 0;
  word group_mask = 0;
  const transition_code* whole = nullptr;
};

/// A port whose few changes are constants, with no crowd or hub involved.
struct alignas(16) plain_port {
  struct change {
    offset at = 0;
    std::int32_t delta = 0;
  };

  /// False if the port is none of these.
  bool is_usable = false;
  std::uint8_t change_count = 0;
  std::uint8_t check_count = 0;
  std::uint8_t monitor_count = 0;
  std::array<change, 5> changes;
  std::array<const monitor_code*, 2> monitors{};
  std::array<test_code, 5> checks;
};

} // namespace tokenwarp
