#pragma once

#include <algorithm>
#include <optional>

namespace tokenwarp {

/// When the next checkpoint is due. Times are seconds on any steady clock, which starts with the run.
class checkpoint_pace {
public:
  static constexpr double default_interval_seconds = 30;

  /// A given interval is kept. The default one stretches, so that checkpoints take at most 2% of the time.
  explicit checkpoint_pace(std::optional<double> interval_seconds)
      : given_(interval_seconds), due_at_(given_.value_or(default_interval_seconds)) {}

  [[nodiscard]] bool is_due(double now) const { return now >= due_at_; }

  /// One that was asked for at `asked_at` is on disk, or has failed.
  void taken(double asked_at, double now) {
    due_at_ = now + given_.value_or(std::max(default_interval_seconds, 50 * (now - asked_at)));
  }

private:
  std::optional<double> given_;
  double due_at_;
};

} // namespace tokenwarp
