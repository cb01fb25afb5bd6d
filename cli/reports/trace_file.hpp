#pragma once

#include "cli/system/file_target.hpp"
#include "cli/system/output.hpp"
#include "model/net/net.hpp"
#include "runtime/measures/trace.hpp"

namespace tokenwarp::cli {

/// The committed firings of a run as CSV: `time,transition,phase,binding`. The trace grows as FILE.partial,
/// and replaces FILE once the run is done. So an older trace outlasts a run that fails or is killed, whose
/// own is there to be read or resumed.
class trace_file {
public:
  /// What a checkpoint counts on.
  struct kept_part {
    std::uint64_t bytes;
    ticks clock;
  };

  /// Starts a trace, or goes on after the `kept` part of one. Throws as `refuse_output` does.
  trace_file(file_target target, const net& model, kept_part kept);

  trace_file(const trace_file&) = delete;
  trace_file& operator=(const trace_file&) = delete;

  /// Says where an unfinished trace is. One that is of no use is removed, as it may have filled the disk.
  ~trace_file();

  /// The name under which the trace for `target` grows.
  static std::string partial_name(const file_target& target);

  /// `entry` is a firing, not an arrival. A write error shows in `failed`.
  void add(const trace_entry& entry);

  [[nodiscard]] bool failed() const { return out_.failed(); }

  /// Throws `write_error` if any of it could not be written.
  void check() { out_.check(); }

  /// For a checkpoint: returns its length once all of it is on disk. Throws `write_error`.
  std::uint64_t make_durable();

  /// Puts the file in its place. Throws `write_error`.
  void finish();

private:
  const net& model_;
  file_target target_;
  /// Empty for a stream, and once it is whole.
  std::string partial_;
  output out_;
  bool has_firings_ = false;
  bool serves_checkpoint_;
};

} // namespace tokenwarp::cli
