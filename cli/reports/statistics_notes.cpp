#include "cli/reports/statistics_notes.hpp"

#include "driver/report/statistics_warnings.hpp"
#include "driver/report/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tokenwarp::cli {

std::string interval_legend(double confidence, std::uint64_t replications) {
  return fmt::format("± is half of a {:.10g}% confidence interval, {}", 100 * confidence,
                     replications > 1 ? "over the replications" : "from batch means");
}

std::string value_cell(std::optional<double> value) {
  return value ? rounded(*value) : "-";
}

std::string missing_intervals::cell(std::string_view name, const interval& error) {
  if (error.half_width)
    return rounded(finite_number(fmt::format("{:.1e}", *error.half_width)).value_or(*error.half_width));
  std::vector<std::string>& names = names_[error.lack];
  if (std::ranges::find(names, name) == names.end())
    names.emplace_back(name);
  return "-";
}

void missing_intervals::write(output& out) const {
  for (const auto& [reason, names] : names_)
    out << "No interval for " << printable(some_names(names)) << ": " << explain(reason) << ".\n";
}

} // namespace tokenwarp::cli
