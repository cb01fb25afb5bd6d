#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace tokenwarp::formats {

/// `name` as a `.tw` identifier: in backticks, unless it is a plain word with no meaning of its own.
std::string spelt(std::string_view name);

/// A file's text for a message: in backticks, on one line, and cut short if it is long.
std::string shown(std::string_view text);

struct name_request {
  /// What the editor shows; may be empty.
  std::string_view name;
  std::string_view id;
};

/// A different name for each request: the editor's, or the id where that is missing or repeated. If that is
/// taken too, or is one of `reserved`, a number is added.
std::vector<std::string> distinct_names(std::span<const name_request> requests,
                                        std::span<const std::string_view> reserved = {});

} // namespace tokenwarp::formats
