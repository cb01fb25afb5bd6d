#include "cli/commands/commands.hpp"
#include "cli/commands/common_flags.hpp"
#include "cli/reports/messages.hpp"
#include "cli/reports/partition_report.hpp"
#include "cli/settings/values.hpp"
#include "cli/system/output.hpp"
#include "driver/report/json_writer.hpp"
#include "driver/report/text.hpp"
#include "runtime/kernel/compile.hpp"
#include "runtime/partition/placement.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tokenwarp::cli {
namespace {

constexpr const char* check_examples = R"(Examples:
  tokenwarp check examples/shared-resource.tw
  tokenwarp check bench/models/mesh.tw --set side=10 --workers 4 --json)";

struct check_request {
  model_request source;
  std::uint32_t workers = 2;
};

std::size_t count_arcs(const net& model) {
  std::size_t arcs = 0;
  for (const transition& t : model.transitions)
    arcs += model.rule_of(t).arcs.size();
  return arcs;
}

/// In transitions.
std::uint32_t largest_unit(const unit_map& units) {
  std::vector<std::uint32_t> sizes(units.active_count);
  std::uint32_t largest = 0;
  for (const unit_id unit : units.of_transition)
    largest = std::max(largest, ++sizes[index_of(unit)]);
  return largest;
}

void write_json(output& out, const net& model, const unit_map& units,
                const std::vector<std::string>& warnings, const partition_report& partition) {
  json_writer json(out);
  json.open_result(model.name);
  json.key("places").value(model.places.size());
  json.key("transitions").value(model.transitions.size());
  json.key("arcs").value(count_arcs(model));
  json.key("units").value(units.active_count);
  json.key("largest_unit").value(largest_unit(units));
  json.key("warnings").open_list(json_writer::layout::line_each);
  for (const std::string& warning : warnings)
    json.element().value(warning);
  json.close();
  partition.write_json(json);
  json.close();
}

void write_text(output& out, const net& model, const unit_map& units, std::size_t warning_count) {
  out << fmt::format("{}: {}, {}, {}\n", printable(model.name), counted(model.places.size(), "place"),
                     counted(model.transitions.size(), "transition"), counted(count_arcs(model), "arc"))
      << fmt::format("{}; the largest has {}\n", counted(units.active_count, "unit"),
                     counted(largest_unit(units), "transition"))
      << (warning_count == 0 ? "no warnings" : counted(warning_count, "warning")) << "\n";
}

partition_report partition_of(const net& model, const unit_map& units, std::uint32_t workers) {
  partition_report made{
      model.scale, describe_partition(model, units, place_units(model, units, 1, workers), workers), {}};
  made.limits = find_parallel_limits(model, units, made.facts);
  return made;
}

void check(const check_request& request) {
  require_standard_output();
  const auto [file, model, units] = open_model(request.source);
  // A net that passes must also be one that the kernel accepts.
  compile_units(model, units, short_cuts::tuned);

  std::vector<std::string> warnings = model.warnings;
  std::ranges::move(find_order_warnings(model, units), std::back_inserter(warnings));
  tell_some("warning", warnings);

  const partition_report partition = partition_of(model, units, request.workers);
  output out;
  if (request.source.json) {
    write_json(out, model, units, warnings, partition);
  } else {
    write_text(out, model, units, warnings.size());
    partition.write_text(out);
  }
  out.finish();
}

} // namespace

command check_command() {
  command made{"check", "Validate a model and report its size and partition", check_examples};
  auto& request = made.carries_out<check_request>(check);
  add_model_flags(made, request.source);
  made.add_value("--workers", "W", "Show the partition for so many (default: 2)",
                 [&request](const std::string& text) { request.workers = to_whole(text, 1U, most_workers); });
  return made;
}

} // namespace tokenwarp::cli
