#pragma once

#include "cli/flags/syntax.hpp"

namespace tokenwarp::cli {

/// Each script can be sourced, or put where its shell looks for completions.
std::string bash_completion(const std::vector<command_syntax>& commands);
std::string zsh_completion(const std::vector<command_syntax>& commands);
std::string fish_completion(const std::vector<command_syntax>& commands);

} // namespace tokenwarp::cli
