#include "cli/exports/event_log/log_writer.hpp"
#include "driver/report/text.hpp"

#include <fmt/core.h>

#include <chrono>
#include <cmath>

namespace tokenwarp::cli {

const model_calendar& assumed_calendar() {
  constexpr std::int64_t year_2000_ms = 946'684'800'000;
  static const model_calendar assumed{"minutes", 60, year_2000_ms, 0};
  return assumed;
}

std::string timestamp(const net& model, ticks clock) {
  using namespace std::chrono;
  constexpr double year_10000_ms = 253'402'300'800'000;
  const model_calendar& calendar = model.calendar ? *model.calendar : assumed_calendar();
  const int offset = calendar.utc_offset_minutes;
  const double local_ms = static_cast<double>(calendar.origin_ms + (std::int64_t{offset} * 60'000)) +
                          std::round(model.scale.to_time(clock) * calendar.seconds_per_unit * 1000);
  if (local_ms >= year_10000_ms)
    throw run_error(
        fmt::format("--event-log: time {}, in {}, lies beyond the year 9999; stop sooner, or give "
                    "the model a `calendar` with a smaller unit",
                    exact_time(clock, model.scale), calendar.unit));
  const sys_time<milliseconds> moment{milliseconds{static_cast<std::int64_t>(local_ms)}};
  const year_month_day date{floor<days>(moment)};
  const hh_mm_ss time_of_day{moment - floor<days>(moment)};
  return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}.{:03}{}{:02}:{:02}", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()),
                     time_of_day.hours().count(), time_of_day.minutes().count(),
                     time_of_day.seconds().count(), time_of_day.subseconds().count(), offset < 0 ? '-' : '+',
                     std::abs(offset) / 60, std::abs(offset) % 60);
}

} // namespace tokenwarp::cli
