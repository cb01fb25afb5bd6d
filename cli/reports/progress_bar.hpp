#pragma once

#include "model/base/time.hpp"
#include "runtime/clock/stopwatch.hpp"

#include <string_view>

namespace tokenwarp::cli {

bool stderr_is_terminal();

/// Replaces the terminal's current line.
void overwrite_line(std::string_view text);

/// One line on standard error, if that is a terminal and the run lasts. Its destructor wipes the line.
class progress_bar {
public:
  explicit progress_bar(ticks horizon);
  ~progress_bar();

  progress_bar(const progress_bar&) = delete;
  progress_bar& operator=(const progress_bar&) = delete;

  void show(ticks clock);

  /// For a run that will end before its horizon: at least this share is done.
  void raise_to(double share) { least_share_ = share; }

private:
  ticks horizon_;
  double least_share_ = 0;
  bool is_wanted_;
  bool is_drawn_ = false;
  /// Starts with the first report, so that loading does not distort the estimate.
  std::optional<stopwatch> running_;
  double next_draw_seconds_ = 0.25;
};

} // namespace tokenwarp::cli
