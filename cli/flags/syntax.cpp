#include "cli/flags/syntax.hpp"

#include <absl/strings/str_split.h>

namespace tokenwarp::cli {
namespace {

bool is_argument(const flag& declared) {
  return declared.kind == flag_kind::argument || declared.kind == flag_kind::optional_argument;
}

value_kind value_kind_of(std::string_view placeholder) {
  if (placeholder.empty())
    return value_kind::nothing;
  if (placeholder.starts_with("FILE") || placeholder == "MODEL" || placeholder == "OUT")
    return value_kind::file;
  if (placeholder == "DIR")
    return value_kind::folder;
  return placeholder.find('|') == std::string_view::npos ? value_kind::text : value_kind::choice;
}

flag_syntax syntax_of_flag(const flag& declared) {
  flag_syntax made{.spellings = absl::StrSplit(declared.name, ',',
                                               [](absl::string_view name) { return name.front() == '-'; }),
                   .placeholder = declared.value_name,
                   .help = declared.help,
                   .is_optional = declared.kind != flag_kind::argument};
  if (is_argument(declared) && made.placeholder.empty())
    made.placeholder = declared.name;
  made.value = value_kind_of(made.placeholder);
  if (made.value != value_kind::choice)
    return made;
  // In `T|auto`, the capital stands for any value.
  made.choices =
      absl::StrSplit(made.placeholder, '|', [](absl::string_view word) { return word.front() >= 'a'; });
  return made;
}

} // namespace

std::vector<command_syntax> syntax_of(const std::vector<command>& commands) {
  std::vector<command_syntax> all;
  for (const command& declared : commands) {
    if (declared.help.empty())
      continue;
    command_syntax made{{declared.name}, declared.help, declared.footer};
    if (!declared.alias.empty())
      made.spellings.push_back(declared.alias);
    for (const flag& each : declared.flags) {
      flag_syntax found = syntax_of_flag(each);
      if (!found.spellings.empty())
        made.flags.push_back(found);
      // One named "DIR,--keys" is both.
      found.spellings.clear();
      if (is_argument(each))
        made.arguments.push_back(std::move(found));
    }
    made.flags.push_back({{"-h", "--help"}, "", "Print the flags and exit"});
    all.push_back(std::move(made));
  }
  return all;
}

} // namespace tokenwarp::cli
