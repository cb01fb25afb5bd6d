#pragma once

#include "runtime/statistics/live_values.hpp"
#include "runtime/transport/job.hpp"

namespace tokenwarp {

/// A look at a coordinator, for its metrics. The job's figures are 0 while none has its turn.
struct cluster_reading {
  cluster_status status;
  std::uint32_t nodes_wanted = 0;
  std::uint64_t nodes_lost = 0;
  /// Of all jobs. Deleting one does not lower them.
  std::uint64_t checkpoints = 0;
  std::uint64_t recoveries = 0;
  /// In the model's time. Replications and sweeps have no common one.
  std::optional<double> gvt = 0;
  double progress = 0;
  live_values live{};
  /// Since the running job's last checkpoint or the start of its epoch, and from then to the next.
  double checkpoint_age_seconds = 0;
  double checkpoint_interval_seconds = 0;
};

} // namespace tokenwarp
