#include "runtime/cluster/coordinator_machine.hpp"

#include <algorithm>
#include <utility>

namespace tokenwarp {
namespace {

/// A node that its peers cannot reach first sits out this many node timeouts.
constexpr int first_bench_timeouts = 4;

void show_progress(stored_job& job, ticks clock) {
  const auto horizon = static_cast<double>(job.spec->settings.horizon);
  job.record.status.committed_clock = clock;
  job.record.status.progress = horizon > 0 ? std::min(static_cast<double>(clock) / horizon, 1.0) : 0;
}

/// Whether `condition` has held for longer than `limit`; `since` remembers from call to call.
bool has_lasted(bool condition, std::optional<cluster_time>& since, cluster_time now,
                cluster_time::duration limit) {
  since = condition ? std::optional{since.value_or(now)} : std::nullopt;
  return since && now - *since > limit;
}

} // namespace

coordinator_machine::coordinator_machine(coordinator_limits limits, std::vector<stored_job> stored)
    : limits_(limits), jobs_(std::move(stored), limits.max_jobs, effects_) {}

void coordinator_machine::receive(incarnation from, message content) {
  if (roster::entry* node = nodes_.find(from)) {
    receive_from_node(*node, std::move(content));
  } else if (const auto* hello = std::get_if<node_hello>(&content)) {
    admit(from, *hello);
  } else if (epoch_of(content) || std::holds_alternative<leave_request>(content)) {
    effects_.debug("ignored a message from a node that is no member");
  } else if (!receive_from_client(from, content)) {
    effects_.warn("ignored an unexpected message from a client");
  }
}

void coordinator_machine::admit(incarnation from, const node_hello& hello) {
  nodes_.admit(from, hello);
  effects_.info("node " + hello.name + " has joined; workers: " + std::to_string(hello.workers));
  effects_.send(from, node_welcome{limits_.node_timeout});
}

void coordinator_machine::receive_from_node(roster::entry& node, message content) {
  const std::optional<epoch_id> epoch = epoch_of(content);
  if (std::holds_alternative<leave_request>(content))
    node.leaving = true;
  else if (epoch && (!epoch_ || *epoch != epoch_->gatherer.plan().epoch))
    effects_.debug("ignored a message of a past epoch from node " + node.name);
  else if (!epoch || !epoch_->gatherer.receive(node.id, std::move(content)))
    effects_.warn("ignored an unexpected message from node " + node.name);
}

bool coordinator_machine::receive_from_client(incarnation client, message& content) {
  if (std::holds_alternative<status_request>(content))
    effects_.send(client, status());
  else if (auto* submission = std::get_if<submit_request>(&content))
    jobs_.handle(client, *submission);
  else if (const auto* result = std::get_if<result_request>(&content))
    jobs_.handle(client, *result);
  else if (const auto* cancellation = std::get_if<cancel_request>(&content))
    jobs_.handle(client, *cancellation);
  else if (const auto* deletion = std::get_if<delete_request>(&content))
    jobs_.handle(client, *deletion);
  else if (const auto* receipt = std::get_if<trace_receipt>(&content))
    jobs_.handle(client, *receipt);
  else
    return false;
  return true;
}

void coordinator_machine::lose(incarnation peer) {
  jobs_.lose(peer);
  const roster::entry* node = nodes_.find(peer);
  if (node == nullptr)
    return;
  effects_.warn("node " + node->name + " is lost: it has stopped answering");
  nodes_.remove(peer);
  ++nodes_lost_;
  if (!epoch_)
    return;
  // A node that was restarted at once is found dead only when an epoch has begun without its old self.
  count_loss();
  if (epoch_->gatherer.index_of_node(peer))
    recover();
}

void coordinator_machine::count_loss() {
  job_queue::entry& job = epoch_->job;
  // Nodes that died together are found out one by one.
  if (job.end || last_advance_ < next_countable_loss_)
    return;
  next_countable_loss_ = last_advance_ + limits_.node_timeout / 2;
  if (++losses_without_progress_ <= limits_.max_losses)
    return;
  jobs_.fail(job,
             {job.record.status.model + ": the job lost a node " + std::to_string(losses_without_progress_) +
                  " times without getting further, so it may be what kills them; see whether they run "
                  "out of memory, or restart the coordinator with a higher --max-losses",
              false});
}

coordinator_effects coordinator_machine::advance(cluster_time now) {
  last_advance_ = now;
  if (epoch_)
    follow_epoch(now);
  release_leavers();
  if (!epoch_ && !stopping_)
    begin_epoch(now);
  jobs_.answer(now);
  return std::exchange(effects_, {});
}

cluster_status coordinator_machine::status() const {
  cluster_status all{{}, jobs_.statuses()};
  for (const roster::entry& node : nodes_.entries()) {
    const auto index = epoch_ ? epoch_->gatherer.index_of_node(node.id) : std::nullopt;
    all.nodes.push_back({node.name, index ? epoch_->gatherer.members()[*index].note.units : 0, node.workers});
  }
  return all;
}

cluster_reading coordinator_machine::reading(cluster_time now) const {
  using seconds = std::chrono::duration<double>;
  const auto [checkpoints, recoveries] = jobs_.counted();
  cluster_reading made{
      .status = status(), .nodes_lost = nodes_lost_, .checkpoints = checkpoints, .recoveries = recoveries};
  const auto job = std::ranges::find(made.status.jobs, demanding_job_, &job_status::id);
  if (job == made.status.jobs.end() || has_ended(job->state))
    return made;
  made.nodes_wanted = demand_.wanted();
  made.gvt = epoch_ && epoch_->job.spec->is_study() ? std::nullopt : std::optional{gvt_};
  made.live = live_;
  made.progress = job->progress;
  if (epoch_ && epoch_->started_at) {
    made.checkpoint_age_seconds = seconds{now - epoch_->counted_until}.count();
    made.checkpoint_interval_seconds = seconds{epoch_->next_checkpoint - epoch_->counted_until}.count();
  }
  return made;
}

void coordinator_machine::release_leavers() {
  std::vector<incarnation> released;
  for (const roster::entry& node : nodes_.entries()) {
    if (!node.leaving || (epoch_ && epoch_->gatherer.index_of_node(node.id)))
      continue;
    effects_.info("node " + node.name + " has left");
    effects_.send(node.id, quit_order{});
    released.push_back(node.id);
  }
  for (const incarnation id : released)
    nodes_.remove(id);
}

void coordinator_machine::begin_epoch(cluster_time now) {
  job_queue::entry* job = jobs_.current(now);
  if (job == nullptr)
    return;
  if (std::exchange(demanding_job_, job->id()) != job->id()) {
    demand_ = {};
    gvt_ = 0;
    live_ = {};
    losses_without_progress_ = 0;
  }
  job_status& shown = job->record.status;
  show_progress(*job, job->checkpoint ? job->checkpoint->clock : 0);
  std::vector<incarnation> usable = nodes_.usable(now);
  const job_state state = usable.empty() ? job_state::waiting : job_state::running;
  if (std::exchange(shown.state, state) != state) {
    effects_.info("job " + job->id() + (usable.empty() ? " is waiting for a node" : " is running"));
    jobs_.save(*job);
  }
  if (usable.empty())
    return;

  epoch_plan plan{epoch_id{++epochs_}, job->id(), std::move(usable), {}, std::nullopt};
  std::string names;
  for (const incarnation id : plan.nodes) {
    const roster::entry& node = *nodes_.find(id);
    plan.workers_of_node.push_back(node.workers);
    names += (names.empty() ? "" : ", ") + node.name;
  }
  effects_.info("job " + job->id() + ": epoch " + std::to_string(epochs_) + " begins on " + names);
  job->parts_sent = 0;
  demand_.begin_epoch(static_cast<std::uint32_t>(plan.nodes.size()));
  epoch_.emplace(*job, std::move(plan), effects_.letters);
}

void coordinator_machine::follow_epoch(cluster_time now) {
  epoch_gatherer& gatherer = epoch_->gatherer;
  job_queue::entry& job = epoch_->job;
  if (job.end) {
    end_epoch();
    return;
  }
  if (gatherer.started() && !epoch_->started_at)
    note_start(now);
  show_progress(job, gatherer.committed_clock());
  job.record.status.progress = std::max(job.record.status.progress, gatherer.live().progress);
  if (gatherer.started())
    follow_effort(now);
  pass_trace_on();

  const bool is_unread = job.spec->settings.trace != trace_level::none && !job.reader;
  if (std::optional<snapshot> whole = gatherer.take_snapshot()) {
    keep(std::move(*whole), now);
  } else if (std::optional<job_failure> failure = gatherer.take_failure()) {
    jobs_.fail(job, std::move(*failure));
    end_epoch();
  } else if (std::optional<run_outcome> outcome = gatherer.take_outcome()) {
    complete(std::move(*outcome));
  } else if (has_lasted(is_unread, epoch_->unread_since, now, limits_.reader_timeout)) {
    jobs_.fail(job, {"the client that was writing the job's trace has gone", false});
    end_epoch();
  } else {
    steer(now);
  }
}

void coordinator_machine::note_start(cluster_time now) {
  epoch_->started_at = epoch_->counted_until = now;
  epoch_->next_checkpoint = now + limits_.checkpoint_interval;
  const std::vector<incarnation> before = std::exchange(last_homes_, {});
  if (before.empty() || !epoch_->job.checkpoint)
    return;
  const std::vector<std::uint32_t> homes = epoch_->gatherer.first_homes();
  for (std::size_t unit = 0; unit < std::min(homes.size(), before.size()); ++unit)
    if (epoch_->gatherer.plan().nodes[homes[unit]] != before[unit])
      ++epoch_->job.record.result.outcome.counts.migrations;
}

void coordinator_machine::follow_effort(cluster_time now) {
  epoch_effort effort{.is_study = epoch_->job.spec->is_study()};
  for (const epoch_gatherer::member& each : epoch_->gatherer.members())
    effort.add(each.note.reading);
  demand_.follow(effort, now);
  const std::vector<worker_reading>& leaders = epoch_->gatherer.members().front().note.reading.workers;
  if (!leaders.empty() && leaders.front().gvt > 0)
    gvt_ = leaders.front().gvt;
  if (const live_values& latest = epoch_->gatherer.live();
      !latest.measures.empty() && latest.clock != live_.clock)
    live_ = latest;
}

/// A part stays with the gatherer until its receipt has come, to be sent again if the client reconnects.
void coordinator_machine::pass_trace_on() {
  epoch_gatherer& gatherer = epoch_->gatherer;
  job_queue::entry& job = epoch_->job;
  while (gatherer.trace_parts() > 0 && job.read_up_to && gatherer.trace(0).back().key <= *job.read_up_to) {
    gatherer.pop_trace();
    job.parts_sent -= job.parts_sent > 0 ? 1 : 0;
  }
  for (; job.reader && job.parts_sent < gatherer.trace_parts(); ++job.parts_sent)
    effects_.send(*job.reader, trace_part{gatherer.plan().epoch, gatherer.trace(job.parts_sent)});
}

void coordinator_machine::keep(snapshot whole, cluster_time now) {
  job_queue::entry& job = epoch_->job;
  const auto took = now - epoch_->checkpoint_asked_at;
  epoch_->next_checkpoint =
      now + std::max<cluster_time::duration>(limits_.checkpoint_interval, took * limits_.checkpoint_patience);
  job.record.result.outcome.simulate_seconds +=
      std::chrono::duration<double>(now - std::exchange(epoch_->counted_until, now)).count();
  effects_.debug("job " + job.id() + ": checkpoint at tick " + std::to_string(whole.clock));
  // A study's clock is only a guess; its record grows with every answer.
  if (!job.checkpoint || whole.clock > job.checkpoint->clock || whole.record != job.checkpoint->record)
    losses_without_progress_ = 0;
  if (stopping_)
    job.record.status.state = job_state::waiting;
  jobs_.save_checkpoint(job, std::move(whole));
  if (is_outdated(now))
    hand_over();
}

void coordinator_machine::complete(run_outcome outcome) {
  job_record& record = epoch_->job.record;
  const run_outcome& earlier = record.result.outcome;
  const std::chrono::duration<double> counted = epoch_->counted_until - *epoch_->started_at;
  outcome.simulate_seconds = std::max(outcome.simulate_seconds,
                                      outcome.simulate_seconds - counted.count() + earlier.simulate_seconds);
  outcome.counts += earlier.counts;
  outcome.counts.recoveries = record.status.recoveries;
  outcome.counts.checkpoints = record.status.checkpoints;
  const std::vector<std::uint32_t>& workers = epoch_->gatherer.plan().workers_of_node;
  record.result = {
      std::move(outcome), static_cast<std::uint32_t>(workers.size()), std::ranges::max(workers), {}};
  if (epoch_->job.spec->settings.statistics.precision == 0)
    show_progress(epoch_->job, epoch_->job.spec->settings.horizon);
  jobs_.finish(epoch_->job, job_state::done);
  end_epoch();
}

void coordinator_machine::steer(cluster_time now) {
  epoch_gatherer& gatherer = epoch_->gatherer;
  const bool is_cut = std::ranges::any_of(
      gatherer.members(), [](const epoch_gatherer::member& each) { return !each.note.silent_peers.empty(); });
  const bool is_due = now >= epoch_->next_checkpoint && epoch_->job.pending_writes == 0;
  // The grace lets all complaints come in, and a node that is simply dead be found out as such.
  if (has_lasted(is_cut, epoch_->cut_since, now, limits_.node_timeout / 2)) {
    const roster::entry& node =
        nodes_.bench_worst(gatherer, now, first_bench_timeouts * limits_.node_timeout);
    effects_.warn("node " + node.name + " is cut off from other nodes, and sits out for " +
                  std::to_string(std::chrono::ceil<std::chrono::seconds>(node.benched_until - now).count()) +
                  " s; check its --advertise and the firewalls between them");
    recover();
  } else if (!gatherer.started() && is_outdated(now)) {
    if (stopping_) {
      epoch_->job.record.status.state = job_state::waiting;
      jobs_.save(epoch_->job);
    }
    end_epoch();
  } else if (gatherer.can_checkpoint() && (is_due || is_outdated(now))) {
    epoch_->checkpoint_asked_at = now;
    gatherer.request_checkpoint();
  }
}

bool coordinator_machine::is_outdated(cluster_time now) const {
  return stopping_ || nodes_.usable(now) != epoch_->gatherer.plan().nodes;
}

void coordinator_machine::hand_over() {
  last_homes_.clear();
  for (const std::uint32_t node : epoch_->gatherer.savers())
    last_homes_.push_back(epoch_->gatherer.plan().nodes[node]);
  end_epoch();
}

void coordinator_machine::recover() {
  if (job_queue::entry& job = epoch_->job; !job.end) {
    ++job.record.status.recoveries;
    effects_.warn("job " + job.id() + " goes back to " +
                  (job.checkpoint ? "its last checkpoint" : "the beginning"));
    jobs_.save(job);
  }
  end_epoch();
}

void coordinator_machine::end_epoch() {
  const epoch_plan& plan = epoch_->gatherer.plan();
  for (const incarnation id : plan.nodes)
    if (nodes_.find(id) != nullptr)
      effects_.send(id, end_order{plan.epoch});
  epoch_.reset();
}

} // namespace tokenwarp
