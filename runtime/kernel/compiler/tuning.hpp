#pragma once

#include "runtime/kernel/settings.hpp"

#include <cstdint>

namespace tokenwarp {

/// The sizes from which each short cut is taken.
struct tuning {
  static constexpr std::uint32_t out_of_reach = ~std::uint32_t{0};

  /// Transitions are specialised by their form.
  bool specialises = true;
  /// A count with more watchers in one unit is crowded, and one with more reading units gets a hub.
  std::uint32_t few_watchers = 16;
  std::uint32_t few_readers = 16;
  /// A store with more tokens is indexed.
  std::uint32_t few_tokens = 16;
  std::uint32_t few_guarded_tokens = 6;
  /// A group with more rivals has a tree of bits.
  std::uint32_t few_rivals = 64;
  std::uint32_t least_garbage = 4096;

  static tuning of(short_cuts cuts) {
    if (cuts == short_cuts::none)
      return {false, out_of_reach, out_of_reach, out_of_reach, out_of_reach, 64, out_of_reach};
    return cuts == short_cuts::eager ? tuning{true, 1, 0, 1, 1, 1, 1} : tuning{};
  }
};

} // namespace tokenwarp
