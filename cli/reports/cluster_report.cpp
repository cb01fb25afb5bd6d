#include "cli/reports/cluster_report.hpp"

#include "cli/reports/table.hpp"
#include "cli/system/output.hpp"
#include "driver/report/json_writer.hpp"
#include "driver/report/text.hpp"
#include "runtime/engines/choice/engine_kind.hpp"

#include <fmt/core.h>

namespace tokenwarp::cli {

using enum json_writer::layout;

void write_status_json(output& out, const cluster_status& status) {
  json_writer json(out);
  json.open_document(line_each);
  json.key("nodes").open_list(line_each);
  for (const node_status& each : status.nodes) {
    json.element().open_object(one_line);
    json.key("name").value(each.name);
    json.key("units").value(each.units);
    json.key("workers").value(each.workers);
    json.close();
  }
  json.close();
  json.key("jobs").open_list(line_each);
  for (const job_status& job : status.jobs) {
    json.element().open_object(one_line);
    json.key("id").value(job.id);
    json.key("model").value(job.model);
    json.key("state").value(name_of(job.state));
    json.key("progress").value(job.progress);
    json.key("checkpoints").value(job.checkpoints);
    json.key("recoveries").value(job.recoveries);
    json.close();
  }
  json.close();
  json.close();
}

void write_status_tables(output& out, const cluster_status& status) {
  out << counted(status.nodes.size(), "node") << ", " << counted(status.jobs.size(), "job") << "\n";
  write_table(out, {"node", "workers", "units"}, status.nodes.size(), [&](std::size_t row) -> table_row {
    const node_status& each = status.nodes[row];
    return {each.name, grouped(each.workers), grouped(each.units)};
  });
  write_table(out, {"job", "model", "state", "progress", "checkpoints", "recoveries"}, status.jobs.size(),
              [&](std::size_t row) -> table_row {
                const job_status& job = status.jobs[row];
                return {job.id,
                        job.model,
                        std::string{name_of(job.state)},
                        fmt::format("{}%", static_cast<int>(100 * job.progress)),
                        grouped(job.checkpoints),
                        grouped(job.recoveries)};
              });
}

void write_job_json(output& out, std::string_view job, std::optional<job_state> state) {
  json_writer json(out);
  json.open_document(one_line);
  json.key("job").value(job);
  if (state)
    json.key("state").value(name_of(*state));
  json.close();
}

void write_cancellation(output& out, std::string_view job, job_state state) {
  out << "job " << printable(job) << (state == job_state::cancelled ? " is " : " had already ended: ")
      << name_of(state) << "\n";
}

execution_report execution_of(const job_spec& spec, const job_result& result, std::uint32_t units,
                              double load_seconds) {
  return {.engine = name_of(spec.is_study() ? engine_kind::sequential : engine_of(spec.settings.order)),
          .units = units,
          .workers = result.workers,
          .nodes = result.nodes,
          .load_seconds = load_seconds,
          .simulate_seconds = result.outcome.simulate_seconds,
          .counts = result.outcome.counts};
}

} // namespace tokenwarp::cli
