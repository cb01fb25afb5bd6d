#pragma once

#include "cli/flags/command.hpp"

namespace tokenwarp::cli {

/// What may stand for a flag's value or an argument. Its placeholder says so: `FILE`, `DIR`, `on|off`.
enum class value_kind : std::uint8_t { nothing, text, file, folder, choice };

/// A flag or an argument, as the manual page and the shells need it.
struct flag_syntax {
  /// "-o" and "--out". An argument has none.
  std::vector<std::string> spellings;
  std::string placeholder;
  std::string help;
  value_kind value = value_kind::nothing;
  std::vector<std::string> choices{};
  bool is_optional = true;
};

struct command_syntax {
  /// The first is the usual one.
  std::vector<std::string> spellings;
  std::string help;
  std::string footer;
  std::vector<flag_syntax> arguments{};
  std::vector<flag_syntax> flags{};
};

/// Leaves out the hidden commands, and adds `--help` to each of the others.
std::vector<command_syntax> syntax_of(const std::vector<command>& commands);

} // namespace tokenwarp::cli
