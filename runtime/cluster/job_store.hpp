#pragma once

#include "runtime/checkpoint/checkpoint_folder.hpp"
#include "runtime/cluster/effects.hpp"

#include <map>

namespace tokenwarp {

/// A coordinator's state folder: `jobs/ID/` holds a job's `spec`, its `record` and its `checkpoints/`.
class job_store {
public:
  /// Throws `model_error` if the folder cannot be made, or another coordinator has it.
  explicit job_store(const std::filesystem::path& folder);

  /// Makes the best of damaged files, and logs what it does. Throws `run_error` at a file of another version.
  std::vector<stored_job> load();

  storage_answer carry_out(const storage_order& order);

private:
  std::optional<stored_job> load_job(const std::string& id);
  std::shared_ptr<const snapshot> load_checkpoint(const std::string& id, const job_spec& spec);
  checkpoint_folder& open_checkpoints(const std::string& id, const job_spec& spec);
  void write(const storage_order& order);

  folder_lock lock_;
  std::filesystem::path jobs_;
  /// Of the jobs that have not ended.
  std::map<std::string, checkpoint_folder> checkpoints_;
};

} // namespace tokenwarp
