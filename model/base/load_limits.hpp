#pragma once

#include <cstdint>

namespace tokenwarp {

/// What keeps any input from exhausting the memory, the stack or the user's patience; see docs/limits.md.
/// They decide whether a model is refused, never what it means. `limit_flags` has their ranges.
struct load_limits {
  /// Of the model, and of all its companion files together.
  std::uint32_t max_file_size_mb = 256;
  /// Of brackets, operators and blocks.
  std::uint32_t max_nesting = 256;
  /// Of places, of transitions and of measures, with arrays and modules spelt out.
  std::uint32_t max_elements = 10'000'000;
  /// Of calls within calls, and of instances within instances.
  std::uint32_t max_recursion = 10'000;
  std::uint32_t max_token_size_words = 1024;
  /// Of the places, and of the transitions, that a foreign coloured net becomes.
  std::uint32_t max_unfolding = 1'000'000;

  bool operator==(const load_limits&) const = default;
};

} // namespace tokenwarp
