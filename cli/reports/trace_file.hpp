#pragma once

#include "cli/system/output.hpp"
#include "model/net/net.hpp"
#include "runtime/measures/trace.hpp"

namespace tokenwarp::cli {

/// The committed firings of a run as CSV: `time,transition,phase,binding`.
class trace_file {
public:
  /// Starts a trace, or goes on after the first `kept_bytes` of one. Throws `model_error`.
  trace_file(const std::string& path, const net& model, std::uint64_t kept_bytes = 0);

  /// `entry` is a firing, not an arrival. A write error shows in `failed`.
  void add(const trace_entry& entry);

  [[nodiscard]] bool failed() const { return out_.failed(); }

  /// Returns its length once all of it is on disk. Throws `run_error`.
  std::uint64_t make_durable() { return out_.make_durable(); }

  /// Throws `run_error` if any of it could not be written.
  void finish() { out_.finish(); }

private:
  const net& model_;
  output out_;
};

} // namespace tokenwarp::cli
