#pragma once

#include "cli/reports/trace_file.hpp"
#include "runtime/checkpoint/checkpoint_folder.hpp"
#include "runtime/checkpoint/checkpoint_pace.hpp"
#include "runtime/clock/stopwatch.hpp"
#include "runtime/engines/engine.hpp"

namespace tokenwarp::cli {

struct checkpoint_request {
  /// Empty for no checkpoints.
  std::string folder;
  std::optional<double> every_seconds;
  bool resumes = false;
};

/// The checkpoints of a run on this machine: where it starts from, and when it takes the next.
class checkpointer {
public:
  /// Takes the folder for itself. Throws `model_error`.
  checkpointer(const checkpoint_request& request, run_fingerprint run, time_scale scale);

  /// What the run goes on from, if anything. Its state is whole. A study has no `unit_count`. Throws
  /// `model_error`.
  std::optional<saved_run> starting_point(std::optional<std::uint32_t> unit_count);

  /// Makes `observers` take checkpoints from now on. One that fails is a warning, and the run goes on.
  void attach(run_observers& observers, ticks horizon, trace_file* trace);

  /// For a run that was told to stop: asks for a last checkpoint, and returns whether to wait on for it.
  bool awaits_last();

  /// What a stopped run leaves, and how to go on.
  [[nodiscard]] std::string farewell() const;

  [[nodiscard]] std::uint64_t taken() const { return taken_; }

  /// From asking for each until it was on disk.
  [[nodiscard]] double seconds_spent() const { return seconds_spent_; }

private:
  bool wants_one();
  void save(const snapshot& state, ticks horizon, trace_file* trace);

  checkpoint_request request_;
  time_scale scale_;
  folder_lock lock_;
  checkpoint_folder folder_;
  checkpoint_pace pace_;
  stopwatch running_;
  std::optional<double> asked_at_;
  std::optional<double> stopping_since_;
  std::uint32_t looks_while_stopping_ = 0;
  /// That of a study only stands for its progress.
  bool has_clock_ = true;
  bool has_tried_last_ = false;
  std::optional<ticks> saved_clock_;
  std::string last_failure_;
  std::uint64_t taken_ = 0;
  double seconds_spent_ = 0;
};

} // namespace tokenwarp::cli
