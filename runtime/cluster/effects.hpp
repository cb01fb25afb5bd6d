#pragma once

#include "runtime/logging/log.hpp"
#include "runtime/transport/messages.hpp"

namespace tokenwarp {

using cluster_time = std::chrono::steady_clock::time_point;

struct letter {
  incarnation to{};
  message content;
};

/// Orders are carried out in turn, and each is answered once.
struct storage_order {
  enum class action : std::uint8_t {
    /// Brings the job's files up to date.
    save,
    /// Reads them.
    fetch,
    remove,
  };

  /// Only for a new job.
  std::shared_ptr<const job_spec> spec;
  /// Only if there is a new one.
  std::shared_ptr<const snapshot> checkpoint;
  /// Unless it is to be saved, only its status counts.
  job_record record;
  action what = action::save;
};

/// What storage has of a job. All that can be large is read only when it is needed.
struct stored_job {
  /// Null if it is not in memory. Neither are the checkpoint and the result's totals then.
  std::shared_ptr<const job_spec> spec;
  /// Null if it has to start from the beginning.
  std::shared_ptr<const snapshot> checkpoint;
  job_record record;

  void unload() {
    spec.reset();
    checkpoint.reset();
    record.result.outcome.totals = {};
  }
};

struct storage_answer {
  std::string job;
  /// Empty if all went well.
  std::string error;
  storage_order::action what = storage_order::action::save;
  stored_job fetched{};
  /// The error lies in a file's content, so another try would not help.
  bool is_damage = false;
};

/// A line for the log.
struct cluster_remark {
  log_level level = log_level::info;
  std::string text;
};

/// All that a coordinator does to the world.
struct coordinator_effects {
  std::vector<letter> letters;
  std::vector<storage_order> storage_orders;
  std::vector<cluster_remark> remarks;

  void send(incarnation to, message content) { letters.push_back({to, std::move(content)}); }
  void debug(std::string text) { remarks.push_back({log_level::debug, std::move(text)}); }
  void info(std::string text) { remarks.push_back({log_level::info, std::move(text)}); }
  void warn(std::string text) { remarks.push_back({log_level::warning, std::move(text)}); }
  void error(std::string text) { remarks.push_back({log_level::error, std::move(text)}); }
};

} // namespace tokenwarp
