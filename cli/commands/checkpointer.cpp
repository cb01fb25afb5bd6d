#include "cli/commands/checkpointer.hpp"

#include "cli/reports/messages.hpp"
#include "driver/report/text.hpp"

#include <fmt/core.h>

#include <utility>

namespace tokenwarp::cli {
namespace {

constexpr double last_patience_seconds = 2;
/// However slow the machine, the engine gets this many turns to notice the last request.
constexpr std::uint32_t least_last_looks = 3;

} // namespace

checkpointer::checkpointer(const checkpoint_request& request, run_fingerprint run, time_scale scale)
    : request_(request), scale_(scale), lock_(request.folder), folder_(request.folder, std::move(run)),
      pace_(request.every_seconds) {
  try {
    require_writable_folder(request.folder);
  } catch (const write_error& error) {
    // The work that is saved there can still be brought to its end.
    if (!request.resumes || !folder_.holds_checkpoint())
      throw;
    tell(fmt::format("warning: {}", error.what()));
  }
  if (!request.resumes && folder_.holds_checkpoint())
    throw model_error(
        fmt::format("{} already holds a checkpoint; add --resume to go on from it, or delete it "
                    "or name another folder to start afresh",
                    request.folder));
}

std::optional<saved_run> checkpointer::starting_point(std::optional<std::uint32_t> unit_count) {
  has_clock_ = unit_count.has_value();
  if (!request_.resumes)
    return std::nullopt;
  std::optional<saved_run> saved = folder_.load();
  if (!saved) {
    tell(fmt::format("note: {} holds no checkpoint yet; starting from time 0", request_.folder));
    return std::nullopt;
  }
  if (!saved->warning.empty())
    tell("warning: " + saved->warning);
  if (unit_count.value_or(0) == 0 ? !saved->state.units.empty() : saved->state.units.empty())
    throw model_error(
        fmt::format("{} holds {}; resume with the same flags, or start afresh in another folder",
                    request_.folder, unit_count ? "replications or a sweep" : "a single run"));
  saved->state.make_whole(unit_count.value_or(0));
  saved_clock_ = saved->state.clock;
  return saved;
}

void checkpointer::attach(run_observers& observers, ticks horizon, trace_file* trace) {
  running_ = {};
  observers.wants_checkpoint = [this] { return wants_one(); };
  observers.checkpoint = [this, horizon, trace](const snapshot& state) { save(state, horizon, trace); };
}

bool checkpointer::wants_one() {
  const double now = running_.seconds();
  if (asked_at_ || has_tried_last_ || !(stopping_since_ || pace_.is_due(now)))
    return false;
  asked_at_ = now;
  return true;
}

void checkpointer::save(const snapshot& state, ticks horizon, trace_file* trace) {
  const double asked_at = std::exchange(asked_at_, std::nullopt).value_or(running_.seconds());
  try {
    run_so_far so_far;
    so_far.horizon = horizon;
    // First, so that no checkpoint counts on more of the trace than is on disk.
    so_far.trace_length = trace ? trace->make_durable() : 0;
    folder_.save(state, so_far);
    saved_clock_ = state.clock;
    last_failure_.clear();
    ++taken_;
  } catch (const run_error& error) {
    if (std::exchange(last_failure_, error.what()) != error.what())
      tell(fmt::format("warning: no checkpoint at time {}: {}; {}", exact_time(state.clock, scale_),
                       error.what(),
                       saved_clock_ ? "the one at time " + exact_time(*saved_clock_, scale_) + " is kept"
                                    : "there is none yet"));
  }
  has_tried_last_ = stopping_since_.has_value();
  seconds_spent_ += running_.seconds() - asked_at;
  pace_.taken(asked_at, running_.seconds());
}

bool checkpointer::awaits_last() {
  if (!stopping_since_)
    stopping_since_ = running_.seconds();
  return !has_tried_last_ && (++looks_while_stopping_ <= least_last_looks ||
                              running_.seconds() - *stopping_since_ < last_patience_seconds);
}

std::string checkpointer::farewell() const {
  if (!saved_clock_)
    return "the run was interrupted before its first checkpoint";
  return fmt::format(
      "the run was interrupted; {} holds {}. To go on, repeat the command with --resume", request_.folder,
      has_clock_ ? "it up to time " + exact_time(*saved_clock_, scale_) : "the runs that are done");
}

} // namespace tokenwarp::cli
