#pragma once

#include <string>
#include <string_view>

namespace tokenwarp {

/// "NAME: cannot write: CAUSE; WHAT TO DO", for a value of `errno`.
std::string cannot_write(std::string_view name, int error);

} // namespace tokenwarp
