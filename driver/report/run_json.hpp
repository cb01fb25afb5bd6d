#pragma once

#include "driver/report/json_writer.hpp"
#include "runtime/engines/engine.hpp"
#include "runtime/measures/result.hpp"

namespace tokenwarp {

/// How a run was carried out. None of it is part of the result.
struct execution_report {
  std::string_view engine;
  std::uint32_t units = 0;
  /// Per node.
  std::uint32_t workers = 1;
  std::uint32_t nodes = 1;
  double load_seconds = 0;
  double simulate_seconds = 0;
  execution_counts counts;
  /// Of a run with checkpoints on this machine.
  std::optional<double> checkpoint_seconds{};
  /// The time of the checkpoint that it went on from. The figures above start there.
  std::optional<double> resumed_from{};
  /// Why `auto` chose the engine; empty if it was named.
  std::string reason{};
};

struct run_report {
  const net& model;
  const run_result& result;
  word seed = 0;
  execution_report execution;
  /// Leaves out the places and transitions.
  bool brief = false;
};

void write_run_json(text_buffer& out, const run_report& report);

/// The members of a run's JSON object from `end` to `measures`.
void write_result_fields(json_writer& json, const net& model, const run_result& result, bool brief);
/// `half_width`, and `no_interval` if that is null.
void write_interval(json_writer& json, const interval& error);
void write_execution_json(json_writer& json, const execution_report& execution);

} // namespace tokenwarp
