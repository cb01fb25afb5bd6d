#include "cli/flags/completion.hpp"

#include <absl/strings/str_join.h>
#include <absl/strings/str_replace.h>
#include <fmt/core.h>

namespace tokenwarp::cli {
namespace {

constexpr const char* bash_script = R"(# Completes tokenwarp in bash. From `tokenwarp completion bash`.
_tokenwarp() {
  local word=$2 before=$3 offer=
  # Bash splits --flag=value into three words.
  if [[ $before == = ]]; then
    before=${COMP_WORDS[COMP_CWORD - 2]}
  fi
  if ((COMP_CWORD == 1)); then
    offer='@COMMANDS@ --help --version'
  else
    case ${COMP_WORDS[1]} in
@CASES@    esac
  fi
  mapfile -t COMPREPLY < <(compgen -W "$offer" -- "$word")
}
complete -F _tokenwarp tokenwarp
)";

constexpr const char* zsh_script = R"(#compdef tokenwarp
# Completes tokenwarp in zsh. From `tokenwarp completion zsh`.
_tokenwarp() {
  local -a subcommands=(
@COMMANDS@  )
  if ((CURRENT == 2)); then
    _arguments '--help[List the commands]' '--version[Print the version]' \
      '1:command:{_describe command subcommands}'
    return
  fi
  shift words
  ((CURRENT--))
  case $words[1] in
@CASES@  esac
}
if [[ $funcstack[1] == _tokenwarp ]]; then _tokenwarp "$@"; else compdef _tokenwarp tokenwarp; fi
)";

constexpr const char* fish_preamble = R"(# Completes tokenwarp in fish. From `tokenwarp completion fish`.
function __tokenwarp_is
    set -l words (commandline -opc)
    contains -- "$words[2]" $argv
end
complete -c tokenwarp -f
complete -c tokenwarp -n __fish_use_subcommand -l help -d 'List the commands'
complete -c tokenwarp -n __fish_use_subcommand -l version -d 'Print the version'
)";

std::string bash_action(const flag_syntax& flag) {
  switch (flag.value) {
  case value_kind::file:
    return "compopt -o default";
  case value_kind::folder:
    return "compopt -o dirnames";
  case value_kind::choice:
    return fmt::format("offer='{}'", absl::StrJoin(flag.choices, " "));
  default:
    return ":";
  }
}

std::string bash_case(const command_syntax& command) {
  std::string text =
      fmt::format("      {})\n        case $before:$word in\n", absl::StrJoin(command.spellings, " | "));
  std::vector<std::string> spellings;
  for (const flag_syntax& flag : command.flags) {
    spellings.insert(spellings.end(), flag.spellings.begin(), flag.spellings.end());
    if (flag.value != value_kind::nothing)
      text +=
          fmt::format("          {}:*) {} ;;\n", absl::StrJoin(flag.spellings, ":* | "), bash_action(flag));
  }
  text += fmt::format("          *:-*) offer='{}' ;;\n", absl::StrJoin(spellings, " "));
  // The arguments of one command are all of one kind.
  if (!command.arguments.empty())
    text += fmt::format("          *) {} ;;\n", bash_action(command.arguments.front()));
  return text + "        esac\n        ;;\n";
}

/// For use between single quotes, in a specification of `_arguments`.
std::string zsh_escaped(const std::string& text) {
  return absl::StrReplaceAll(text,
                             {{"'", R"('\'')"}, {"\\", "\\\\"}, {":", "\\:"}, {"[", "\\["}, {"]", "\\]"}});
}

std::string zsh_value(const flag_syntax& flag) {
  const std::string prompt = ":" + zsh_escaped(flag.placeholder);
  switch (flag.value) {
  case value_kind::nothing:
    return "";
  case value_kind::file:
    return prompt + ":_files";
  case value_kind::folder:
    return prompt + ":_files -/";
  case value_kind::choice:
    return fmt::format("{}:({})", prompt, absl::StrJoin(flag.choices, " "));
  default:
    return prompt + ": ";
  }
}

std::string zsh_case(const command_syntax& command) {
  std::string text = fmt::format("    {})\n      _arguments", absl::StrJoin(command.spellings, " | "));
  for (const flag_syntax& flag : command.flags)
    for (const std::string& spelling : flag.spellings)
      text += fmt::format(" \\\n        '*{}{}[{}]{}'", spelling,
                          flag.value != value_kind::nothing && spelling.starts_with("--") ? "=" : "",
                          zsh_escaped(flag.help), zsh_value(flag));
  for (const flag_syntax& argument : command.arguments)
    text += fmt::format(" \\\n        '{}{}'", argument.is_optional ? ":" : "", zsh_value(argument));
  return text + "\n      ;;\n";
}

std::string fish_quoted(const std::string& text) {
  return "'" + absl::StrReplaceAll(text, {{"\\", "\\\\"}, {"'", "\\'"}}) + "'";
}

std::string fish_options(const flag_syntax& flag) {
  std::string text;
  for (const std::string& spelling : flag.spellings)
    text += spelling.starts_with("--") ? " -l " + spelling.substr(2) : " -s " + spelling.substr(1);
  if (!flag.spellings.empty() && flag.value != value_kind::nothing)
    text += flag.value == value_kind::file ? " -r" : " -x";
  if (flag.value == value_kind::file)
    text += " -F";
  else if (flag.value == value_kind::folder)
    text += " -a '(__fish_complete_directories (commandline -ct))'";
  else if (flag.value == value_kind::choice)
    text += " -a " + fish_quoted(absl::StrJoin(flag.choices, " "));
  return text + " -d " + fish_quoted(flag.help);
}

} // namespace

std::string bash_completion(const std::vector<command_syntax>& commands) {
  std::vector<std::string> names;
  std::string cases;
  for (const command_syntax& command : commands) {
    names.push_back(command.spellings.front());
    cases += bash_case(command);
  }
  return absl::StrReplaceAll(bash_script, {{"@COMMANDS@", absl::StrJoin(names, " ")}, {"@CASES@", cases}});
}

std::string zsh_completion(const std::vector<command_syntax>& commands) {
  std::string names;
  std::string cases;
  for (const command_syntax& command : commands) {
    names += fmt::format("    '{}:{}'\n", command.spellings.front(), zsh_escaped(command.help));
    cases += zsh_case(command);
  }
  return absl::StrReplaceAll(zsh_script, {{"@COMMANDS@", names}, {"@CASES@", cases}});
}

std::string fish_completion(const std::vector<command_syntax>& commands) {
  std::string text = fish_preamble;
  for (const command_syntax& command : commands) {
    text += fmt::format("\ncomplete -c tokenwarp -n __fish_use_subcommand -a {} -d {}\n",
                        command.spellings.front(), fish_quoted(command.help));
    for (const auto* list : {&command.arguments, &command.flags})
      for (const flag_syntax& flag : *list)
        text += fmt::format("complete -c tokenwarp -n '__tokenwarp_is {}'{}\n",
                            absl::StrJoin(command.spellings, " "), fish_options(flag));
  }
  return text;
}

} // namespace tokenwarp::cli
