#include "cli/reports/json_writer.hpp"
#include "cli/reports/run_report.hpp"

#include <fmt/core.h>

namespace tokenwarp::cli {
namespace {

using enum json_writer::layout;

void write_fields(json_writer& json, const run_result::place_result& found) {
  json.key("mean").value(found.mean);
  json.key("half_width").value(std::nullopt);
  json.key("max").value(found.max);
  json.key("final").value(found.final_count);
}

void write_fields(json_writer& json, const run_result::transition_result& found) {
  json.key("firings").value(found.firings);
  json.key("throughput").value(found.throughput);
  json.key("half_width").value(std::nullopt);
}

void write_fields(json_writer& json, const run_result::measure_result& found) {
  json.key("value").value(found.value);
  json.key("half_width").value(std::nullopt);
  if (!found.observed)
    return;
  const run_result::spread& spread = *found.observed;
  json.key("count").value(spread.count);
  json.key("sd").value(spread.sd);
  json.key("min").value(spread.min);
  json.key("max").value(spread.max);
  json.key("p50").value(spread.p50);
  json.key("p90").value(spread.p90);
  json.key("p95").value(spread.p95);
  json.key("p99").value(spread.p99);
}

void write_by_name(json_writer& json, const auto& results, auto name_at) {
  json.open_object(line_each);
  for (std::size_t i = 0; i < results.size(); ++i) {
    json.key(name_at(i)).open_object(one_line);
    write_fields(json, results[i]);
    json.close();
  }
  json.close();
}

void write_execution(json_writer& json, const execution_report& execution) {
  json.open_object(line_each);
  json.key("engine").value(execution.engine);
  json.key("units").value(execution.units);
  json.key("workers").value(execution.workers);
  json.key("nodes").value(execution.nodes);
  json.key("load_seconds").value(execution.load_seconds);
  json.key("simulate_seconds").value(execution.simulate_seconds);
  json.key("processed").value(execution.counts.processed);
  json.key("rolled_back").value(execution.counts.rolled_back);
  json.key("rollbacks").value(execution.counts.rollbacks);
  json.key("messages").value(execution.counts.messages);
  json.key("anti_messages").value(execution.counts.anti_messages);
  json.key("gvt_rounds").value(execution.counts.gvt_rounds);
  json.key("migrations").value(execution.counts.migrations);
  json.key("recoveries").value(execution.counts.recoveries);
  json.key("checkpoints").value(execution.counts.checkpoints);
  if (execution.checkpoint_seconds)
    json.key("checkpoint_seconds").value(execution.checkpoint_seconds);
  if (execution.resumed_from)
    json.key("resumed_from").value(execution.resumed_from);
  json.close();
}

} // namespace

void write_run_json(output& out, const run_report& report) {
  const net& model = report.model;
  const run_result& result = report.result;
  json_writer json(out);
  json.open_object(line_each);
  json.key("format").value(1);
  json.key("model").value(model.name);
  json.key("seed").value(report.seed);
  json.key("end").open_object(one_line);
  json.key("time").value(result.end_time);
  json.key("reason").value(result.reason == end_reason::deadlock ? "deadlock" : "until");
  json.close();
  json.key("firings").value(result.firings);
  json.key("digest").value(fmt::format("{:016x}", result.digest));
  if (!report.brief) {
    write_by_name(json.key("places"), result.places,
                  [&](std::size_t i) { return model.name_of(model.places[i].name); });
    write_by_name(json.key("transitions"), result.transitions,
                  [&](std::size_t i) { return model.name_of(model.transitions[i].name); });
  }
  write_by_name(json.key("measures"), result.measures,
                [&](std::size_t i) { return std::string_view(model.measures[i].name); });
  write_execution(json.key("execution"), report.execution);
  json.close();
}

} // namespace tokenwarp::cli
