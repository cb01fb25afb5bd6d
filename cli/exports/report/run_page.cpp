#include "cli/exports/report/sections.hpp"
#include "driver/report/statistics_warnings.hpp"
#include "driver/report/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>

namespace tokenwarp::cli {
namespace {

constexpr std::size_t most_measure_cards = 12;
constexpr std::size_t most_measure_rows = 200;
constexpr std::size_t most_run_charts = 24;
constexpr std::size_t most_listed_notes = 10;

std::string_view ending_of(end_reason reason, const net& model) {
  switch (reason) {
  case end_reason::deadlock:
    return model.runs_to_end ? "until its end at time" : "until a deadlock at time";
  case end_reason::precision:
    return "until the precision was reached, at time";
  case end_reason::unstable:
    return "until it was found unstable, at time";
  case end_reason::limit:
    return "until the limit on its length, at time";
  default:
    return "until time";
  }
}

std::string summary_of(const reported_run& run) {
  const run_result& result = run.result;
  return fmt::format(
      "{}{} {} {}{}. {}Seed {}, digest {:016x}.", counted(result.firings, "firing"),
      result.replications > 1 ? " in " + counted(result.replications, "replication") + "," : "",
      ending_of(result.reason, run.model), rounded(result.end_time),
      run.model.calendar ? " (" + run.model.calendar->unit + ")" : "",
      result.warmup > 0 ? fmt::format("The warm-up, to {}, counts in no average. ", rounded(result.warmup))
                        : "",
      run.settings.seed, result.digest);
}

void write_cautions(page& html, const reported_run& run) {
  const auto first = [](const auto& all) {
    return std::span(all).first(std::min(all.size(), most_listed_notes));
  };
  for (const std::string& warning : statistics_warnings(run.model, run.result))
    html.paragraph(warning, "warning");
  for (const std::string& warning : first(run.model.warnings))
    html.paragraph(warning, "warning");
  for (const std::string& note : first(run.model.notes))
    html.paragraph(note);
}

std::string interval_text(const run_result::measure_result& found, std::uint64_t replications) {
  const std::optional<double> half = found.error.half_width;
  const std::string met = replications > 1 && found.met < replications
                              ? fmt::format("; met in {} of {}", found.met, replications)
                              : "";
  if (!found.value || !half)
    return "no interval" + met;
  return fmt::format("{} to {}{}", estimate_text(found.low.value_or(*found.value - *half), found.error),
                     estimate_text(found.high.value_or(*found.value + *half), found.error), met);
}

void write_cards(page& html, std::span<const table_row> rows) {
  html.out() << "<div class=\"cards\">\n";
  for (const table_row& row : rows)
    html.out() << fmt::format("<div><h3>{}</h3><strong>{}</strong><p>{}</p></div>\n", brief_markup(row[0]),
                              row[1], row[2]);
  html.out() << "</div>\n";
}

void write_measure_section(page& html, const reported_run& run) {
  const auto& measures = run.result.measures;
  if (measures.empty())
    return;
  html.section("measures", fmt::format("Measures, with {} intervals", percent_text(run.result.confidence)));
  std::vector<table_row> rows;
  std::map<no_interval, std::vector<std::size_t>> lacking;
  for (std::size_t i = 0; i < std::min(measures.size(), most_measure_rows); ++i) {
    rows.push_back({run.model.measures[i].name, with_error(measures[i].value, measures[i].error),
                    interval_text(measures[i], run.result.replications)});
    if (!measures[i].error.half_width)
      lacking[measures[i].error.lack].push_back(i);
  }
  if (rows.size() > most_measure_cards)
    html.table({"Measure", "Value", "Interval"}, rows);
  else
    write_cards(html, rows);
  if (rows.size() < measures.size())
    html.paragraph(
        fmt::format("The first {} of {}. --json gives them all.", rows.size(), grouped(measures.size())));
  for (const auto& [reason, which] : lacking)
    html.paragraph(fmt::format("No interval for {}{}: {}.", rows[which.front()][0],
                               which.size() > 1 ? fmt::format(" and {} more", which.size() - 1) : "",
                               explain(reason)));
}

void write_series_section(page& html, const reported_run& run) {
  const time_series& history = run.result.history;
  if (history.times.empty() || history.lines.empty())
    return;
  html.section("series", "Over time");
  html.paragraph(fmt::format("Each step is the mean over its stretch of time.{}",
                             run.result.warmup > 0 ? " The warm-up is shaded." : ""));
  const std::vector<std::optional<double>> times(history.times.begin(), history.times.end());
  html.out() << fmt::format("<div class=\"charts\" data-times=\"{}\" data-warmup=\"{}\" data-axis=\"{}\">\n",
                            number_list(times), run.result.warmup,
                            run.model.calendar ? run.model.calendar->unit : "time");
  for (const auto& line : std::span(history.lines).first(std::min(history.lines.size(), most_run_charts)))
    html.out() << fmt::format(
        "<figure data-chart=\"series\" data-values=\"{}\"><figcaption>{}{}</figcaption></figure>\n",
        number_list(line.values), brief_markup(line.name), line.is_measure ? "" : " <small>tokens</small>");
  html.out() << "</div>\n";
}

std::string histogram_figure(std::string_view name, const run_result::spread& spread) {
  std::vector<std::optional<double>> edges = {spread.histogram.front().from};
  std::vector<std::optional<double>> shares;
  for (const distribution::bin& bin : spread.histogram) {
    edges.emplace_back(bin.to);
    shares.emplace_back(100 * static_cast<double>(bin.count) / static_cast<double>(spread.count));
  }
  return fmt::format(
      "<figure data-chart=\"histogram\" data-edges=\"{}\" data-values=\"{}\" data-marks=\"{}\">"
      "<figcaption>{} <small>% of the observations</small></figcaption></figure>\n",
      number_list(edges), number_list(shares), number_list(std::array{spread.p50, spread.p95}),
      brief_markup(name));
}

void write_histogram_section(page& html, const reported_run& run) {
  std::string figures;
  std::vector<table_row> rows;
  for (std::size_t i = 0; i < run.result.measures.size() && rows.size() < most_run_charts; ++i) {
    const std::optional<run_result::spread>& spread = run.result.measures[i].observed;
    if (!spread || spread->histogram.empty())
      continue;
    figures += histogram_figure(run.model.measures[i].name, *spread);
    table_row& row = rows.emplace_back(table_row{run.model.measures[i].name, grouped(spread->count)});
    for (const auto& value :
         {spread->sd, spread->min, spread->p50, spread->p90, spread->p95, spread->p99, spread->max})
      row.push_back(value ? fmt::format("{:.4g}", *value) : "–");
  }
  if (rows.empty())
    return;
  html.section("histograms", "Distributions");
  html.out() << "<div class=\"charts\">\n" << figures << "</div>\n";
  html.table({"Observed", "Count", "SD", "Least", "Median", "90%", "95%", "99%", "Most"}, rows);
}

} // namespace

void write_engine_section(page& html, const execution_report& execution, std::uint64_t firings) {
  const execution_counts& counts = execution.counts;
  std::vector<table_row> facts = {
      {"Engine", std::string(execution.engine)},
      {"Nodes × workers", fmt::format("{} × {}", execution.nodes, execution.workers)},
      {"Simulated in", fmt::format("{:.2f} s", execution.simulate_seconds)}};
  if (execution.simulate_seconds >= 0.01 && !execution.resumed_from)
    facts.push_back({"Firings per second", grouped(static_cast<std::uint64_t>(static_cast<double>(firings) /
                                                                              execution.simulate_seconds))});
  if (counts.rolled_back > 0)
    facts.push_back({"Firings undone", fmt::format("{:.2g}%", 100 * static_cast<double>(counts.rolled_back) /
                                                                  static_cast<double>(counts.processed))});
  const std::initializer_list<std::pair<const char*, std::uint64_t>> counters = {
      {"Units", execution.units},
      {"Rollbacks", counts.rollbacks},
      {"Messages", counts.messages},
      {"Anti-messages", counts.anti_messages},
      {"Null messages", counts.null_messages},
      {"GVT rounds", counts.gvt_rounds},
      {"Migrations", counts.migrations},
      {"Checkpoints", counts.checkpoints},
      {"Recoveries", counts.recoveries}};
  for (const auto& [label, count] : counters)
    if (count > 0)
      facts.push_back({label, grouped(count)});
  html.section("engine", "How the engine fared");
  html.facts(facts);
  if (!execution.reason.empty())
    html.paragraph(fmt::format("It was chosen as {}.", execution.reason));
}

void write_run_report(output& out, const reported_run& run) {
  page html(out, run.model.name, summary_of(run));
  write_cautions(html, run);
  write_measure_section(html, run);
  write_net_sections(html, run);
  write_series_section(html, run);
  write_histogram_section(html, run);
  write_engine_section(html, run.execution, run.result.firings);
  html.finish();
}

} // namespace tokenwarp::cli
