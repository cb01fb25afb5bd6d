#include "library/internals.hpp"

#include <fmt/core.h>

#include <cmath>

namespace tokenwarp::v1 {

expression::expression(double number) : text_(fmt::format("{}", number)) {
  if (!std::isfinite(number))
    throw model_error(fmt::format("{} is no value of a model; give a finite number", number));
  // Without a point it would be an `int`.
  if (text_.find_first_of(".e") == std::string::npos)
    text_ += ".0";
}

std::string quoted_name(std::string_view name) {
  // `spelt` would mend such a name, and two of them could become one.
  if (name.empty() || formats::one_line(name) != name)
    throw model_error(
        fmt::format("`{}` cannot be a name; give UTF-8 text with no control character, and no space "
                    "at either end",
                    printable(name)));
  return formats::spelt(name);
}

std::string quoted_string(std::string_view text) {
  std::string quoted = "\"";
  for (std::string_view rest = text; !rest.empty();) {
    const auto [code, bytes] = first_character(rest);
    if (code == U'\n')
      quoted += "\\n";
    else if (code == U'\t')
      quoted += "\\t";
    else if (!code || *code < U' ' || *code == U'\x7f')
      throw model_error(
          fmt::format("`{}` cannot be a string; give UTF-8 text with no control character but tabs "
                      "and line feeds",
                      printable(text)));
    else
      quoted.append(*code == U'"' || *code == U'\\' ? "\\" : "").append(rest.substr(0, bytes));
    rest.remove_prefix(bytes);
  }
  return quoted + '"';
}

} // namespace tokenwarp::v1
