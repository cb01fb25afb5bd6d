#pragma once

#include "model/base/time.hpp"

#include <cstdint>
#include <string>
#include <string_view>

namespace tokenwarp {

/// The first character of some text.
struct character {
  /// Empty if the first byte starts no valid UTF-8 sequence.
  std::optional<char32_t> code;
  std::size_t bytes = 1;
};

/// `text` is not empty.
character first_character(std::string_view text);

/// Spells out, as `\x1b` or `\u202e`, whatever would steer a terminal instead of being shown: control
/// characters, changes of direction and broken UTF-8. The characters in `kept` are left alone.
std::string printable(std::string_view text, std::string_view kept = {});

/// The terminal columns that printable text takes.
std::size_t display_width(std::string_view text);

/// Six significant digits; an exponent only for the very large and the very small.
std::string rounded(double value);

/// The number that all of `text` spells, if it does.
std::optional<double> finite_number(std::string_view text);

/// "1,234,567".
std::string grouped(std::uint64_t value);

/// "1 unit", "1,200 units".
std::string counted(std::uint64_t count, std::string_view noun);

/// The clock in time units, with every digit and no trailing zero: a double could not hold them all.
std::string exact_time(ticks clock, time_scale scale);

} // namespace tokenwarp
