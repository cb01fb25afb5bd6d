#pragma once

#include <string>
#include <string_view>

namespace tokenwarp {

/// "NAME: cannot write: CAUSE; WHAT TO DO", for a value of `errno`.
std::string cannot_write(std::string_view name, int error);

/// "PATH: no such file; WHAT TO DO". It looks for the file that was meant.
std::string no_such_file(const std::string& path);

} // namespace tokenwarp
