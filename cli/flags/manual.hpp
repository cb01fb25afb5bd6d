#pragma once

#include "cli/flags/syntax.hpp"

namespace tokenwarp::cli {

/// tokenwarp(1), in roff.
std::string manual_page(const std::vector<command_syntax>& commands);

} // namespace tokenwarp::cli
