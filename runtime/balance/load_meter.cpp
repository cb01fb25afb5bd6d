#include "runtime/balance/load_meter.hpp"

#include "model/base/errors.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace tokenwarp {
namespace {

/// A worker that loses its core for a moment must not look slow, so speeds change over many samples only.
constexpr double speed_memory_seconds = 0.4;
constexpr double most_weight_of_a_sample = 0.05;
constexpr double most_speed_ratio = 16;

double sum(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

worker_load since(const worker_load& before, const worker_load& now) {
  return {now.worker, now.work - before.work, now.processed - before.processed,
          now.rolled_back - before.rolled_back,
          worker_times{now.times.busy_seconds - before.times.busy_seconds,
                       now.times.waiting_seconds - before.times.waiting_seconds}};
}

double standing_work(const worker_load& load) {
  const double undone_share =
      static_cast<double>(load.rolled_back) / static_cast<double>(std::max<std::uint64_t>(load.processed, 1));
  return static_cast<double>(load.work) * std::max(1 - undone_share, 0.0);
}

} // namespace

load_sample& load_sample::operator+=(const load_sample& later) {
  seconds += later.seconds;
  work.resize(later.work.size());
  std::ranges::transform(work, later.work, work.begin(), std::plus{});
  return *this;
}

double load_sample::rate() const {
  return seconds > 0 ? sum(work) / seconds : 0;
}

double lost_share(std::span<const double> work, std::span<const double> speeds) {
  double longest = 0;
  for (std::size_t worker = 0; worker < work.size(); ++worker)
    longest = std::max(longest, work[worker] / speeds[worker]);
  return longest > 0 ? 1 - sum(work) / sum(speeds) / longest : 0;
}

load_sample load_meter::read(std::span<const worker_load> loads) {
  load_sample sample{0, std::vector<double>(totals_.size())};
  std::vector<worker_load> changes;
  double all_work = 0;
  double all_busy_seconds = 0;
  for (const worker_load& load : loads) {
    const std::size_t worker = index_of(load.worker);
    if (worker >= totals_.size())
      throw run_error("a load report names a worker that the run does not have");
    const worker_load& change = changes.emplace_back(since(std::exchange(totals_[worker], load), load));
    sample.work[worker] = standing_work(change);
    sample.seconds +=
        (change.times.busy_seconds + change.times.waiting_seconds) / static_cast<double>(loads.size());
    all_work += static_cast<double>(change.work);
    all_busy_seconds += change.times.busy_seconds;
  }
  for (const worker_load& change : changes) {
    if (change.work == 0 || change.times.busy_seconds <= 0)
      continue;
    const double seen =
        static_cast<double>(change.work) / change.times.busy_seconds * all_busy_seconds / all_work;
    // The few turns of a worker that mostly waits are mostly overhead, and say little.
    const double busy_share =
        change.times.busy_seconds / (change.times.busy_seconds + change.times.waiting_seconds);
    const double weight =
        busy_share * std::min(change.times.busy_seconds / speed_memory_seconds, most_weight_of_a_sample);
    double& speed = speeds_[index_of(change.worker)];
    speed += weight * (std::clamp(seen, 1 / most_speed_ratio, most_speed_ratio) - speed);
  }
  return sample;
}

} // namespace tokenwarp
