#include "cli/reports/partition_report.hpp"

#include "cli/reports/table.hpp"
#include "driver/report/text.hpp"

#include <fmt/core.h>

namespace tokenwarp::cli {

void partition_report::write_json(json_writer& json) const {
  using enum json_writer::layout;
  const auto write_list = [&](std::string_view key, const std::vector<std::uint32_t>& counts) {
    json.key(key).open_list(one_line);
    for (const std::uint32_t count : counts)
      json.element().value(count);
    json.close();
  };
  json.key("partition").open_object(line_each);
  json.key("workers").value(facts.units.size());
  write_list("units", facts.units);
  write_list("transitions", facts.transitions);
  json.key("links").value(facts.links);
  json.key("cut_links").value(facts.cut_links);
  json.key("lookahead")
      .value(facts.lookahead ? std::optional{scale.to_time(*facts.lookahead)} : std::nullopt);
  json.key("exclusive_sets").value(facts.exclusive_sets);
  json.key("split_exclusive_sets").value(facts.split_exclusive_sets);
  json.key("limits").open_list(line_each);
  for (const parallel_limit& limit : limits) {
    json.element().open_object(line_each);
    json.key("kind").value(limit.kind);
    json.key("finding").value(limit.finding);
    json.key("advice").value(limit.advice);
    json.close();
  }
  json.close();
  json.close();
}

void partition_report::write_text(output& out) const {
  write_table(out, {"worker", "units", "transitions"}, facts.units.size(), [&](std::size_t worker) {
    return table_row{std::to_string(worker), grouped(facts.units[worker]),
                     grouped(facts.transitions[worker])};
  });
  out << fmt::format("\ncut: {} of {} between units", grouped(facts.cut_links), counted(facts.links, "link"));
  if (facts.lookahead)
    out << ", with a least delay of " << exact_time(*facts.lookahead, scale);
  out << "\n";
  if (facts.exclusive_sets > 0)
    out << fmt::format("kept together: {} of {} of mutually exclusive transitions\n",
                       grouped(facts.exclusive_sets - facts.split_exclusive_sets),
                       counted(facts.exclusive_sets, "set"));
  if (limits.empty())
    out << "no limit on parallelism was found\n";
  for (const parallel_limit& limit : limits)
    out << "limit: " << printable(limit.finding) << "\n  advice: " << limit.advice << "\n";
}

} // namespace tokenwarp::cli
