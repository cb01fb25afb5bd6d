#include "cli/exports/markup.hpp"

#include "driver/report/text.hpp"

#include <algorithm>

namespace tokenwarp::cli {

std::string markup_text(std::string_view text) {
  const auto is_plain = [](char letter) { return letter >= ' ' && letter <= '~'; };
  const std::string shown = std::ranges::all_of(text, is_plain) ? std::string(text) : printable(text, "\n\t");
  std::string escaped;
  escaped.reserve(shown.size());
  for (const char letter : shown) {
    switch (letter) {
    case '&':
      escaped += "&amp;";
      break;
    case '<':
      escaped += "&lt;";
      break;
    case '>':
      escaped += "&gt;";
      break;
    case '"':
      escaped += "&quot;";
      break;
    case '\n':
      escaped += "&#10;";
      break;
    case '\t':
      escaped += "&#9;";
      break;
    default:
      escaped += letter;
      // Valid UTF-8, but not XML.
      if (!is_plain(letter) && (escaped.ends_with("\uFFFE") || escaped.ends_with("\uFFFF")))
        escaped.replace(escaped.size() - 3, 3, "\uFFFD");
    }
  }
  return escaped;
}

} // namespace tokenwarp::cli
