#include "cli/flags/completion.hpp"
#include "cli/commands/commands.hpp"
#include "cli/settings/choices.hpp"
#include "cli/system/output.hpp"

#include <array>

namespace tokenwarp::cli {
namespace {

constexpr const char* completion_examples = R"(An installed tokenwarp needs none of this. For another:
  source <(tokenwarp completion bash)
  source <(tokenwarp completion zsh)
  tokenwarp completion fish | source)";

constexpr std::array completion_scripts = {bash_completion, zsh_completion, fish_completion};

} // namespace

command completion_command(const std::vector<command>& all) {
  command made{"completion", "Print the script that completes commands in a shell", completion_examples};
  auto& shell = made.carries_out<std::size_t>([&all](std::size_t chosen) {
    output out;
    (out << completion_scripts.at(chosen)(syntax_of(all))).finish();
  });
  made.flags.push_back(
      {flag_kind::argument, "SHELL", "bash|zsh|fish", "The shell",
       [&shell](const std::string& text) { shell = position_among(text, {"bash", "zsh", "fish"}); }});
  return made;
}

} // namespace tokenwarp::cli
