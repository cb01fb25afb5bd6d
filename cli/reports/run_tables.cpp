#include "cli/reports/run_report.hpp"
#include "cli/reports/statistics_notes.hpp"
#include "cli/reports/table.hpp"
#include "driver/report/text.hpp"
#include "runtime/measures/listing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

namespace tokenwarp::cli {
namespace {

/// "site[3].queue[1,2]" becomes "site[*].queue[*]".
std::string without_indices(std::string_view name) {
  std::string pattern;
  while (!name.empty()) {
    const std::size_t end = name.front() == '[' ? name.find_first_not_of("0123456789,", 1) : 0;
    const bool is_index = end > 1 && end < name.size() && name[end] == ']';
    pattern += is_index ? "[*]" : name.substr(0, 1);
    name.remove_prefix(is_index ? end + 1 : 1);
  }
  return pattern;
}

struct place_sum {
  double mean = 0;
  std::int64_t max = 0;
  /// A million full places would overflow an integer.
  long double final_count = 0;
  bool is_replicated = false;

  const interval& add(const run_result& result, const listed_part& part) {
    const run_result::place_result& found = place_result_of(result, part);
    is_replicated = result.replications > 1;
    mean += found.mean;
    max = std::max(max, found.max);
    final_count += is_replicated ? found.final_mean : static_cast<long double>(found.final_count);
    return found.error;
  }

  [[nodiscard]] table_row row(const std::string& name, const std::string& error) const {
    return {name, rounded(mean), error, std::to_string(max),
            is_replicated ? rounded(static_cast<double>(final_count)) : fmt::format("{:.0f}", final_count)};
  }
};

struct transition_sum {
  std::uint64_t firings = 0;
  double throughput = 0;

  const interval& add(const run_result& result, const listed_part& part) {
    const run_result::transition_result& found = transition_result_of(result, part);
    firings += found.firings;
    throughput += found.throughput;
    return found.error;
  }

  [[nodiscard]] table_row row(const std::string& name, const std::string& error) const {
    return {name, std::to_string(firings), rounded(throughput), error};
  }
};

/// The table of the places or of the transitions. If they are too many, each array gets one row.
template <class Sum>
void write_parts(output& out, const table_row& heading, const std::vector<listed_part>& parts,
                 const run_result& result, missing_intervals& missing) {
  struct group {
    std::string_view first_name;
    std::size_t size = 0;
    Sum sum;
    /// Of its last element.
    interval error;
  };

  const bool folds = parts.size() > most_table_rows;
  std::vector<group> groups;
  std::unordered_map<std::string, std::size_t> group_at;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const std::string_view name = parts[i].name;
    const std::size_t at =
        folds ? group_at.try_emplace(without_indices(name), groups.size()).first->second : i;
    if (at == groups.size())
      groups.push_back({name, 0, {}, {}});
    ++groups[at].size;
    groups[at].error = groups[at].sum.add(result, parts[i]);
  }

