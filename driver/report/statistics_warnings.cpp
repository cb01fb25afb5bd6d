#include "driver/report/statistics_warnings.hpp"

#include "driver/report/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tokenwarp {
namespace {

constexpr std::size_t most_names_in_a_note = 8;

} // namespace

std::string some_names(std::span<const std::string> names) {
  const std::size_t shown = std::min(names.size(), most_names_in_a_note);
  const std::string first = fmt::format("`{}`", fmt::join(names.first(shown), "`, `"));
  return shown == names.size() ? first : fmt::format("{} and {} more", first, grouped(names.size() - shown));
}

std::vector<std::string> statistics_warnings(const net& model, const run_result& result) {
  std::vector<std::string> warnings;
  std::vector<std::string> growing;
  growing.reserve(result.growing.size());
  for (const place_id where : result.growing)
    growing.emplace_back(model.name_of(model[where].name));
  if (!growing.empty())
    warnings.push_back(
        fmt::format("{} {} without bound: tokens come faster than they leave, so the net has no "
                    "steady state and the means depend on the horizon",
                    some_names(growing), growing.size() == 1 ? "grows" : "grow"));
  else if (result.is_still_warming)
    warnings.emplace_back(
        "the warm-up is not over in the first half of the run, so the values may be biased; run longer");
  if (result.reason == end_reason::unstable)
    return warnings;
  if (result.reason == end_reason::limit)
    warnings.push_back(fmt::format("the run has reached its default limit before the precision; {}",
                                   result.replications > 1 ? "to go further, ask for more --replications"
                                                           : "to go further, give a late --until"));
  if (!result.imprecise.empty())
    warnings.push_back(fmt::format("{} did not reach the precision", some_names(result.imprecise)));
  return warnings;
}

std::string ignored_note(const run_result& result) {
  return "note: --precision ignores what is 0 or can have no interval: " + some_names(result.ignored);
}

} // namespace tokenwarp
