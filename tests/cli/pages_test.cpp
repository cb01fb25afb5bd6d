#include "tests/cli/program.hpp"

#include <glob.h>

#include <fstream>
#include <regex>
#include <set>

namespace tokenwarp::cli {
namespace {

using testing::HasSubstr;

const std::filesystem::path project_folder = TOKENWARP_SOURCE_DIR;

std::vector<std::string> every_page() {
  std::vector<std::string> pages = {"README.md"};
  for (const auto& entry : std::filesystem::directory_iterator(project_folder / "docs"))
    if (entry.path().extension() == ".md")
      pages.push_back("docs/" + entry.path().filename().string());
  std::ranges::sort(pages);
  return pages;
}

struct page_line {
  std::string text;
  /// The code blocks are numbered from 1.
  int block = 0;
};

std::vector<page_line> lines_of_page(const std::filesystem::path& page) {
  std::vector<page_line> lines;
  std::ifstream in(project_folder / page);
  int fences = 0;
  for (std::string line; std::getline(in, line);) {
    if (line.starts_with("```"))
      ++fences;
    else
      lines.push_back({line, fences % 2 == 0 ? 0 : (fences + 1) / 2});
  }
  return lines;
}

/// The first group of each match.
std::vector<std::string> matches_in(const std::string& text, const std::regex& pattern) {
  return {std::sregex_token_iterator(text.begin(), text.end(), pattern, 1), std::sregex_token_iterator()};
}

struct shown_command {
  std::string command;
  /// Only one after "$ " shows what it prints.
  std::optional<std::vector<std::string>> output{};
};

std::vector<shown_command> commands_in(const std::string& page) {
  std::vector<shown_command> commands;
  int console = 0;
  for (const auto& [text, block] : lines_of_page(page)) {
    if (block == 0)
      continue;
    if (text.starts_with("$ ")) {
      commands.push_back({text.substr(2), std::vector<std::string>{}});
      console = block;
    } else if (block == console) {
      commands.back().output->push_back(text);
    } else if (text.starts_with("tokenwarp ") || text.starts_with("scripts/run ")) {
      commands.push_back({text.substr(0, text.find(" #"))});
    }
  }
  return commands;
}

/// It names a model of the project, and needs no cluster.
bool can_run_here(const std::string& command) {
  return std::regex_search(command, std::regex(" (examples|bench)/")) &&
         command.find("--cluster") == std::string::npos;
}

/// Drops what varies from run to run.
std::vector<std::string> without_timings(std::vector<std::string> lines) {
  std::erase_if(lines, [](const std::string& line) {
    return line.find("simulated in") != std::string::npos || line.find("_seconds") != std::string::npos;
  });
  return lines;
}

/// As GitHub makes them of the headings.
std::set<std::string> anchors_of(const std::filesystem::path& page) {
  std::set<std::string> anchors;
  for (const auto& [text, block] : lines_of_page(page)) {
    if (block != 0 || !text.starts_with('#'))
      continue;
    std::string anchor;
    for (const unsigned char letter : text.substr(text.find(' ') + 1))
      if (std::isalnum(letter) != 0 || letter == '_' || letter == '-' || letter == ' ')
        anchor += static_cast<char>(letter == ' ' ? '-' : std::tolower(letter));
    anchors.insert(anchor);
  }
  return anchors;
}

/// A pattern needs one match, and the name of a source file may lack its extension.
bool is_in_project(const std::string& path) {
  glob_t found{};
  const int missing = ::glob((project_folder / (path + "{,.?pp}")).c_str(), GLOB_BRACE, nullptr, &found);
  ::globfree(&found);
  return missing == 0;
}

class each_page : public program, public testing::WithParamInterface<std::string> {};

TEST_P(each_page, shows_commands_that_work_and_what_they_really_print) {
  write("scripts/run", R"(exec tokenwarp "$@")");
  std::filesystem::permissions(path_of("scripts/run"), std::filesystem::perms::owner_all);
  for (const auto& [command, output] : commands_in(GetParam())) {
    if (!output && !can_run_here(command))
      continue;
    const finished done = shell("set -o pipefail; " + command);
    EXPECT_EQ(done.exit_code, 0) << command << "\n" << done.err;
    if (output) {
      EXPECT_EQ(without_timings(lines_of(done.out)), without_timings(*output)) << command;
    }
  }
}

TEST_P(each_page, gives_the_other_commands_only_flags_that_they_have) {
  const std::regex named("^tokenwarp ([a-z]+)");
  const std::regex flag(" (--[a-z-]+)");
  for (const auto& [command, output] : commands_in(GetParam())) {
    if (output || can_run_here(command))
      continue;
    for (const std::string& name : matches_in(command, named)) {
      const std::string help = tokenwarp(name + " --help").out;
      EXPECT_THAT(help, HasSubstr("Usage: tokenwarp " + name)) << command;
      for (const std::string& given : matches_in(command.substr(0, command.find('|')), flag))
        EXPECT_THAT(help, testing::ContainsRegex(given + "[ ,\n]")) << command;
    }
  }
}

TEST_P(each_page, links_to_files_and_headings_that_exist) {
  const std::filesystem::path page = GetParam();
  const std::regex link(R"(\]\(([^):]+)\))");
  for (const auto& [text, block] : lines_of_page(page)) {
    for (const std::string& target : block == 0 ? matches_in(text, link) : std::vector<std::string>{}) {
      const std::size_t mark = target.find('#');
      const std::filesystem::path file = mark == 0 ? page : page.parent_path() / target.substr(0, mark);
      EXPECT_TRUE(std::filesystem::exists(project_folder / file)) << target;
      if (mark != std::string::npos) {
        EXPECT_TRUE(anchors_of(file).contains(target.substr(mark + 1))) << target;
      }
    }
  }
}

TEST_P(each_page, names_paths_that_exist) {
  const std::regex word(R"((?:^|[ `])([\w.]+/[\w.*/-]*[\w*/]))");
  for (const auto& [text, block] : lines_of_page(GetParam())) {
    for (const std::string& path : matches_in(text, word)) {
      const std::string top = path.substr(0, path.find('/'));
      if (top != "." && top != ".." && !top.starts_with("build") &&
          std::filesystem::is_directory(project_folder / top)) {
        EXPECT_TRUE(is_in_project(path)) << path;
      }
    }
  }
}

TEST_P(each_page, is_listed_in_the_readme) {
  if (GetParam() != "README.md") {
    EXPECT_THAT(read("README.md"), HasSubstr("](" + GetParam() + ")"));
  }
}

INSTANTIATE_TEST_SUITE_P(documentation, each_page, testing::ValuesIn(every_page()), [](const auto& page) {
  return std::regex_replace(std::filesystem::path(page.param).stem().string(), std::regex("-"), "_");
});

TEST(pages, are_read_for_their_commands_headings_and_paths) {
  const std::vector<shown_command> tutorial = commands_in("docs/tutorial.md");
  EXPECT_GE(
      std::ranges::count_if(tutorial, [](const shown_command& each) { return each.output.has_value(); }), 5);
  const std::vector<shown_command> exports = commands_in("docs/exports.md");
  EXPECT_GE(std::ranges::count_if(exports, can_run_here, &shown_command::command), 7);
  EXPECT_TRUE(anchors_of("docs/commands.md").contains("analyse-and-solve"));
  EXPECT_TRUE(is_in_project("cli/main"));
  EXPECT_FALSE(is_in_project("cli/absent"));
}

} // namespace
} // namespace tokenwarp::cli
