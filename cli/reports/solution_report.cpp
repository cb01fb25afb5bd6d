#include "cli/reports/analysis_report.hpp"
#include "cli/reports/table.hpp"
#include "driver/report/text.hpp"
#include "runtime/measures/listing.hpp"

#include <fmt/core.h>

#include <cmath>

namespace tokenwarp::cli {
namespace {

using analysis::solution;

double sum_over(const listed_part& part, const std::vector<double>& values) {
  double sum = 0;
  for (const std::uint32_t member : part.members())
    sum += values[member];
  return sum;
}

/// As in a run, whose readers may ask for an interval.
void write_exact(json_writer& json, std::string_view name, std::optional<double> value,
                 std::string_view reason) {
  json.key(name).value(value);
  if (value && std::isfinite(*value)) {
    json.key("half_width").value(0.0);
    return;
  }
  json.key("half_width").value(std::nullopt);
  json.key("reason").value(reason);
}

void write_solved_parts(json_writer& json, const net& model, const solution& found) {
  json.key("places").open_object(json_writer::layout::line_each);
  for (const listed_part& part : list_places(model)) {
    json.key(part.name).open_object(json_writer::layout::one_line);
    write_exact(json, "mean", sum_over(part, found.place_means), "it grows without bound");
    if (found.until)
      json.key("final").value(sum_over(part, found.final_counts));
    json.close();
  }
  json.close();
  json.key("transitions").open_object(json_writer::layout::line_each);
  for (const listed_part& part : list_transitions(model)) {
    json.key(part.name).open_object(json_writer::layout::one_line);
    write_exact(json, "throughput", sum_over(part, found.throughputs), "it is too large for a number");
    json.close();
  }
  json.close();
}

std::string exact_cell(double value) {
  return std::isfinite(value) ? fmt::format("{:.9g}", value) : "infinite";
}

std::string solution_heading(const solution& found) {
  std::string text =
      found.until ? fmt::format("expected values from time 0 to {}", *found.until) : "steady state";
  if (!found.chain)
    return text + " by product form";
  text += " of a Markov chain with " + counted(found.states.value.value_or(0), "state");
  if (found.chain->vanishing_states > 0)
    text += fmt::format(" ({} vanishing removed)", grouped(found.chain->vanishing_states));
  if (const std::uint64_t classes = found.chain->closed_classes.value_or(1); classes > 1)
    text += fmt::format("\nA run ends up in one of {} closed classes; these are the averages over all runs.",
                        grouped(classes));
  return text;
}

void write_part_tables(output& out, const net& model, const solution& found) {
  const std::vector<listed_part> places = list_places(model);
  write_table(out, found.until ? table_row{"place", "mean", "final"} : table_row{"place", "mean"},
              places.size(), [&](std::size_t i) {
                table_row row{std::string(places[i].name),
                              exact_cell(sum_over(places[i], found.place_means))};
                if (found.until)
                  row.push_back(exact_cell(sum_over(places[i], found.final_counts)));
                return row;
              });
  const std::vector<listed_part> transitions = list_transitions(model);
  write_table(out, {"transition", "throughput"}, transitions.size(), [&](std::size_t i) -> table_row {
    return {std::string(transitions[i].name), exact_cell(sum_over(transitions[i], found.throughputs))};
  });
}

} // namespace

void write_solution_json(output& out, const analysis_setting& setting, const solution& found) {
  json_writer json(out);
  json.open_result(setting.model.name);
  json.key("method").value(found.method);
  if (found.until)
    json.key("until").value(found.until);
  write_finding(json, "states", found.states);
  if (found.chain) {
    json.key("vanishing_states").value(found.chain->vanishing_states);
    if (found.chain->closed_classes)
      json.key("closed_classes").value(*found.chain->closed_classes);
    json.key("residual").value(found.chain->residual);
  }
  if (!setting.brief)
    write_solved_parts(json, setting.model, found);
  json.key("measures").open_object(json_writer::layout::line_each);
  for (std::size_t i = 0; i < found.measures.size(); ++i) {
    json.key(setting.model.measures[i].name).open_object(json_writer::layout::one_line);
    write_exact(json, "value", found.measures[i].value, found.measures[i].reason);
    json.close();
  }
  json.close();
  json.key("execution").open_object(json_writer::layout::line_each);
  json.key("workers").value(setting.workers);
  if (found.chain)
    json.key("iterations").value(found.chain->sweeps);
  json.key("total_seconds").value(setting.seconds);
  json.close();
  json.close();
}

void write_solution_text(output& out, const analysis_setting& setting, const solution& found) {
  const net& model = setting.model;
  out << printable(model.name) << ": " << solution_heading(found) << "\n";
  if (!setting.brief)
    write_part_tables(out, model, found);
  write_table(out, {"measure", "value"}, found.measures.size(), [&](std::size_t i) -> table_row {
    const std::optional<double> value = found.measures[i].value;
    return {model.measures[i].name, value ? exact_cell(*value) : "-"};
  });
  out << "\n";
  for (std::size_t i = 0, told = 0; i < found.measures.size() && told < most_table_rows; ++i) {
    if (found.measures[i].value)
      continue;
    out << printable(fmt::format("`{}` has no value: {}", model.measures[i].name, found.measures[i].reason))
        << "\n";
    ++told;
  }
  out << fmt::format("solved in {:.2f} s", setting.seconds);
  if (found.chain && (!found.until || found.chain->residual > 0))
    out << fmt::format(", residual {:.1e}", found.chain->residual);
  out << "\n";
}

} // namespace tokenwarp::cli
