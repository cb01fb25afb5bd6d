#include "model/net/net.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tokenwarp {

std::string net::where(source_location location) const {
  if (location.file >= sources.size())
    return fmt::format("{}:{}:{}", name, location.line, location.column);
  const source_file& file = sources[location.file];
  if (file.origins.empty())
    return fmt::format("{}:{}:{}", file.name, location.line, location.column);

  const line_origin& origin =
      file.origins[std::clamp<std::size_t>(location.line, 1, file.origins.size()) - 1];
  std::string text = file.name;
  if (origin.line != 0)
    text += fmt::format(":{}", origin.line);
  if (!origin.element.empty())
    text += ": " + origin.element;
  return text;
}

std::string net::describe_binding(const rule& r, const word* frame, const term_store& store,
                                  std::size_t most_bytes) const {
  std::string text;
  for (const variable& shown : r.variables) {
    if (!text.empty())
      text += ", ";
    std::string value = types.describe(shown.type, frame + shown.at, store);
    // At a space, so that no number or character is cut in two.
    if (const std::size_t space = value.find(' ', most_bytes); space != std::string::npos)
      value.replace(space + 1, std::string::npos, "...");
    text += shown.name + " = " + value;
  }
  return text;
}

} // namespace tokenwarp
