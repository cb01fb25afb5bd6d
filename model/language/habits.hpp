#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace tokenwarp::language {

/// What the text should have had where a word was not understood.
enum class wanted_word : std::uint8_t {
  declaration,
  clause,
  function,
  value,
  type,
  symbol,
  /// Nothing, after a number.
  unit,
  /// The end of a declaration or clause: of any, or of one kind.
  end,
  end_of_place,
  end_of_arc,
  end_of_delay,
};

/// How this language says what `written` means in other tools; `otherwise` if it is no known habit.
std::string advice_on(wanted_word wanted, std::string_view written, std::string otherwise = {});

} // namespace tokenwarp::language
