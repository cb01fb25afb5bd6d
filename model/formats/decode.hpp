#pragma once

#include <string>
#include <string_view>

namespace tokenwarp::formats {

struct decoded_text {
  /// Valid UTF-8 without a byte-order mark, in which every line ends in `\n` alone.
  std::string text;
  /// What was assumed, if the file does not show its encoding.
  std::string note;
};

/// The one way in for every text file. Throws `model_error` for a file that is empty or not text.
decoded_text decode_text(std::string_view file, std::string_view bytes);

/// `text` as valid UTF-8 on one line: trimmed, with one space for each run of control codes and the spaces
/// around it.
std::string one_line(std::string_view text);

std::string lower_case(std::string_view text);

/// Without the ASCII white space at both ends.
std::string_view trimmed(std::string_view text);

} // namespace tokenwarp::formats
