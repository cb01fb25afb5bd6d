#include "model/base/suggestion.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <tuple>
#include <vector>

namespace tokenwarp {
namespace {

constexpr std::size_t longest_compared_name = 64;

/// Edits from one to the other, where a swap of neighbours is one and a change of case is none.
std::size_t edit_distance(std::string_view from, std::string_view to) {
  const auto same = [&](std::size_t i, std::size_t j) {
    return std::tolower(static_cast<unsigned char>(from[i - 1])) ==
           std::tolower(static_cast<unsigned char>(to[j - 1]));
  };
  const std::size_t row = to.size() + 1;
  std::vector<std::size_t> table((from.size() + 1) * row);
  for (std::size_t i = 0; i <= from.size(); ++i)
    for (std::size_t j = 0; j <= to.size(); ++j) {
      const std::size_t here = (i * row) + j;
      if (i == 0 || j == 0) {
        table[here] = i + j;
        continue;
      }
      table[here] = std::min(
          {table[here - row] + 1, table[here - 1] + 1, table[here - row - 1] + (same(i, j) ? 0 : 1)});
      if (i > 1 && j > 1 && same(i, j - 1) && same(i - 1, j))
        table[here] = std::min(table[here], table[here - (2 * row) - 2] + 1);
    }
  return table.back();
}

} // namespace

void suggestion::consider(std::string_view candidate) {
  const std::size_t tolerance = std::min<std::size_t>((wrong_.size() + 1) / 3, 3);
  if (wrong_.size() > longest_compared_name || candidate.size() > wrong_.size() + tolerance ||
      wrong_.size() > candidate.size() + tolerance)
    return;
  const std::size_t distance = edit_distance(wrong_, candidate);
  if (distance <= tolerance &&
      (best_.empty() || std::tie(distance, candidate) < std::tie(distance_, best_))) {
    best_ = candidate;
    distance_ = distance;
  }
}

std::string suggestion::hint() const {
  return best_.empty() ? "" : fmt::format("did you mean `{}`?", best_);
}

} // namespace tokenwarp
