#pragma once

#include "model/base/load_limits.hpp"

#include <array>
#include <string_view>

namespace tokenwarp {

/// One of the `load_limits` as users set it.
struct limit_flag {
  std::string_view name;
  std::string_view value_name;
  std::string_view help;
  std::uint32_t load_limits::* value;
  /// The least is 1.
  std::uint32_t most;
};

/// A model travels to other nodes in one message, which is under 2 GiB.
inline constexpr limit_flag file_size_flag{"--max-file-size", "MB", "Of the model, and of the files it reads",
                                           &load_limits::max_file_size_mb, 1024};
inline constexpr limit_flag nesting_flag{"--max-nesting", "N", "Of brackets, operators and blocks",
                                         &load_limits::max_nesting, 10'000};
/// The tables that grow with it are indexed in 32 bits.
inline constexpr limit_flag elements_flag{"--max-elements", "N", "Places, and transitions, in all",
                                          &load_limits::max_elements, 100'000'000};
inline constexpr limit_flag recursion_flag{"--max-recursion", "N", "Depth of functions and modules",
                                           &load_limits::max_recursion, 1'000'000};
/// An instruction counts a value's words in 16 bits.
inline constexpr limit_flag token_size_flag{"--max-token-size", "WORDS", "Numbers in one token",
                                            &load_limits::max_token_size_words, 65'000};
inline constexpr limit_flag unfolding_flag{"--max-unfolding", "N", "Size of an unfolded foreign net",
                                           &load_limits::max_unfolding, 100'000'000};

inline constexpr std::array limit_flags{file_size_flag, nesting_flag,    elements_flag,
                                        recursion_flag, token_size_flag, unfolding_flag};

/// The first limit that is out of its range; null if none is.
constexpr const limit_flag* first_out_of_range(const load_limits& limits) {
  for (const limit_flag& flag : limit_flags)
    if (limits.*flag.value < 1 || limits.*flag.value > flag.most)
      return &flag;
  return nullptr;
}

} // namespace tokenwarp
