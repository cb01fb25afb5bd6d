#pragma once

#include "cli/exports/event_log/log_writer.hpp"
#include "cli/system/staged_file.hpp"
#include "runtime/measures/trace.hpp"

#include <exception>
#include <map>

namespace tokenwarp::cli {

/// The committed firings of a run as cases and activities, for process mining. If no transition names a
/// `case`, the run is one case and every transition an activity.
class event_log {
public:
  /// The extension of `path` tells the format. Throws `model_error`.
  event_log(const std::string& path, const net& model);

  /// What it assumes because the model does not say.
  [[nodiscard]] std::vector<std::string> notes() const;

  /// What follows is this one of several replications, whose number then starts the names of the cases.
  void start_replication(std::uint64_t number);

  /// Takes firings in the order of their keys. It may run on an engine's thread, so an error waits in
  /// `failed`.
  void add(const trace_entry& entry);

  [[nodiscard]] bool failed() { return error_ || file_.out().failed(); }

  /// Throws `run_error` if it `failed`.
  void check();

  /// Puts the file in its place. Throws `run_error`.
  void finish();

private:
  void record(const trace_entry& entry);
  [[nodiscard]] activity_instance instance_of(const trace_entry& entry);

  const net& model_;
  bool names_cases_;
  staged_file file_;
  std::unique_ptr<log_writer> writer_;
  /// Empty for a single run.
  std::string replication_;
  /// The `hold`s under way, by due time and transition. Those that tie end oldest first.
  std::multimap<std::pair<ticks, transition_id>, activity_instance> running_;
  std::uint64_t instances_ = 0;
  std::exception_ptr error_;
};

} // namespace tokenwarp::cli
