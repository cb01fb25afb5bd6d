#include "cli/reports/sweep_report.hpp"

#include "cli/reports/csv.hpp"
#include "cli/reports/statistics_notes.hpp"
#include "cli/reports/table.hpp"
#include "driver/report/text.hpp"

#include <fmt/core.h>

#include <cmath>

namespace tokenwarp::cli {
namespace {

/// Each gets a table of its own.
constexpr std::size_t most_tabled_quantities = 20;

void write_settings_json(json_writer& json, const sweep_result& sweep, const sweep_result::point& point) {
  json.open_object(json_writer::layout::one_line);
  for (std::size_t index = 0; index < sweep.parameters.size(); ++index) {
    json.key(sweep.parameters[index]);
    if (const std::optional<double> number = finite_number(point.settings[index]);
        number && std::abs(*number) < 0x1p53)
      json.value(number);
    else
      json.value(point.settings[index]);
  }
  json.close();
}

void write_differences_json(json_writer& json, const sweep_result& sweep, const sweep_result::point& point) {
  json.open_object(json_writer::layout::line_each);
  for (std::size_t index = 0; index < point.differences.size(); ++index) {
    json.key(sweep.quantities[index]).open_object(json_writer::layout::one_line);
    json.key("value").value(point.differences[index].value);
    write_interval(json, point.differences[index].error);
    json.close();
  }
  json.close();
}

void write_sweep_json(output& out, const sweep_report& report) {
  const sweep_result& sweep = report.sweep;
  json_writer json(out);
  json.open_result(sweep.model);
  json.key("seed").value(report.seed);
  json.key("baseline").value(sweep.baseline);
  json.key("points").open_list(json_writer::layout::line_each);
  for (std::size_t index = 0; index < sweep.points.size(); ++index) {
    const sweep_result::point& point = sweep.points[index];
    json.element().open_object(json_writer::layout::line_each);
    write_settings_json(json.key("settings"), sweep, point);
    if (point.failure.empty())
      report.write_point(json, index);
    else
      json.key("error").value(point.failure);
    if (!point.differences.empty())
      write_differences_json(json.key("differences"), sweep, point);
    json.close();
  }
  json.close();
  write_execution_json(json.key("execution"), report.execution);
  json.close();
}

void write_point_csv(output& out, const sweep_result& sweep, const sweep_result::point& point) {
  for (const std::string& value : point.settings) {
    if (finite_number(value))
      out << value;
    else
      write_csv_cell(out, value);
    out << ",";
  }
  for (std::size_t index = 0; index < sweep.quantities.size(); ++index) {
    for (const auto* list : {&point.estimates, &point.differences}) {
      const sweep_result::estimate found = list->empty() ? sweep_result::estimate{} : (*list)[index];
      write_csv_number(out, found.value);
      write_csv_number(out << ",", found.error.half_width);
      out << ",";
    }
  }
  if (point.failure.empty())
    out << fmt::format("{},{},{},", name_of(point.reason), point.end_time, point.replications);
  else
    write_csv_cell(out << "failed,,,", point.failure.substr(0, point.failure.find('\n')));
  out << "\n";
}

void write_sweep_csv(output& out, const sweep_result& sweep) {
  for (const std::string& name : sweep.parameters) {
    write_csv_cell(out, name);
    out << ",";
  }
  for (const std::string& name : sweep.quantities) {
    for (const char* suffix : {"", "_half_width", "_difference", "_difference_half_width"}) {
      write_csv_cell(out, name + suffix);
      out << ",";
    }
  }
  out << "end_reason,end_time,replications,error\n";
  for (const sweep_result::point& point : sweep.points)
    write_point_csv(out, sweep, point);
}

void write_quantity_table(output& out, const sweep_result& sweep, std::size_t quantity,
                          missing_intervals& missing) {
  const std::string& name = sweep.quantities[quantity];
  table_row heading = sweep.parameters;
  heading.insert(heading.end(), {name, "±", "difference", "±"});
  write_table(out, heading, sweep.points.size(), [&](std::size_t row) {
    const sweep_result::point& point = sweep.points[row];
    table_row cells = point.settings;
    if (!point.failure.empty())
      cells.emplace_back("failed");
    for (const auto* list : {&point.estimates, &point.differences})
      if (!list->empty())
        cells.insert(cells.end(),
                     {value_cell((*list)[quantity].value), missing.cell(name, (*list)[quantity].error)});
    return cells;
  });
}

void write_sweep_tables(output& out, const sweep_report& report) {
  const sweep_result& sweep = report.sweep;
  const sweep_result::point& baseline = sweep.points[sweep.baseline];
  std::uint64_t firings = 0;
  for (const sweep_result::point& point : sweep.points)
    firings += point.firings;
  out << fmt::format("{}: {} at {}, seed {}\n", printable(sweep.model), counted(firings, "firing"),
                     counted(sweep.points.size(), "point"), report.seed);
  missing_intervals missing;
  const std::size_t shown = std::min(sweep.quantities.size(), most_tabled_quantities);
  for (std::size_t quantity = 0; quantity < shown; ++quantity)
    write_quantity_table(out, sweep, quantity, missing);
  if (shown < sweep.quantities.size())
    out << "\n... " << grouped(sweep.quantities.size() - shown) << " more; --csv and --json list them all\n";
  if (shown > 0)
    out << "\n"
        << interval_legend(sweep.confidence, baseline.replications) << ".\nDifferences are from "
        << printable(point_name(sweep.parameters, baseline.settings))
        << ", paired on common random numbers.\n";
  missing.write(out);
  write_execution_line(out, report.execution, firings);
}

} // namespace

void print_sweep(const sweep_report& report, report_form form) {
  output out;
  if (form == report_form::json)
    write_sweep_json(out, report);
  else if (form == report_form::csv)
    write_sweep_csv(out, report.sweep);
  else
    write_sweep_tables(out, report);
  out.finish();
}

std::string point_name(const std::vector<std::string>& parameters, const std::vector<std::string>& values) {
  std::string name;
  for (std::size_t index = 0; index < parameters.size(); ++index)
    name += fmt::format("{}{}={}", index == 0 ? "" : ", ", parameters[index], values[index]);
  return name;
}

} // namespace tokenwarp::cli
