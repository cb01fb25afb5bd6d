#include "runtime/cluster/job_queue.hpp"

#include <algorithm>
#include <utility>

namespace tokenwarp {
namespace {

constexpr std::size_t job_id_digits = 12;
constexpr std::string_view hexadecimal_digits = "0123456789abcdef";

/// Between two notes to a client that waits.
constexpr std::chrono::milliseconds note_period{100};

/// `job` must be in memory if it is done.
job_report report_of(const stored_job& job) {
  job_report report;
  report.status = job.record.status;
  if (has_ended(report.status.state))
    report.result = job.record.result;
  if (report.status.state == job_state::done)
    report.spec = *job.spec;
  return report;
}

job_failure unknown_job(const std::string& id) {
  return {"the cluster has no job `" + id + "`; `tokenwarp status` lists its jobs", true};
}

} // namespace

bool is_job_id(std::string_view text) {
  return text.size() == job_id_digits && text.find_first_not_of(hexadecimal_digits) == std::string_view::npos;
}

std::string make_job_id(word random_bits) {
  std::string id;
  for (; id.size() < job_id_digits; random_bits >>= 4)
    id += hexadecimal_digits[random_bits & 15];
  return id;
}

job_queue::job_queue(std::vector<stored_job> stored, std::uint32_t max_jobs, coordinator_effects& effects)
    : max_jobs_(max_jobs), effects_(effects) {
  std::ranges::stable_sort(stored, {}, [](const stored_job& job) { return job.record.number; });
  for (stored_job& each : stored) {
    entry& job = jobs_.emplace_back(std::move(each));
    job_status& status = job.record.status;
    last_number_ = job.record.number;
    if (has_ended(status.state)) {
      job.end = status.state;
      continue;
    }
    if (status.state == job_state::running)
      ++status.recoveries;
    status.state = job_state::queued;
  }
}

job_queue::entry* job_queue::first_in_line() {
  const auto first = std::ranges::find_if(jobs_, [](const entry& job) { return !job.end; });
  return first == jobs_.end() ? nullptr : &*first;
}

job_queue::entry* job_queue::current(cluster_time now) {
  entry* job = first_in_line();
  if (job == nullptr || !job->accepted)
    return nullptr;
  if (job->spec)
    return job;
  if (now >= job->next_fetch) {
    constexpr std::chrono::seconds retry_period{10};
    job->next_fetch = now + retry_period;
    fetch(*job);
  }
  return nullptr;
}

job_queue::totals job_queue::counted() const {
  totals sum = of_deleted_;
  for (const entry& job : jobs_) {
    sum.checkpoints += job.record.status.checkpoints;
    sum.recoveries += job.record.status.recoveries;
  }
  return sum;
}

std::vector<job_status> job_queue::statuses() const {
  std::vector<job_status> all;
  for (const entry& job : jobs_)
    if (job.accepted)
      all.push_back(job.record.status);
  return all;
}

void job_queue::save(entry& job) {
  write(job, {});
}

void job_queue::save_checkpoint(entry& job, snapshot whole) {
  job.checkpoint = std::make_shared<const snapshot>(std::move(whole));
  ++job.record.status.checkpoints;
  write(job, {nullptr, job.checkpoint, {}});
}

void job_queue::finish(entry& job, job_state end) {
  job.end = end;
  job.checkpoint.reset();
  if (end == job_state::done)
    job.record.status.progress = 1;
  effects_.info("job " + job.id() + " has ended: " + std::string{name_of(end)});
  save(job);
}

void job_queue::fail(entry& job, job_failure failure) {
  effects_.warn("job " + job.id() + ": " + failure.message);
  job.record.result.failure = std::move(failure);
  finish(job, job_state::failed);
}

void job_queue::write(entry& job, storage_order files) {
  files.record = job.record;
  files.record.status.state = job.end.value_or(job.record.status.state);
  effects_.storage_orders.push_back(std::move(files));
  ++job.pending_writes;
  ++pending_orders_;
}

void job_queue::order(const entry& job, storage_order::action what) {
  effects_.storage_orders.push_back({nullptr, nullptr, {0, job.record.status, {}}, what});
  ++pending_orders_;
}

void job_queue::fetch(entry& job) {
  if (!job.is_being_removed && !std::exchange(job.is_being_fetched, true))
    order(job, storage_order::action::fetch);
}

void job_queue::receive(const storage_answer& answer) {
  entry& job = *find(answer.job);
  --pending_orders_;
  switch (answer.what) {
  case storage_order::action::save:
    return note_saved(job, answer.error);
  case storage_order::action::fetch:
    return note_fetched(job, answer);
  case storage_order::action::remove:
    return note_removed(job, answer.error);
  }
}

void job_queue::note_saved(entry& job, const std::string& error) {
  --job.pending_writes;
  job.is_unsaved = !error.empty();
  if (job.is_unsaved && !job.accepted) {
    const job_failure refusal{job.record.status.model + ": the coordinator cannot store the job: " + error +
                                  " (`tokenwarp delete JOB` frees the room of an old job)",
                              false};
    effects_.error(refusal.message);
    erase(job, refusal);
    return;
  }
  if (job.is_unsaved)
    effects_.error(
        "job " + job.id() + ": " + error +
        "; the job is not harmed, but a restarted coordinator would go back to what it stored last");
  job.accepted = true;
  if (job.pending_writes > 0)
    return;
  if (job.end)
    job.record.status.state = *job.end;
  // Those who wait are told from memory, so that a result does not depend on reading it back.
  if (job.end && job.spec)
    tell_all(job, question::about::result, report_of(job));
  if (!job.is_unsaved && &job != first_in_line())
    job.unload();
}

void job_queue::note_fetched(entry& job, const storage_answer& answer) {
  job.is_being_fetched = false;
  if (job.end == job_state::done && answer.error.empty()) {
    tell_all(job, question::about::result, report_of(answer.fetched));
  } else if (job.end == job_state::done) {
    const job_failure refusal{"the coordinator cannot read job " + job.id() + ": " + answer.error, false};
    effects_.error(refusal.message);
    tell_all(job, question::about::result, refusal);
  } else if (!job.end && answer.is_damage) {
    fail(job, {answer.error + "; submit the job again", false});
  } else if (!job.end && !answer.error.empty()) {
    effects_.error("job " + job.id() + " waits until it can be read: " + answer.error);
  } else if (!job.end) {
    job.spec = answer.fetched.spec;
    job.checkpoint = answer.fetched.checkpoint;
    if (job.checkpoint)
      effects_.info("job " + job.id() + " goes on from its checkpoint");
  }
}

void job_queue::note_removed(entry& job, const std::string& error) {
  job.is_being_removed = false;
  if (!error.empty()) {
    tell_all(job, question::about::deletion,
             job_failure{"the coordinator cannot delete job " + job.id() + ": " + error, false});
    return;
  }
  effects_.info("job " + job.id() + " is deleted");
  of_deleted_.checkpoints += job.record.status.checkpoints;
  of_deleted_.recoveries += job.record.status.recoveries;
  tell_all(job, question::about::deletion, job.record.status);
  erase(job, unknown_job(job.id()));
  // There may be room now for the results that a full disk did not take.
  for (entry& other : jobs_)
    if (other.is_unsaved && other.end && other.pending_writes == 0 && !other.is_being_removed)
      save(other);
}

void job_queue::tell_all(const entry& job, question::about what, const message& reply) {
  std::erase_if(questions_, [&](const auto& open) {
    const bool is_meant = open.second.job == &job && open.second.what == what;
    if (is_meant)
      effects_.send(open.first, reply);
    return is_meant;
  });
}

void job_queue::erase(const entry& job, const message& last_word) {
  using enum question::about;
  for (const question::about what : {acceptance, cancellation, deletion, result})
    tell_all(job, what, last_word);
  jobs_.remove_if([&](const entry& each) { return &each == &job; });
}

void job_queue::handle(incarnation client, submit_request& request) {
  if (!is_job_id(request.job)) {
    effects_.send(client, job_failure{"a job's id must be twelve hexadecimal digits", true});
    return;
  }
  entry* job = find(request.job);
  if (job == nullptr && std::ranges::count(jobs_, std::optional<job_state>{}, &entry::end) >= max_jobs_) {
    effects_.send(client, job_failure{request.spec.file.name + ": the cluster's queue is full: it takes " +
                                          std::to_string(max_jobs_) +
                                          " jobs that have not ended; wait for one, cancel one, or restart "
                                          "the coordinator with a higher --max-jobs",
                                      true});
    return;
  }
  if (job == nullptr) {
    job = &jobs_.emplace_back(stored_job{std::make_shared<const job_spec>(std::move(request.spec)), {}, {}});
    job->accepted = false;
    job->record.number = ++last_number_;
    job->record.status.id = request.job;
    job->record.status.model = job->spec->file.name;
    effects_.info("job " + job->id() + " is submitted: " + job->spec->file.name);
    write(*job, {job->spec, nullptr, {}});
  }
  questions_[client] = {job, question::about::acceptance};
}

void job_queue::handle(incarnation client, const result_request& request) {
  entry* job = find_for(client, request.job);
  if (job == nullptr)
    return;
  if (!request.waits && !has_ended(job->record.status.state)) {
    effects_.send(client, report_of(*job));
    return;
  }
  questions_[client] = {job, question::about::result};
  if (request.follows_trace) {
    job->reader = client;
    job->parts_sent = 0;
  }
}

void job_queue::handle(incarnation client, const cancel_request& request) {
  entry* job = find_for(client, request.job);
  if (job == nullptr)
    return;
  if (!job->end)
    finish(*job, job_state::cancelled);
  questions_[client] = {job, question::about::cancellation};
}

void job_queue::handle(incarnation client, const delete_request& request) {
  entry* job = find_for(client, request.job);
  if (job == nullptr)
    return;
  if (const job_state state = job->record.status.state; !has_ended(state)) {
    effects_.send(client, job_failure{"job " + job->id() + " is " + std::string{name_of(state)} +
                                          "; to delete it, first end it with `tokenwarp cancel`",
                                      true});
    return;
  }
  if (!std::exchange(job->is_being_removed, true))
    order(*job, storage_order::action::remove);
  questions_[client] = {job, question::about::deletion};
}

void job_queue::handle(incarnation client, const trace_receipt& receipt) {
  const auto open = questions_.find(client);
  if (open != questions_.end() && open->second.job->reader == client)
    open->second.job->read_up_to = receipt.last;
}

void job_queue::lose(incarnation client) {
  questions_.erase(client);
  for (entry& job : jobs_)
    if (job.reader == client)
      job.reader.reset();
}

void job_queue::answer(cluster_time now) {
  for (auto open = questions_.begin(); open != questions_.end();)
    open = answer(open->first, open->second, now) ? questions_.erase(open) : std::next(open);
}

bool job_queue::answer(incarnation client, question& open, cluster_time now) {
  const job_status& status = open.job->record.status;
  if (open.what == question::about::deletion)
    return false;
  if (open.what != question::about::result) {
    const bool settled =
        open.what == question::about::acceptance ? open.job->accepted : has_ended(status.state);
    if (settled)
      effects_.send(client, status);
    return settled;
  }
  if (status.state == job_state::done && !open.job->spec) {
    fetch(*open.job);
    return false;
  }
  if (has_ended(status.state)) {
    effects_.send(client, report_of(*open.job));
    return true;
  }
  if (now >= open.next_note) {
    open.next_note = now + note_period;
    effects_.send(client, status);
  }
  return false;
}

job_queue::entry* job_queue::find(const std::string& id) {
  const auto found = std::ranges::find(jobs_, id, &entry::id);
  return found == jobs_.end() ? nullptr : &*found;
}

job_queue::entry* job_queue::find_for(incarnation client, const std::string& id) {
  if (entry* job = find(id); job != nullptr && job->accepted)
    return job;
  effects_.send(client, unknown_job(id));
  return nullptr;
}

} // namespace tokenwarp
