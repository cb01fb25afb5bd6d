#pragma once

#include "runtime/engines/timewarp/load_survey.hpp"

#include <span>

namespace tokenwarp {

/// What the workers did in a stretch of real time.
struct load_sample {
  double seconds = 0;
  /// By worker: the words of history that stood.
  std::vector<double> work;

  load_sample& operator+=(const load_sample& later);

  /// Words per second, of all workers.
  [[nodiscard]] double rate() const;
};

/// The share of the time that would be saved if `work` were spread in proportion to `speeds`.
double lost_share(std::span<const double> work, std::span<const double> speeds);

/// Turns the workers' running totals into samples, and learns how fast each worker is.
class load_meter {
public:
  explicit load_meter(std::size_t workers) : totals_(workers), speeds_(workers, 1.0) {}

  /// What happened since the last call. Throws `run_error` at a worker that the run does not have.
  load_sample read(std::span<const worker_load> loads);

  /// By worker; about 1 on average.
  [[nodiscard]] const std::vector<double>& speeds() const { return speeds_; }

private:
  std::vector<worker_load> totals_;
  std::vector<double> speeds_;
};

} // namespace tokenwarp
