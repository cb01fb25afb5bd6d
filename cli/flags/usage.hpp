#pragma once

#include "cli/flags/command.hpp"

#include <span>

namespace tokenwarp::cli {

/// Throws `model_error`, with what was probably meant, unless `words` are a command followed by its own flags
/// and arguments, or ask for help. `words` lacks the program's name.
void check_usage(const std::vector<command>& commands, std::span<const std::string> words);

} // namespace tokenwarp::cli
