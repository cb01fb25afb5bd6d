#include "cli/commands/sweep_grid.hpp"

#include "driver/report/text.hpp"
#include "model/base/errors.hpp"

#include <fmt/format.h>

#include <cmath>
#include <stdexcept>
#include <utility>

namespace tokenwarp::cli {
namespace {

constexpr std::size_t most_points = 10'000;

/// At the separators that stand outside brackets and quotes, since a value may be a list or a call.
std::vector<std::string> split_outside(std::string_view text, char separator) {
  std::vector<std::string> parts(1);
  int depth = 0;
  bool is_quoted = false;
  for (const char each : text) {
    is_quoted ^= each == '"';
    if (!is_quoted && std::string_view{"([{"}.find(each) != std::string_view::npos)
      ++depth;
    else if (!is_quoted && std::string_view{")]}"}.find(each) != std::string_view::npos)
      --depth;
    if (each == separator && depth == 0 && !is_quoted)
      parts.emplace_back();
    else if (each != ' ' || !parts.back().empty())
      parts.back() += each;
  }
  for (std::string& part : parts)
    part.erase(part.find_last_not_of(' ') + 1);
  return parts;
}

void add_range(const std::vector<std::string>& bounds, std::vector<std::string>& values) {
  const std::optional<double> from = finite_number(bounds[0]);
  const std::optional<double> to = finite_number(bounds[1]);
  const std::optional<double> step = bounds.size() == 2 ? 1 : finite_number(bounds[2]);
  if (bounds.size() > 3 || !from || !to || step.value_or(0) == 0 || (*to - *from) / *step < 0)
    throw std::invalid_argument("a range FROM:TO:STEP whose step leads from the one number to the other");
  // 0.1 goes into 0.9 a little less than nine times.
  const double steps = std::floor((*to - *from) / *step + 1e-9);
  if (!(steps + static_cast<double>(values.size()) < most_points))
    throw std::invalid_argument(fmt::format("at most {} values", grouped(most_points)));
  for (std::size_t index = 0; index <= static_cast<std::size_t>(steps); ++index) {
    const double value = *from + *step * static_cast<double>(index);
    values.push_back(std::abs(value) < 1e-9 * std::abs(*step) ? "0" : fmt::format("{:.14g}", value));
  }
}

std::size_t baseline_value(const variation& varied, const std::vector<parameter_setting>& wanted) {
  const auto given = std::ranges::find(wanted, varied.name, &parameter_setting::name);
  if (given == wanted.end())
    return 0;
  const auto found = std::ranges::find_if(varied.values, [&](const std::string& value) {
    return value == given->value ||
           (finite_number(value) && finite_number(value) == finite_number(given->value));
  });
  if (found == varied.values.end())
    throw model_error(
        fmt::format("--baseline {0}={1}: `--vary {0}` does not have that value", given->name, given->value));
  return static_cast<std::size_t>(found - varied.values.begin());
}

void check_names(const grid_request& request, const std::vector<parameter_setting>& fixed) {
  for (const variation& varied : request.varied) {
    if (std::ranges::count(request.varied, varied.name, &variation::name) > 1)
      throw model_error(fmt::format("--vary {}: it is given twice; list all its values in one", varied.name));
    if (std::ranges::count(fixed, varied.name, &parameter_setting::name) > 0)
      throw model_error(
          fmt::format("--vary {}: --set gives it a value too; leave one of them out", varied.name));
  }
  for (const parameter_setting& setting : request.baseline)
    if (std::ranges::count(request.varied, setting.name, &variation::name) == 0)
      throw model_error(fmt::format("--baseline {}: no --vary names that parameter", setting.name));
}

} // namespace

variation to_variation(const parameter_setting& values) {
  variation made{values.name, {}};
  for (const std::string& item : split_outside(values.value, ',')) {
    if (item.empty())
      throw std::invalid_argument("NAME=1,2,5 or NAME=FROM:TO:STEP, with no value left out");
    // As an expression, 1-5 would be -4.
    for (const std::string_view mark : {"..", "-"})
      if (const std::size_t at = item.find(mark, 1); at != std::string::npos &&
                                                     finite_number(item.substr(0, at)) &&
                                                     finite_number(item.substr(at + mark.size())))
        throw std::invalid_argument("a range with colons, as in NAME=1:5");
    if (const std::vector<std::string> bounds = split_outside(item, ':'); bounds.size() > 1)
      add_range(bounds, made.values);
    else
      made.values.push_back(item);
  }
  return made;
}

study_spec make_grid(const grid_request& request, const std::vector<parameter_setting>& fixed) {
  check_names(request, fixed);
  study_spec study;
  study.points.emplace_back();
  for (const variation& varied : request.varied) {
    if (study.points.size() * varied.values.size() > most_points)
      throw model_error(
          fmt::format("--vary: the grid has more than {} points; take fewer values", grouped(most_points)));
    study.parameters.push_back(varied.name);
    study.baseline = static_cast<std::uint32_t>(study.baseline * varied.values.size() +
                                                baseline_value(varied, request.baseline));
    for (const study_spec::point& shorter : std::exchange(study.points, {}))
      for (const std::string& value : varied.values)
        study.points.emplace_back(shorter).values.push_back(value);
  }
  return study;
}

} // namespace tokenwarp::cli
