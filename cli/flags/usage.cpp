#include "cli/flags/usage.hpp"

#include "cli/flags/syntax.hpp"
#include "model/base/errors.hpp"
#include "model/base/suggestion.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <filesystem>

namespace tokenwarp::cli {
namespace {

/// What other programs call it, and what this one does.
constexpr auto other_names =
    std::to_array<std::pair<std::string_view, std::string_view>>({{"simulate", "run"},
                                                                  {"sim", "run"},
                                                                  {"validate", "check"},
                                                                  {"lint", "check"},
                                                                  {"export", "convert"},
                                                                  {"import", "convert"},
                                                                  {"plot", "draw"},
                                                                  {"jobs", "status"},
                                                                  {"help", "--help"},
                                                                  {"version", "--version"},
                                                                  {"-v", "--version"},
                                                                  {"-V", "--version"},
                                                                  {"--time", "--until"},
                                                                  {"-t", "--until"},
                                                                  {"--horizon", "--until"},
                                                                  {"--duration", "--until"},
                                                                  {"--threads", "--workers"},
                                                                  {"--cores", "--workers"},
                                                                  {"--jobs", "--workers"},
                                                                  {"-j", "--workers"},
                                                                  {"--param", "--set"},
                                                                  {"-p", "--set"},
                                                                  {"-D", "--set"},
                                                                  {"--runs", "--replications"},
                                                                  {"--output", "--out"},
                                                                  {"--format", "--to"},
                                                                  {"--port", "--listen"},
                                                                  {"--host", "--cluster"},
                                                                  {"--join", "--cluster"},
                                                                  {"--cluster", "--join"}});

/// "did you mean ...?" for one of the `known`, or "".
std::string nearest_of(const std::vector<std::string>& known, const std::string& wrong) {
  for (const auto& [other, ours] : other_names)
    if (other == wrong && std::ranges::count(known, ours) > 0)
      return fmt::format("did you mean `{}`?", ours);
  suggestion nearest(wrong);
  for (const std::string& name : known)
    nearest.consider(name);
  for (const std::string& name : known)
    if (nearest.hint().empty() && wrong.size() > 3 && name.starts_with(wrong))
      return fmt::format("did you mean `{}`?", name);
  return nearest.hint();
}

const flag_syntax* flag_spelt(const command_syntax& chosen, const std::string& spelling) {
  const auto found = std::ranges::find_if(chosen.flags, [&](const flag_syntax& each) {
    return std::ranges::count(each.spellings, spelling) > 0;
  });
  return found == chosen.flags.end() ? nullptr : &*found;
}

const command_syntax* command_spelt(const std::vector<command_syntax>& all, const std::string& spelling) {
  const auto found = std::ranges::find_if(
      all, [&](const command_syntax& each) { return std::ranges::count(each.spellings, spelling) > 0; });
  return found == all.end() ? nullptr : &*found;
}

std::string command_advice(const std::vector<command_syntax>& all, std::span<const std::string> words) {
  const std::string& wrong = words.front();
  if (std::error_code missing; std::filesystem::is_regular_file(wrong, missing))
    return fmt::format("to simulate it, write `tokenwarp run {}`", wrong);
  for (const std::string& word : words) {
    if (command_spelt(all, word) != nullptr && wrong == "help")
      return fmt::format("did you mean `tokenwarp {} --help`?", word);
    if (command_spelt(all, word) != nullptr && wrong.starts_with('-'))
      return fmt::format("flags come after `{}`", word);
  }
  std::vector<std::string> known = {"--help", "--version"};
  for (const command_syntax& each : all)
    known.push_back(each.spellings.front());
  const std::string hint = nearest_of(known, wrong);
  return hint.empty() ? "start with `run` or `check`, or see `tokenwarp --help`" : hint;
}

/// Empty if there is none.
std::string flag_advice(const std::vector<command_syntax>& all, const command_syntax& chosen,
                        const std::string& wrong) {
  const std::string& name = chosen.spellings.front();
  if ((wrong == "-o" || wrong == "--out" || wrong == "--output") && flag_spelt(chosen, "-o") == nullptr) {
    if (name == "convert")
      return "name the new file after the model";
    if (!chosen.arguments.empty() && chosen.arguments.front().placeholder == "MODEL")
      return "the result goes to standard output, so add `> FILE`";
  }
  std::vector<std::string> known;
  for (const flag_syntax& each : chosen.flags)
    known.insert(known.end(), each.spellings.begin(), each.spellings.end());
  std::vector<std::string> owners;
  for (const command_syntax& each : all)
    if (flag_spelt(each, wrong) != nullptr)
      owners.push_back(each.spellings.front());
  const std::string hint = nearest_of(known, wrong);
  return !hint.empty() || owners.empty() ? hint
                                         : fmt::format("it belongs to `{}`", fmt::join(owners, "`, `"));
}

/// The flags whose value `word` looks like, the likeliest first.
std::vector<std::string> flags_that_take(const std::string& word) {
  if (word.find('=') != std::string::npos)
    return {word.find_first_of(",:") == std::string::npos ? "--set" : "--vary", "--set"};
  if (word.find_first_not_of("0123456789.e") == std::string::npos)
    return {"--until", "--steps"};
  if (word.find(':') != std::string::npos)
    return {"--join", "--listen", "--cluster"};
  return {"-o"};
}

/// For an argument too many. Empty if there is none.
std::string argument_advice(const command_syntax& chosen, const std::string& excess) {
  if (excess == "=")
    return "write NAME=VALUE without spaces, or in quotes";
  for (const std::string& flag : flags_that_take(excess))
    if (!excess.empty() && flag_spelt(chosen, flag) != nullptr)
      return fmt::format("did you mean `{} {}`?", flag, excess);
  return "";
}

void check_words(const std::vector<command_syntax>& all, const command_syntax& chosen,
                 std::span<const std::string> words) {
  const std::string& name = chosen.spellings.front();
  const auto refuse = [&](const std::string& fault, const std::string& advice) {
    throw model_error(fault + "; " +
                      (advice.empty() ? fmt::format("see `tokenwarp {} --help`", name) : advice));
  };
  std::size_t arguments = 0;
  for (std::size_t at = 0; at < words.size(); ++at) {
    const std::string& word = words[at];
    if (word.size() < 2 || word[0] != '-' || std::isdigit(static_cast<unsigned char>(word[1])) != 0) {
      if (++arguments > chosen.arguments.size())
        refuse(fmt::format("`{}` does not expect `{}`", name, word), argument_advice(chosen, word));
      continue;
    }
    // A value may be joined to its flag: --until=5, -ofile.svg.
    const bool is_short = flag_spelt(chosen, word.substr(0, 2)) != nullptr;
    const std::string spelling = word.substr(0, is_short ? 2 : word.find('='));
    const flag_syntax* found = flag_spelt(chosen, spelling);
    if (found == nullptr)
      refuse(fmt::format("`{}` has no flag `{}`", name, spelling), flag_advice(all, chosen, spelling));
    else if (found->value == value_kind::nothing && spelling != word)
      refuse(fmt::format("{} takes no value", spelling), "give it alone, or leave it out");
    else if (found->value != value_kind::nothing && spelling == word) {
      ++at;
      if (at == words.size() || flag_spelt(chosen, words[at]) != nullptr)
        refuse(fmt::format("{} needs a value", spelling),
               fmt::format("write `{} {}`", spelling, found->placeholder));
    }
  }
}

} // namespace

void check_usage(const std::vector<command>& commands, std::span<const std::string> words) {
  if (words.empty() || words.front() == "--version" ||
      std::ranges::any_of(
          words, [](const std::string& word) { return word == "--help" || word == "-h" || word == "--"; }))
    return;
  const std::vector<command_syntax> all = syntax_of(commands);
  if (const command_syntax* chosen = command_spelt(all, words.front()))
    check_words(all, *chosen, words.subspan(1));
  else if (std::ranges::count(commands, words.front(), &command::name) == 0)
    throw model_error(fmt::format("`{}` is not a command; {}", words.front(), command_advice(all, words)));
}

} // namespace tokenwarp::cli
