#include "driver/report/run_json.hpp"

#include "runtime/measures/listing.hpp"

#include <fmt/core.h>

namespace tokenwarp {
namespace {

using enum json_writer::layout;

void write_place(json_writer& json, const run_result::place_result& found, bool is_replicated) {
  json.key("mean").value(found.mean);
  write_interval(json, found.error);
  json.key("max").value(found.max);
  if (is_replicated)
    json.key("final").value(found.final_mean);
  else
    json.key("final").value(found.final_count);
}

void write_transition(json_writer& json, const run_result::transition_result& found) {
  json.key("firings").value(found.firings);
  json.key("throughput").value(found.throughput);
  write_interval(json, found.error);
}

void write_measure(json_writer& json, const run_result::measure_result& found, bool is_replicated) {
  json.key("value").value(found.value);
  write_interval(json, found.error);
  if (found.low) {
    json.key("low").value(found.low);
    json.key("high").value(found.high);
  }
  if (is_replicated)
    json.key("met").value(found.met);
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

/// An object with one line for each of `parts`.
void write_by_name(json_writer& json, const auto& parts, auto write_fields) {
  json.open_object(line_each);
  for (const auto& part : parts) {
    json.key(part.name).open_object(one_line);
    write_fields(part);
    json.close();
  }
  json.close();
}

/// Nothing if there are none.
void write_name_list(json_writer& json, std::string_view key, const auto& items, auto name_of_item) {
  if (items.empty())
    return;
  json.key(key).open_list(one_line);
  for (const auto& item : items)
    json.element().value(std::string_view{name_of_item(item)});
  json.close();
}

void write_statistics(json_writer& json, const net& model, const run_result& result) {
  json.open_object(one_line);
  json.key("method").value(result.replications > 1 ? "replications" : "batch_means");
  json.key("confidence").value(result.confidence);
  json.key("warmup").value(result.warmup);
  json.key("replications").value(result.replications);
  if (result.replications > 1)
    json.key("deadlocks").value(result.deadlocks);
  write_name_list(json, "growing", result.growing,
                  [&](place_id where) { return model.name_of(model[where].name); });
  write_name_list(json, "ignored", result.ignored, std::identity{});
  write_name_list(json, "imprecise", result.imprecise, std::identity{});
  json.close();
}

} // namespace

void write_interval(json_writer& json, const interval& error) {
  json.key("half_width").value(error.half_width);
  if (!error.half_width)
    json.key("no_interval").value(name_of(error.lack));
}

void write_execution_json(json_writer& json, const execution_report& execution) {
  json.open_object(line_each);
  json.key("engine").value(execution.engine);
  if (!execution.reason.empty())
    json.key("reason").value(execution.reason);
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
  json.key("reused_messages").value(execution.counts.reused_messages);
  json.key("throttled").value(execution.counts.throttled);
  json.key("null_messages").value(execution.counts.null_messages);
  json.key("windows").value(execution.counts.windows);
  json.key("waiting_seconds").value(execution.counts.waiting_seconds);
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

void write_result_fields(json_writer& json, const net& model, const run_result& result, bool brief) {
  const bool is_replicated = result.replications > 1;
  json.key("end").open_object(one_line);
  json.key("time").value(result.end_time);
  json.key("reason").value(name_of(result.reason));
  json.close();
  json.key("firings").value(result.firings);
  json.key("digest").value(fmt::format("{:016x}", result.digest));
  write_statistics(json.key("statistics"), model, result);
  if (!brief) {
    write_by_name(json.key("places"), list_places(model), [&](const listed_part& part) {
      write_place(json, place_result_of(result, part), is_replicated);
    });
    write_by_name(json.key("transitions"), list_transitions(model), [&](const listed_part& part) {
      write_transition(json, transition_result_of(result, part));
    });
  }
  auto found = result.measures.begin();
  write_by_name(json.key("measures"), model.measures,
                [&](const measure& /*wanted*/) { write_measure(json, *found++, is_replicated); });
}

void write_run_json(text_buffer& out, const run_report& report) {
  json_writer json(out);
  json.open_result(report.model.name);
  json.key("seed").value(report.seed);
  write_result_fields(json, report.model, report.result, report.brief);
  write_execution_json(json.key("execution"), report.execution);
  json.close();
}

} // namespace tokenwarp
