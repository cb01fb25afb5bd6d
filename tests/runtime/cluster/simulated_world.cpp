#include "tests/runtime/cluster/simulated_world.hpp"

#include "runtime/cluster/parts.hpp"
#include "runtime/partition/placement.hpp"
#include "runtime/transport/wire.hpp"

#include <array>

namespace tokenwarp {
namespace {

constexpr std::uint64_t timeout_steps = 200;
constexpr std::uint64_t max_steps = 3'000'000;
constexpr std::uint64_t engine_steps_per_step = 8;
constexpr std::uint64_t trace_window_entries = 200;
constexpr auto job_id = "00000000c0de";

void require(bool condition, const char* otherwise) {
  if (!condition)
    throw std::logic_error(otherwise);
}

} // namespace

simulated_world::simulated_world(const test_job& job, std::uint64_t seed, path_counts& reached)
    : job_(job), reached_(reached), random_(seed), usual_delay_(std::uint64_t{1} << draw_below(5)),
      mishap_odds_(std::uint64_t{16} << draw_below(6)), mishaps_left_(1 + draw_below(10)),
      is_gentle_(draw_below(5) == 0), uses_wire_(draw_below(4) == 0) {
  limits_.checkpoint_interval = std::chrono::milliseconds{1 << draw_below(10)};
  limits_.checkpoint_patience = static_cast<std::uint32_t>(1 + draw_below(3));
  limits_.node_timeout = std::chrono::milliseconds{timeout_steps};
  for (std::uint64_t nodes = draw_below(4); nodes > 0; --nodes)
    add_node();
}

run_outcome simulated_world::run(const run_observers& observers) {
  for (; !report_; ++now_) {
    require(now_ < max_steps, "the job is stuck");
    maybe_strike();
    run_coordinator();
    for (process& node : nodes_)
      run_node(node);
    run_epochs();
    run_client(observers);
  }
  for (process& node : nodes_)
    drop_work(node);
  require(!is_gentle_ || report_->status.recoveries == 0, "a join or a leave has cost a recovery");
  reached_["a recovery"] += report_->status.recoveries;
  if (report_->status.state == job_state::failed) {
    ++reached_["a job that fails"];
    report_->result.failure.raise();
  }
  return report_->result.outcome;
}

void simulated_world::post(link::queue& queue, message content) {
  if (uses_wire_)
    content = decode_message(encode(content)).value();
  queue.emplace_back(now_ + draw_below(draw_below(32) == 0 ? 8 * usual_delay_ : usual_delay_),
                     std::move(content));
}

std::optional<message> simulated_world::take_due(link::queue& queue) {
  if (queue.empty() || queue.front().first > now_)
    return std::nullopt;
  message next = std::move(queue.front().second);
  queue.pop_front();
  return next;
}

bool simulated_world::tend(link& line) {
  if (!coordinator_)
    return false;
  if (now_ < line.blocked_until) {
    if (line.id && now_ - line.blocked_since > timeout_steps)
      coordinator_->lose(*std::exchange(line.id, std::nullopt));
    return false;
  }
  if (!line.id) {
    line = {};
    line.id = incarnation{++incarnations_};
    return true;
  }
  while (std::optional<message> next = take_due(line.up))
    coordinator_->receive(*line.id, std::move(*next));
  return false;
}

void simulated_world::block(link& line, std::uint64_t until) {
  if (now_ >= line.blocked_until)
    line.blocked_since = now_;
  line.blocked_until = std::max(line.blocked_until, until);
}

void simulated_world::run_coordinator() {
  if (!coordinator_ && now_ < restart_at_)
    return;
  if (!coordinator_) {
    std::vector<stored_job> stored;
    for (const auto& [id, job] : disk_) {
      stored.emplace_back(job).unload();
      reached_["a restart from a stored checkpoint"] += job.checkpoint ? 1 : 0;
    }
    coordinator_.emplace(limits_, std::move(stored));
  }
  if (!unwritten_.empty() && draw_below(usual_delay_) == 0)
    write_next();

  coordinator_effects effects = coordinator_->advance(cluster_time{std::chrono::milliseconds{now_}});
  std::ranges::move(effects.storage_orders, std::back_inserter(unwritten_));
  for (letter& each : effects.letters) {
    const auto node = std::ranges::find(nodes_, each.to, [](const process& p) { return p.control.id; });
    require(node != nodes_.end() || client_.id == each.to, "a letter to a peer that is lost");
    post((node != nodes_.end() ? node->control : client_).down, std::move(each.content));
  }
  for (const cluster_remark& remark : effects.remarks) {
    const auto says = [&](const char* words) { return remark.text.find(words) != std::string::npos; };
    require(!says("unexpected"), remark.text.c_str());
    reached_["a message of a past epoch"] += says("past epoch") ? 1 : 0;
    reached_["a node that is cut off from its peers"] += says("cut off") ? 1 : 0;
    reached_["a job without a node"] += says("waiting for a node") ? 1 : 0;
  }
}

void simulated_world::write_next() {
  const storage_order order = std::move(unwritten_.front());
  unwritten_.pop_front();
  const std::string& id = order.record.status.id;
  if (order.what == storage_order::action::fetch) {
    ++reached_["a job from the disk"];
    coordinator_->receive(storage_answer{id, {}, order.what, disk_.at(id)});
    return;
  }
  if (!order.spec && draw_below(16) == 0) {
    ++reached_["a full disk"];
    coordinator_->receive(storage_answer{id, "no space left"});
    return;
  }
  stored_job& job = disk_[id];
  job.record = uses_wire_ ? decode_record(encode_record(order.record)) : order.record;
  if (order.spec)
    job.spec = order.spec;
  if (order.checkpoint)
    job.checkpoint = order.checkpoint;
  coordinator_->receive(storage_answer{id, {}});
}

void simulated_world::run_node(process& node) {
  const bool is_fresh = tend(node.control);
  if (node.is_gone || now_ < node.frozen_until)
    return;
  if (is_fresh) {
    reached_["a fenced node"] += node.work ? 1 : 0;
    drop_work(node);
    post(node.control.up, node_hello{0, "node", node.workers});
    if (node.is_leaving)
      post(node.control.up, leave_request{});
  }
  while (node.control.id && now_ >= node.control.blocked_until) {
    std::optional<message> order = take_due(node.control.down);
    if (!order)
      break;
    obey(node, *order);
  }
  if (node.work && node.work->started && !node.work->finished)
    report(node);
}

void simulated_world::obey(process& node, message& order) {
  if (std::holds_alternative<node_welcome>(order))
    return;
  if (std::holds_alternative<quit_order>(order)) {
    require(node.is_leaving && !node.work, "a node is sent away unasked, or with its units");
    ++reached_["a node that leaves"];
    node.is_gone = true;
    block(node.control, for_ever);
    return;
  }
  if (auto* next = std::get_if<epoch_order>(&order)) {
    drop_work(node);
    node_loaded loaded{next->epoch, {std::to_string(++incarnations_), *node.control.id}, {}};
    const std::size_t workers = nodes_of_workers(next->workers_of_node).size();
    while (next->places && loaded.owners.size() < job_.units.count)
      loaded.owners.push_back(static_cast<worker_id>(draw_below(workers)));
    post(node.control.up, std::move(loaded));
    node.work = share{std::move(*next)};
    return;
  }
  require(node.work && epoch_of(order) == node.work->order.epoch, "an order of another epoch");
  share& work = *node.work;
  if (const auto* part = std::get_if<snapshot_part>(&order)) {
    work.saved.merge(*part->state);
  } else if (const auto* layout = std::get_if<layout_order>(&order)) {
    join_epoch(node, *layout);
  } else if (std::holds_alternative<start_order>(order)) {
    work.started = true;
    ++work.epoch->started;
  } else if (std::holds_alternative<checkpoint_order>(order)) {
    work.epoch->engine->request_checkpoint();
  } else if (const auto* credit = std::get_if<trace_credit>(&order)) {
    work.uncredited_entries -= credit->entries;
  } else {
    require(std::holds_alternative<end_order>(order), "an order that is not for a node");
    drop_work(node);
  }
}

/// The first node to get the layout builds the engine for all of them.
void simulated_world::join_epoch(process& node, const layout_order& layout) {
  share& work = *node.work;
  std::weak_ptr<shared_epoch>& known = epochs_[layout.nodes.front().address];
  work.epoch = known.lock();
  if (!work.epoch) {
    known = work.epoch = std::make_shared<shared_epoch>();
    work.epoch->nodes.resize(layout.nodes.size());
    constexpr std::array<optimism_limits, 3> limits{{{1, 1}, {16, 256}, {}}};
    cluster_shape shape{work.order.workers_of_node, limits[draw_below(limits.size())],
                        draw_below(4) == 0 ? mover::balancer : mover::chance, layout.owners};
    if (work.order.spec.settings.order != protocol::timewarp)
      shape.moves = mover::nobody;
    if (work.order.resumes)
      work.saved.make_whole(job_.units.count);
    work.epoch->engine.emplace(job_.model, job_.units, work.order.spec.settings, shape, random_(),
                               work.order.resumes ? &work.saved : nullptr);
    reached_["an epoch from a checkpoint"] += work.order.resumes ? 1 : 0;
  }
  work.epoch->nodes[work.order.node] = &node;
  post(node.control.up, node_ready{layout.epoch});
}

void simulated_world::report(process& node) {
  share& work = *node.work;
  simulated_cluster& engine = *work.epoch->engine;
  const epoch_id epoch = work.order.epoch;
  report_progress(node);
  while (work.order.node == 0) {
    if (work.uncredited_entries >= trace_window_entries)
      return;
    std::vector<trace_entry> stretch = engine.take_trace();
    if (stretch.empty())
      break;
    work.uncredited_entries += stretch.size();
    post(node.control.up, trace_part{epoch, std::move(stretch)});
  }
  if (const std::optional<snapshot> saved = engine.take_snapshot(work.order.node)) {
    for (snapshot_part& part : split_snapshot(epoch, *saved, 64))
      post(node.control.up, std::move(part));
    return;
  }
  work.finished = engine.ended();
  if (!work.finished)
    return;
  try {
    run_outcome outcome = engine.outcome(work.order.node);
    for (tally_part& part : split_tally(epoch, std::move(outcome.totals), 4))
      post(node.control.up, std::move(part));
    post(node.control.up, node_done{epoch, outcome.counts, 0});
  } catch (const run_error& error) {
    // Only the leader knows of an error that commits.
    if (work.order.node == 0)
      post(node.control.up, node_failed{epoch, {error.what(), false}});
  }
}

void simulated_world::report_progress(process& node) {
  if (now_ % 16 != 0)
    return;
  share& work = *node.work;
  const auto is_long_cut = [&](const process* each) {
    return each != nullptr && now_ < each->cut_until && now_ - each->cut_since > timeout_steps;
  };
  const simulated_cluster& engine = *work.epoch->engine;
  progress_note note{work.order.epoch, engine.committed_clock(), engine.unit_count(work.order.node), {}};
  for (std::uint32_t peer = 0; peer < work.epoch->nodes.size(); ++peer)
    if (peer != work.order.node && (is_long_cut(&node) || is_long_cut(work.epoch->nodes[peer])))
      note.silent_peers.push_back(peer);
  if (note != work.last_note)
    post(node.control.up, work.last_note = note);
}

void simulated_world::drop_work(process& node) {
  if (node.work && node.work->epoch && !std::exchange(node.work->epoch->is_broken, true))
    reached_["an anti-message chasing a migrated unit"] += node.work->epoch->engine->counts().forwarded_antis;
  node.work.reset();
}

/// An epoch stands still while one of its nodes does, since the token does not pass.
void simulated_world::run_epochs() {
  std::erase_if(epochs_, [](const auto& entry) { return entry.second.expired(); });
  for (const auto& [address, known] : epochs_) {
    shared_epoch& epoch = *known.lock();
    const auto is_stalled = [&](const process* node) {
      return now_ < node->frozen_until || (epoch.nodes.size() > 1 && now_ < node->cut_until);
    };
    if (epoch.is_broken || epoch.started < epoch.nodes.size() || std::ranges::any_of(epoch.nodes, is_stalled))
      continue;
    for (std::uint64_t step = 0; step < engine_steps_per_step; ++step)
      epoch.engine->step();
  }
}

void simulated_world::run_client(const run_observers& observers) {
  const result_request question{job_id, true, true};
  if (tend(client_))
    post(client_.up,
         is_accepted_ ? message{question} : submit_request{job_id, {job_.file, {}, job_.settings}});
  while (client_.id && now_ >= client_.blocked_until) {
    std::optional<message> next = take_due(client_.down);
    if (!next)
      break;
    require(!std::holds_alternative<job_failure>(*next), "the client is refused");
    if (auto* report = std::get_if<job_report>(&*next)) {
      report_ = std::move(*report);
    } else if (const auto* part = std::get_if<trace_part>(&*next)) {
      const std::span<const trace_entry> news = cursor_.advance(part->entries);
      reached_["a trace entry that comes again"] += part->entries.size() - news.size();
      std::ranges::for_each(news, observers.trace);
      post(client_.up, trace_receipt{*cursor_.last()});
    } else if (!std::exchange(is_accepted_, true)) {
      post(client_.up, question);
    }
  }
}

void simulated_world::maybe_strike() {
  std::vector<process*> staying;
  for (process& node : nodes_)
    if (!node.is_gone && !node.is_leaving)
      staying.push_back(&node);
  if (staying.empty()) {
    if (draw_below(2 * timeout_steps) == 0)
      add_node();
    return;
  }
  if (mishaps_left_ == 0)
    return;
  process& victim = *staying[draw_below(staying.size())];
  // Chance alone would seldom hit so short a moment.
  const bool is_migrating = victim.work && victim.work->started && victim.work->epoch->engine->is_migrating();
  if (!is_gentle_ && is_migrating && draw_below(mishap_odds_) < 2) {
    --mishaps_left_;
    kill(victim);
  } else if (draw_below(mishap_odds_) == 0) {
    --mishaps_left_;
    strike(victim);
  }
}

void simulated_world::strike(process& node) {
  // Some pass unnoticed, and some outlast the timeout.
  const std::uint64_t until = now_ + draw_below(4 * timeout_steps);
  switch (draw_below(is_gentle_ ? 3 : 11)) {
  case 0:
  case 1:
    add_node();
    break;
  case 2:
    node.is_leaving = true;
    post(node.control.up, leave_request{});
    break;
  case 3:
    node.frozen_until = std::max(node.frozen_until, until);
    block(node.control, until);
    break;
  case 4:
    block(node.control, until);
    break;
  case 5:
    node.cut_since = now_ < node.cut_until ? node.cut_since : now_;
    node.cut_until = draw_below(2) == 0 ? for_ever : until;
    break;
  case 6:
    block(client_, until);
    break;
  case 7:
    kill_coordinator();
    break;
  default:
    kill(node);
  }
}

void simulated_world::add_node() {
  nodes_.emplace_back().workers = static_cast<std::uint32_t>(1 + draw_below(2));
}

void simulated_world::kill(process& node) {
  if (node.work && node.work->started && !node.work->epoch->is_broken) {
    const simulated_cluster& engine = *node.work->epoch->engine;
    reached_["a kill during a migration"] += engine.is_migrating() ? 1 : 0;
    reached_["a kill during a checkpoint"] += engine.is_checkpointing() ? 1 : 0;
  }
  drop_work(node);
  node.is_gone = true;
  block(node.control, for_ever);
}

void simulated_world::kill_coordinator() {
  // A checkpoint reaches the disk before its record does.
  if (!unwritten_.empty() && unwritten_.front().checkpoint && draw_below(2) == 0)
    disk_.at(job_id).checkpoint = unwritten_.front().checkpoint;
  unwritten_.clear();
  coordinator_.reset();
  restart_at_ = now_ + draw_below(2 * timeout_steps);
  const auto drop = [&](link& line) {
    line.id.reset();
    block(line, restart_at_ + draw_below(timeout_steps));
  };
  drop(client_);
  for (process& node : nodes_)
    drop(node.control);
}

} // namespace tokenwarp
