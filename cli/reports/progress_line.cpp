#include "cli/reports/progress_line.hpp"

#include "cli/reports/progress_bar.hpp"
#include "cli/system/output.hpp"
#include "driver/report/text.hpp"

#include <fmt/core.h>

namespace tokenwarp::cli {
namespace {

constexpr double redraw_seconds = 0.25;
constexpr double log_line_seconds = 10;

} // namespace

progress_line::progress_line()
    : is_terminal_(stderr_is_terminal()), next_seconds_(is_terminal_ ? redraw_seconds : log_line_seconds) {}

progress_line::~progress_line() {
  if (is_drawn_)
    overwrite_line("");
}

void progress_line::show(std::string_view counts, std::uint64_t done, std::uint64_t total) {
  const double elapsed = running_.seconds();
  if (elapsed < next_seconds_)
    return;
  next_seconds_ = elapsed + (is_terminal_ ? redraw_seconds : log_line_seconds);
  const std::string line = fmt::format("{:.0f} s: {}{} {}", elapsed, grouped(done),
                                       total > 0 ? " of " + grouped(total) : "", counts);
  is_drawn_ = is_terminal_;
  if (is_terminal_)
    overwrite_line(line);
  else
    write_to_stderr(line + "\n");
}

} // namespace tokenwarp::cli
