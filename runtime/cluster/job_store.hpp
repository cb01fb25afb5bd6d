#pragma once

#include "runtime/checkpoint/checkpoint_folder.hpp"
#include "runtime/cluster/effects.hpp"

#include <map>

namespace tokenwarp {

/// A coordinator's state folder: `jobs/ID/` holds a job's `spec`, its `record` and its `checkpoints/`.
class job_store {
public:
  /// Throws `model_error` if the folder cannot be made or written, or another coordinator has it.
  explicit job_store(const std::filesystem::path& folder);

  /// Every job, unloaded. Makes the best of damaged files, and logs what it does. Throws `later_version`.
  std::vector<stored_job> load();

  storage_answer carry_out(const storage_order& order);

private:
  std::optional<stored_job> load_job(const std::string& id);
  std::shared_ptr<const snapshot> load_checkpoint(const std::string& id, const job_spec& spec);
  checkpoint_folder& open_checkpoints(const std::string& id, const job_spec& spec);
  stored_job fetch(const job_status& job);
  void write(const storage_order& order);
  void remove(const std::string& id);

  folder_lock lock_;
  std::filesystem::path jobs_;
  /// Of the jobs that have not ended.
  std::map<std::string, checkpoint_folder> checkpoints_;
};

} // namespace tokenwarp
