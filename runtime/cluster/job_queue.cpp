#include "runtime/cluster/job_queue.hpp"

#include <algorithm>

namespace tokenwarp {
namespace {

constexpr std::size_t job_id_digits = 12;
constexpr std::string_view hexadecimal_digits = "0123456789abcdef";

/// Between two notes to a client that waits.
constexpr std::chrono::milliseconds note_period{100};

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

job_queue::job_queue(std::vector<stored_job> stored, coordinator_effects& effects) : effects_(effects) {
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
    effects_.info("job " + job.id() + " goes on from " +
                  (job.checkpoint ? "its checkpoint" : "the beginning"));
  }
}

job_queue::entry* job_queue::current() {
  const auto first = std::ranges::find_if(jobs_, [](const entry& job) { return !job.end; });
  return first != jobs_.end() && first->accepted ? &*first : nullptr;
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

void job_queue::write(entry& job, storage_order order) {
  order.record = job.record;
  order.record.status.state = job.end.value_or(job.record.status.state);
  effects_.writes.push_back(std::move(order));
  ++job.pending_writes;
  ++pending_writes_;
}

void job_queue::receive(const storage_answer& answer) {
  entry& job = *find(answer.job);
  --job.pending_writes;
  --pending_writes_;
  if (!answer.error.empty() && !job.accepted) {
    reject(job, answer.error);
    return;
  }
  if (!answer.error.empty())
    effects_.error(
        "job " + job.id() + ": " + answer.error +
        "; the job is not harmed, but a restarted coordinator would go back to what it stored last");
  job.accepted = true;
  if (job.end && job.pending_writes == 0)
    job.record.status.state = *job.end;
}

void job_queue::reject(entry& job, const std::string& error) {
  const job_failure refusal{"the coordinator cannot store the job: " + error, false};
  effects_.error(refusal.message);
  std::erase_if(questions_, [&](const auto& open) {
    if (open.second.job == &job)
      effects_.send(open.first, refusal);
    return open.second.job == &job;
  });
  jobs_.remove_if([&](const entry& each) { return &each == &job; });
}

void job_queue::handle(incarnation client, submit_request& request) {
  if (!is_job_id(request.job)) {
    effects_.send(client, job_failure{"a job's id must be twelve hexadecimal digits", true});
    return;
  }
  entry* job = find(request.job);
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
  if (!request.waits) {
    send_report(client, *job);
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
  if (open.what != question::about::result) {
    const bool settled =
        open.what == question::about::acceptance ? open.job->accepted : has_ended(status.state);
    if (settled)
      effects_.send(client, status);
    return settled;
  }
  if (has_ended(status.state)) {
    send_report(client, *open.job);
    return true;
  }
  if (now >= open.next_note) {
    open.next_note = now + note_period;
    effects_.send(client, status);
  }
  return false;
}

void job_queue::send_report(incarnation client, const entry& job) {
  job_report report;
  report.status = job.record.status;
  if (has_ended(report.status.state))
    report.result = job.record.result;
  if (report.status.state == job_state::done)
    report.spec = *job.spec;
  effects_.send(client, std::move(report));
}

job_queue::entry* job_queue::find(const std::string& id) {
  const auto found = std::ranges::find(jobs_, id, &entry::id);
  return found == jobs_.end() ? nullptr : &*found;
}

job_queue::entry* job_queue::find_for(incarnation client, const std::string& id) {
  if (entry* job = find(id); job != nullptr && job->accepted)
    return job;
  effects_.send(client,
                job_failure{"the cluster has no job `" + id + "`; `tokenwarp status` lists its jobs", true});
  return nullptr;
}

} // namespace tokenwarp
