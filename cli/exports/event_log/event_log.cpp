#include "cli/exports/event_log/event_log.hpp"

#include "cli/settings/choices.hpp"
#include "driver/report/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cassert>

namespace tokenwarp::cli {
namespace {

std::string with_log_extension(const std::string& path) {
  if (const std::string extension = extension_of(path); extension != "xes" && extension != "csv")
    throw model_error(fmt::format("--event-log {}: name a .xes or .csv file", path));
  return path;
}

} // namespace

event_log::event_log(const std::string& path, const net& model)
    : model_(model),
      names_cases_(std::ranges::any_of(model.rules, [](const rule& each) { return each.log.has_value(); })),
      file_(with_log_extension(path)),
      writer_(extension_of(path) == "xes" ? xes_writer(file_.out(), model, file_.folder())
                                          : csv_writer(file_.out(), model)) {}

std::vector<std::string> event_log::notes() const {
  std::vector<std::string> notes;
  if (!names_cases_)
    notes.emplace_back("no transition names a `case`, so each run is one case of the event log");
  if (!model_.calendar)
    notes.push_back(fmt::format("the model has no `calendar`, so the event log counts {} from {}",
                                assumed_calendar().unit, timestamp(model_, 0)));
  return notes;
}

void event_log::start_replication(std::uint64_t number) {
  replication_ = std::to_string(number);
  running_.clear();
}

void event_log::add(const trace_entry& entry) {
  if (error_ || (names_cases_ && !model_.rule_of(model_[entry.transition]).log))
    return;
  try {
    record(entry);
  } catch (const run_error&) {
    error_ = std::current_exception();
  }
}

void event_log::record(const trace_entry& entry) {
  if (entry.what == phase::end) {
    const auto oldest = running_.lower_bound({entry.key.clock, entry.transition});
    assert(oldest != running_.end() && oldest->first.first == entry.key.clock);
    writer_->ended(oldest->second, entry.key.clock);
    running_.erase(oldest);
    return;
  }
  activity_instance work = instance_of(entry);
  if (work.start)
    writer_->began(work);
  if (entry.what == phase::start)
    running_.emplace(std::pair(entry.due, entry.transition), std::move(work));
  else
    writer_->ended(work, entry.key.clock);
}

activity_instance event_log::instance_of(const trace_entry& entry) {
  const transition& fired = model_[entry.transition];
  activity_instance work{.number = ++instances_,
                         .case_name = replication_.empty() ? "1" : replication_,
                         .activity = std::string(model_.name_of(fired.name))};
  if (entry.what == phase::start)
    work.start = entry.key.clock;
  if (!entry.logged)
    return work;
  const logged_work& logged = *entry.logged;
  if (!logged.error.empty())
    throw run_error(fmt::format("{}\n  in the event log, for `{}` at time {}{}{}", logged.error,
                                work.activity, exact_time(entry.key.clock, model_.scale),
                                entry.binding.empty() ? "" : " with ", entry.binding));
  work.case_name = replication_.empty() ? logged.case_name : replication_ + "/" + logged.case_name;
  if (model_.rule_of(fired).log->activity)
    work.activity = logged.activity;
  work.resource = logged.resource;
  if (logged.started)
    work.start = logged.started;
  return work;
}

void event_log::check() {
  if (error_)
    std::rethrow_exception(error_);
  if (file_.out().failed())
    file_.out().check();
}

void event_log::finish() {
  check();
  writer_->finish();
  file_.commit();
}

} // namespace tokenwarp::cli
