#pragma once

#include "runtime/checkpoint/fingerprint.hpp"
#include "runtime/checkpoint/sealed_file.hpp"
#include "runtime/kernel/snapshot.hpp"

namespace tokenwarp {

/// How far a run had come at a checkpoint, beside the state of its units.
struct run_so_far {
  /// Where it was heading.
  ticks horizon = 0;
  /// The length of its trace up to the snapshot's clock, in bytes. 0 without a trace.
  std::uint64_t trace_length = 0;
};

struct saved_run {
  /// Call `make_whole` before an engine gets it.
  snapshot state;
  run_so_far so_far;
  /// Set if the newest checkpoint was damaged and this is the one before.
  std::string warning;
};

/// The two latest checkpoints of one run.
class checkpoint_folder {
public:
  checkpoint_folder(std::filesystem::path folder, run_fingerprint run);

  /// Sound or not, and of any run.
  [[nodiscard]] bool holds_checkpoint() const;

  /// Empty if there is none. Throws `model_error` if it is of another run or version, or none is sound.
  [[nodiscard]] std::optional<saved_run> load();

  /// Makes the folder if need be. Throws `run_error`, and then the checkpoints are as they were.
  void save(const snapshot& state, const run_so_far& so_far);

  /// Deletes the checkpoints, and the folder if that empties it.
  void remove();

private:
  std::filesystem::path folder_;
  run_fingerprint run_;
  /// Then the next checkpoint replaces it, not the sound one before it.
  bool newest_is_damaged_ = false;
};

} // namespace tokenwarp
