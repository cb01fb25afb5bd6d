#pragma once

#include "model/base/load_limits.hpp"

#include <string_view>

namespace tokenwarp::formats {

/// Throws `model_error` if `bytes` pass the limit. `subject` is what has them, with its verb.
void check_file_size(std::string_view file, std::uint64_t bytes, const load_limits& limits,
                     std::string_view subject = "the file is");

} // namespace tokenwarp::formats
