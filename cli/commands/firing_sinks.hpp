#pragma once

#include "cli/exports/event_log/event_log.hpp"
#include "cli/reports/trace_file.hpp"

namespace tokenwarp::cli {

/// The files that follow the committed firings of a run. Each may be null.
struct firing_sinks {
  trace_file* trace = nullptr;
  event_log* log = nullptr;

  [[nodiscard]] bool any() const { return trace != nullptr || log != nullptr; }

  void operator()(const trace_entry& entry) const {
    if (trace)
      trace->add(entry);
    if (log)
      log->add(entry);
  }

  [[nodiscard]] bool failed() const { return (trace && trace->failed()) || (log && log->failed()); }

  /// Throws `run_error` if either `failed`.
  void check() const {
    if (trace)
      trace->check();
    if (log)
      log->check();
  }
};

} // namespace tokenwarp::cli