  write_table(out, heading, groups.size(), [&](std::size_t i) {
    const auto& [name, size, sum, error] = groups[i];
    if (size > 1)
      return sum.row(fmt::format("{} (all {})", without_indices(name), grouped(size)), "");
    return sum.row(std::string(name), missing.cell(name, error));
  });
}

void write_measures(output& out, const net& model, const run_result& result, missing_intervals& missing) {
  std::vector<std::size_t> plain;
  std::vector<std::size_t> observed;
  for (std::size_t i = 0; i < result.measures.size(); ++i)
    (result.measures[i].observed ? observed : plain).push_back(i);
  const auto first_cells = [&](std::size_t i) -> table_row {
    const std::string& name = model.measures[i].name;
    return {name, value_cell(result.measures[i].value), missing.cell(name, result.measures[i].error)};
  };

  write_table(out, {"measure", "value", "±"}, plain.size(),
              [&](std::size_t row) { return first_cells(plain[row]); });
  write_table(out, {"observed", "mean", "±", "count", "sd", "min", "p50", "p90", "p95", "p99", "max"},
              observed.size(), [&](std::size_t row) {
                const run_result::spread& spread = *result.measures[observed[row]].observed;
                table_row cells = first_cells(observed[row]);
                cells.push_back(std::to_string(spread.count));
                for (const auto& value :
                     {spread.sd, spread.min, spread.p50, spread.p90, spread.p95, spread.p99, spread.max})
                  cells.push_back(value_cell(value));
                return cells;
              });
}

/// What the columns cannot show: proportions' bounds over replications, and measures that not all of them
/// met.
void write_replication_notes(output& out, const net& model, const run_result& result) {
  std::size_t written = 0;
  for (std::size_t i = 0; i < result.measures.size() && written < most_table_rows; ++i) {
    const run_result::measure_result& found = result.measures[i];
    if (found.met == result.replications && !found.low)
      continue;
    ++written;
    out << printable(model.measures[i].name);
    if (found.low)
      out << " lies between " << rounded(*found.low) << " and " << rounded(found.high.value()) << ".\n";
    else
      out << " has a value in " << grouped(found.met) << " of them; the mean is over those.\n";
  }
}

std::string_view how_it_ended(end_reason reason) {
  switch (reason) {
  case end_reason::until:
    return "until";
  case end_reason::deadlock:
    return "until a deadlock at";
  case end_reason::precision:
    return "to the precision, until";
  case end_reason::unstable:
    return "until found unstable at";
  case end_reason::limit:
    break;
  }
  return "to the limit, until";
}

} // namespace

void write_execution_line(output& out, const execution_report& execution, std::uint64_t firings) {
  out << "\n" << execution.engine << ": " << counted(execution.units, "unit");
  if (execution.nodes > 1)
    out << " on " << counted(execution.nodes, "node") << " of " << counted(execution.workers, "worker");
  else if (execution.workers > 1)
    out << " on " << counted(execution.workers, "worker");
  out << fmt::format(", loaded in {:.2f} s, simulated in {:.2f} s", execution.load_seconds,
                     execution.simulate_seconds);
  if (execution.resumed_from)
    out << " from time " << rounded(*execution.resumed_from);
  // A shorter run says nothing about speed, and a resumed one did not make all its firings.
  if (execution.simulate_seconds >= 0.01 && !execution.resumed_from)
    out << fmt::format(" ({:.3g} million firings/s)",
                       static_cast<double>(firings) / execution.simulate_seconds / 1e6);
  if (execution.counts.rolled_back > 0)
    out << ", " << grouped(execution.counts.rolled_back) << " rolled back";
  if (execution.counts.null_messages > 0)
    out << ", " << counted(execution.counts.null_messages, "null message");
  if (execution.counts.migrations > 0)
    out << ", " << counted(execution.counts.migrations, "migration");
  if (execution.counts.checkpoints > 0)
    out << ", " << counted(execution.counts.checkpoints, "checkpoint");
  if (execution.counts.recoveries > 0)
    out << ", recovered " << counted(execution.counts.recoveries, "time");
  if (!execution.reason.empty())
    out << "; chosen as " << execution.reason;
  out << "\n";
}

void write_run_tables(output& out, const run_report& report) {
  const net& model = report.model;
  const run_result& result = report.result;
  const bool is_replicated = result.replications > 1;
  out << fmt::format("{}: {}{} {} time {}, seed {}, digest {:016x}\n", printable(model.name),
                     counted(result.firings, "firing"),
                     is_replicated ? " in " + counted(result.replications, "replication") : "",
                     how_it_ended(result.reason), result.end_time, report.seed, result.digest);
  missing_intervals missing;
  if (!report.brief) {
    write_parts<place_sum>(out, {"place", "mean", "±", "max", "final"}, list_places(model), result, missing);
    write_parts<transition_sum>(out, {"transition", "firings", "throughput", "±"}, list_transitions(model),
                                result, missing);
  }
  write_measures(out, model, result, missing);
  if (!report.brief || !result.measures.empty()) {
    out << "\n" << interval_legend(result.confidence, result.replications);
    out << (result.warmup > 0 ? ", after a warm-up until time " + rounded(result.warmup) : "") << ".\n";
  }
  if (is_replicated)
    write_replication_notes(out, model, result);
  missing.write(out);
  write_execution_line(out, report.execution, result.firings);
}

} // namespace tokenwarp::cli
