#include "tests/fuzz/targets/bundle.hpp"

#include <algorithm>

namespace tokenwarp::fuzz {
namespace {

constexpr std::string_view section_mark = "\n@@ ";

/// What comes before `end`. Both leave `rest`.
std::string take_until(std::string_view& rest, std::string_view end) {
  const std::string_view taken = rest.substr(0, rest.find(end));
  rest.remove_prefix(std::min(rest.size(), taken.size() + end.size()));
  return std::string(taken);
}

} // namespace

std::vector<section> split_bundle(std::string_view input) {
  std::vector<section> sections{{{}, take_until(input, section_mark)}};
  while (!input.empty())
    sections.push_back({take_until(input, "\n"), take_until(input, section_mark)});
  return sections;
}

std::string join_bundle(const std::vector<section>& sections) {
  std::string input = sections.front().text;
  for (std::size_t index = 1; index < sections.size(); ++index)
    input.append(section_mark).append(sections[index].title).append("\n").append(sections[index].text);
  return input;
}

} // namespace tokenwarp::fuzz
