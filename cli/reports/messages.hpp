#pragma once

#include <span>
#include <string>
#include <string_view>

namespace tokenwarp::cli {

/// Writes the message and a line end to standard error. It may quote any text of a model.
void tell(std::string_view message);

/// Tells the first few, each after "`kind`: ", and how many more there are.
void tell_some(std::string_view kind, std::span<const std::string> messages);

} // namespace tokenwarp::cli
