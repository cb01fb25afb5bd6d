#include "cli/exports/report/sections.hpp"
#include "driver/report/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

namespace tokenwarp::cli {
namespace {

constexpr std::size_t most_swept_quantities = 12;
constexpr std::size_t most_curves = 8;
constexpr std::size_t most_curve_points = 500;
constexpr std::size_t most_sweep_rows = 500;

/// The points that differ only in the parameter on the axis.
struct sweep_curve {
  std::string label;
  std::vector<const sweep_result::point*> points;
};

std::string settings_text(const sweep_result& sweep, const sweep_result::point& at,
                          std::size_t left_out = SIZE_MAX) {
  std::string text;
  for (std::size_t i = 0; i < sweep.parameters.size(); ++i)
    if (i != left_out)
      text += fmt::format("{}{} = {}", text.empty() ? "" : ", ", sweep.parameters[i], at.settings[i]);
  return text;
}

/// The parameter with the most values.
std::size_t axis_of(const sweep_result& sweep) {
  std::vector<std::set<std::string_view>> values(sweep.parameters.size());
  for (const sweep_result::point& at : sweep.points)
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i].insert(at.settings[i]);
  return static_cast<std::size_t>(
      std::ranges::max_element(values, {}, [](const auto& each) { return each.size(); }) - values.begin());
}

std::vector<sweep_curve> curves_along(const sweep_result& sweep, std::size_t axis) {
  std::vector<sweep_curve> curves;
  std::map<std::string, std::size_t> curve_at;
  for (const sweep_result::point& at : sweep.points) {
    const auto [found, is_new] = curve_at.try_emplace(settings_text(sweep, at, axis), curves.size());
    if (is_new)
      curves.push_back({found->first, {}});
    curves[found->second].points.push_back(&at);
  }
  for (sweep_curve& curve : curves) {
    const std::size_t stride = (curve.points.size() + most_curve_points - 1) / most_curve_points;
    std::size_t kept = 0;
    for (std::size_t i = 0; i < curve.points.size(); i += stride)
      curve.points[kept++] = curve.points[i];
    curve.points.resize(kept);
  }
  return curves;
}

void write_curve(page& html, const sweep_curve& curve, std::size_t quantity) {
  std::vector<std::optional<double>> values;
  std::vector<std::optional<double>> errors;
  for (const sweep_result::point* at : curve.points) {
    const sweep_result::estimate found =
        at->failure.empty() ? at->estimates[quantity] : sweep_result::estimate{};
    values.push_back(found.value);
    errors.push_back(found.error.half_width);
  }
  html.out() << fmt::format(R"(<li data-values="{}" data-errors="{}">{}</li>)", number_list(values),
                            number_list(errors), brief_markup(curve.label));
}

void write_curve_section(page& html, const sweep_result& sweep) {
  const std::size_t axis = axis_of(sweep);
  const std::vector<sweep_curve> curves = curves_along(sweep, axis);
  html.section("curves", fmt::format("Curves, with {} intervals", percent_text(sweep.confidence)));
  if (curves.size() > most_curves)
    html.paragraph(fmt::format("The first {} of {}.", most_curves, counted(curves.size(), "curve")));
  html.out() << fmt::format(R"(<div class="charts" data-axis="{}"><ol hidden>)",
                            brief_markup(sweep.parameters[axis]));
  for (const sweep_result::point* at : curves.front().points)
    html.out() << "<li>" << brief_markup(at->settings[axis]) << "</li>";
  html.out() << "</ol>\n";
  for (std::size_t quantity = 0; quantity < std::min(sweep.quantities.size(), most_swept_quantities);
       ++quantity) {
    html.out() << "<figure data-chart=\"curves\"><figcaption>" << brief_markup(sweep.quantities[quantity])
               << "</figcaption><ul class=\"key\"" << (curves.size() == 1 ? " hidden>" : ">");
    for (const sweep_curve& curve : std::span(curves).first(std::min(curves.size(), most_curves)))
      write_curve(html, curve, quantity);
    html.out() << "</ul></figure>\n";
  }
  html.out() << "</div>\n";
}

void write_point_table(page& html, const sweep_result& sweep,
                       std::vector<sweep_result::estimate> sweep_result::point::* estimates) {
  const std::size_t quantities = std::min(sweep.quantities.size(), most_swept_quantities);
  table_row heading = sweep.parameters;
  std::copy_n(sweep.quantities.begin(), quantities, std::back_inserter(heading));
  std::vector<table_row> rows;
  std::set<no_interval> lacks;
  for (const sweep_result::point& at : sweep.points) {
    if ((at.*estimates).empty() || rows.size() == most_sweep_rows)
      continue;
    table_row& row = rows.emplace_back(at.settings);
    for (const auto& [value, error] : std::span(at.*estimates).first(quantities)) {
      row.push_back(with_error(value, error));
      if (value && !error.half_width)
        lacks.insert(error.lack);
    }
  }
  html.table(heading, rows, sweep.parameters.size());
  for (const no_interval lack : lacks)
    html.paragraph(fmt::format("A value has no interval: {}.", explain(lack)));
  if (sweep.points.size() > most_sweep_rows || quantities < sweep.quantities.size())
    html.paragraph("Only the first points and quantities are shown. --json gives them all.");
}

void write_point_cautions(page& html, const sweep_result& sweep) {
  constexpr std::size_t most_cautions = 10;
  std::size_t count = 0;
  for (const sweep_result::point& at : sweep.points) {
    const std::string caution = !at.failure.empty() ? "failed: " + at.failure
                                : at.reason == end_reason::unstable
                                    ? "is unstable: a queue grows without bound."
                                : at.reason == end_reason::limit ? "did not reach the precision."
                                                                 : "";
    if (!caution.empty() && ++count <= most_cautions)
      html.paragraph(fmt::format("{} {}", settings_text(sweep, at), caution), "warning");
  }
  if (count > most_cautions)
    html.paragraph(fmt::format("So it is with {} more.", grouped(count - most_cautions)), "warning");
}

} // namespace

void write_sweep_report(output& out, const sweep_result& sweep, word seed,
                        const execution_report& execution) {
  std::uint64_t firings = 0;
  for (const sweep_result::point& at : sweep.points)
    firings += at.firings;
  page html(out, sweep.model,
            fmt::format("A sweep over {}, with {} in all. Every point has the random numbers of seed {}.",
                        counted(sweep.points.size(), "point"), counted(firings, "firing"), seed));
  write_point_cautions(html, sweep);
  write_curve_section(html, sweep);
  html.section("points", "Values");
  write_point_table(html, sweep, &sweep_result::point::estimates);
  if (std::ranges::any_of(sweep.points, [](const auto& at) { return !at.differences.empty(); })) {
    html.section("differences", "Differences from " + settings_text(sweep, sweep.points[sweep.baseline]));
    html.paragraph("The intervals are paired: what both points owe to the same random numbers cancels.");
    write_point_table(html, sweep, &sweep_result::point::differences);
  }
  write_engine_section(html, execution, firings);
  html.finish();
}

} // namespace tokenwarp::cli
