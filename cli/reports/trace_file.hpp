#pragma once

#include "cli/system/output.hpp"
#include "model/net/net.hpp"
#include "runtime/measures/trace.hpp"

namespace tokenwarp::cli {

/// The committed firings of a run as CSV: `time,transition,phase,binding`.
class trace_file {
public:
  /// Throws `model_error`.
  trace_file(const std::string& path, const net& model);

  /// `entry` is a firing, not an arrival. A write error shows in `failed`.
  void add(const trace_entry& entry);

  [[nodiscard]] bool failed() const { return out_.failed(); }

  /// Throws `run_error` if any of it could not be written.
  void finish() { out_.finish(); }

private:
  const net& model_;
  output out_;
};

} // namespace tokenwarp::cli
