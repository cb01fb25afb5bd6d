#pragma once

#include "actors/cluster.hpp"
#include "cli/commands/checkpointer.hpp"
#include "cli/commands/open_model.hpp"
#include "cli/commands/sweep_grid.hpp"
#include "cli/flags/command.hpp"
#include "driver/job/engine_choice.hpp"
#include "driver/job/horizon.hpp"
#include "runtime/kernel/settings.hpp"

namespace tokenwarp::cli {

struct run_request {
  model_request source;
  engine_request engine;
  /// Its clocks and its trace level follow from the next three.
  run_settings settings;
  time_request times;
  std::optional<std::string> trace_path;
  std::optional<std::string> series_path;
  std::optional<std::string> event_log_path;
  std::optional<std::string> report_path;
  bool brief = false;
  /// Only for a sweep.
  grid_request grid;
  bool csv = false;
  /// Where to serve them, if anywhere.
  std::string metrics;
  checkpoint_request checkpoints;
  /// Without an address, it runs on this machine.
  client_settings cluster;
  bool detaches = false;
};

/// Simulates a model, or sweeps it, and reports the result. Throws `model_error`, `run_error` and
/// `run_cancelled`.
exit_code run(const run_request& request);

} // namespace tokenwarp::cli
