#include "runtime/metrics/cluster_metrics.hpp"

#include "runtime/metrics/measure_metrics.hpp"

#include <algorithm>

namespace tokenwarp {

void cluster_metrics::show(const cluster_reading& reading) {
  const auto& [nodes, jobs] = reading.status;
  board_.set(metrics::nodes, {}, static_cast<double>(nodes.size()));
  board_.set(metrics::nodes_wanted, {}, reading.nodes_wanted);
  if (reading.gvt)
    board_.set(metrics::gvt, {}, *reading.gvt);
  else
    board_.replace(metrics::gvt, {}, {});
  board_.set(metrics::progress_ratio, {}, reading.progress);
  board_.set(metrics::checkpoint_age_seconds, {}, reading.checkpoint_age_seconds);
  board_.set(metrics::checkpoint_interval_seconds, {}, reading.checkpoint_interval_seconds);
  show_measures(board_, reading.live);

  using enum job_state;
  for (const job_state state : {queued, waiting, running, done, failed, cancelled})
    board_.set(metrics::jobs, {{"state", std::string{name_of(state)}}},
               static_cast<double>(std::ranges::count(jobs, state, &job_status::state)));

  raise_to(metrics::checkpoints, reading.checkpoints);
  raise_to(metrics::recoveries, reading.recoveries);
  raise_to(metrics::nodes_lost, reading.nodes_lost);
}

void cluster_metrics::raise_to(const metric& counter, std::uint64_t total) {
  std::uint64_t& shown = totals_[counter.name];
  total = std::max(total, shown);
  board_.count(counter, {}, static_cast<double>(total - shown));
  shown = total;
}

} // namespace tokenwarp
