#include "tests/runtime/engines/simulated_cluster.hpp"

#include "model/base/errors.hpp"
#include "runtime/partition/placement.hpp"

#include <algorithm>
#include <utility>

namespace tokenwarp {
namespace {

/// The test nets need a small fraction of this between two GVTs.
constexpr std::uint64_t max_steps_without_progress = 500'000;

/// What the balancer is told a step takes.
constexpr double step_seconds = 1e-5;

} // namespace

simulated_cluster::simulated_cluster(const net& model, const unit_map& units, const run_settings& settings,
                                     cluster_shape shape, std::uint64_t seed, const snapshot* saved)
    : shape_(std::move(shape)), horizon_(settings.horizon), active_units_(units.active_count), random_(seed),
      usual_delay_(std::uint64_t{1} << draw_below(6)),
      node_of_worker_(nodes_of_workers(shape_.workers_of_node)), owners_(shape_.owners),
      outputs_(shape_.workers_of_node.size()) {
  const auto workers = static_cast<std::uint32_t>(node_of_worker_.size());
  while (owners_.size() < units.count)
    owners_.push_back(static_cast<worker_id>(draw_below(workers)));

  const std::shared_ptr<const compiled_net> code = compile_units(model, units, settings.cuts);
  for (std::uint32_t index = 0; index < workers; ++index) {
    worker_engine& engine =
        *members_
             .emplace_back(
                 make_worker_engine(code, settings, {worker_id{index}, workers, owners_}, shape_.limits),
                 worker_id{index})
             .engine;
    if (saved != nullptr)
      engine.start_from(*saved);
  }
  for (std::uint32_t unit = 0; unit < units.count; ++unit)
    members_[index_of(owners_[unit])].engine->adopt(unit_id{unit});

  const auto nodes = static_cast<std::uint32_t>(outputs_.size());
  for (std::uint32_t node = 0; node < nodes; ++node)
    rings_.emplace_back(node, nodes, shape_.workers_of_node[node]);
  rings_.front().sample_for(samples_.emplace(model, settings, saved));
  rings_.front().count_for(census_.emplace(*code, settings.max_tokens));
  if (shape_.moves == mover::balancer)
    balancer_.emplace(model, units, owners_, shape_.workers_of_node);
  if (shape_.moves != mover::nobody)
    give(balancer_ ? load_balancer::start() : draw_moves());
  carry_out(0, rings_.front().start());
}

void simulated_cluster::step() {
  if (ended_)
    return;
  while (!under_way_.empty() && under_way_.begin()->first <= now_)
    under_way_.extract(under_way_.begin()).mapped()();
  run_worker(static_cast<std::uint32_t>(draw_below(members_.size())));
  if (++now_ > progressed_at_ + max_steps_without_progress)
    throw std::logic_error("GVT is stuck at tick " + std::to_string(latest_gvt_.clock));
}

run_outcome simulated_cluster::run(const run_observers& observers) {
  for (bool owes_checkpoint = false; !ended_ || !outputs_.front().empty();) {
    if (!owes_checkpoint && observers.wants_checkpoint && observers.wants_checkpoint()) {
      owes_checkpoint = true;
      request_checkpoint();
    }
    step();
    for (const trace_entry& entry : take_trace())
      if (observers.trace)
        observers.trace(entry);
    if (std::optional<snapshot> whole = take_snapshot(0)) {
      for (std::uint32_t node = 1; node < outputs_.size(); ++node)
        whole->merge(take_snapshot(node).value());
      whole->make_whole(static_cast<std::uint32_t>(owners_.size()));
      owes_checkpoint = false;
      observers.checkpoint(*whole);
    }
  }
  run_outcome all = outcome(0);
  for (std::uint32_t node = 1; node < outputs_.size(); ++node) {
    run_outcome share = outcome(node);
    all.totals.merge(std::move(share.totals));
    all.counts += share.counts;
  }
  return all;
}

ticks simulated_cluster::committed_clock() const {
  return std::clamp<ticks>(rings_.front().committed_clock(), 0, horizon_);
}

std::uint32_t simulated_cluster::unit_count(std::uint32_t node) const {
  return static_cast<std::uint32_t>(
      std::ranges::count(std::span{owners_}.first(active_units_), node,
                         [&](worker_id owner) { return node_of_worker_[index_of(owner)]; }));
}

run_outcome simulated_cluster::outcome(std::uint32_t node) const {
  if (const std::optional<fault>& committed = rings_.front().committed_fault())
    throw run_error(committed->message);
  run_outcome share;
  for (std::uint32_t index = 0; index < members_.size(); ++index) {
    if (node_of_worker_[index] != node)
      continue;
    const worker_engine& engine = *members_[index].engine;
    tally totals;
    for (std::uint32_t unit = 0; unit < owners_.size(); ++unit)
      if (owners_[unit] == worker_id{index})
        engine.report_unit(unit_id{unit}, totals);
    engine.report_pooled(totals);
    share.totals.merge(std::move(totals));
    share.counts += engine.counts();
  }
  if (node == 0)
    share.totals.record = samples_->save();
  share.counts.gvt_rounds = rings_[node].rounds();
  return share;
}

execution_counts simulated_cluster::counts() const {
  execution_counts all;
  for (const member& each : members_)
    all += each.engine->counts();
  return all;
}

/// Returns when it will arrive.
std::uint64_t simulated_cluster::post(std::function<void()> delivery) {
  const std::uint64_t due = now_ + 1 + draw_below(draw_below(32) == 0 ? 20 * usual_delay_ : usual_delay_);
  under_way_.emplace(due, std::move(delivery));
  return due;
}

void simulated_cluster::run_worker(std::uint32_t index) {
  member& self = members_[index];
  if (!self.awake || self.gvt.ended() || now_ < self.stalled_until)
    return;
  if (draw_below(100) == 0)
    self.stalled_until = now_ + draw_below(300);

  const worker_state state = self.engine->advance(std::uint32_t{1} << draw_below(8));
  self.awake = state == worker_state::busy;
  ++self.busy_steps;
  hand_over(self);
  if (self.gvt.answer_is_due()) {
    send_answer(index);
    hand_over(self);
  }
}

void simulated_cluster::hand_over(member& from) {
  std::vector<batch> ready;
  from.engine->take_batches(ready);
  for (batch& each : ready) {
    member& to = members_.at(index_of(each.to));
    const std::uint64_t due = post([this, &to, incoming = std::move(each)] { deliver(to, incoming); });
    overtakings_ += due < to.latest_batch_due ? 1 : 0;
    to.latest_batch_due = std::max(to.latest_batch_due, due);
  }
}

void simulated_cluster::deliver(member& to, const batch& incoming) {
  to.awake = true;
  if (to.gvt.ended())
    return;
  to.engine->receive(incoming);
  std::vector<unit_id> newcomers;
  if (unit_mover* moving = to.engine->mover())
    moving->take_newcomers(newcomers);
  for (const unit_id unit : newcomers) {
    post([this, &to, unit] {
      to.awake = true;
      to.engine->mover()->restore(unit);
      --units_under_way_;
    });
  }
}

void simulated_cluster::send_answer(std::uint32_t index) {
  member& self = members_[index];
  const worker_times times{static_cast<double>(self.busy_steps) * step_seconds,
                           static_cast<double>(now_ + 1 - self.busy_steps) * step_seconds};
  post([this, node = node_of_worker_[index], answer = self.gvt.answer(times)]() mutable {
    carry_out(node, rings_[node].receive(std::move(answer)));
  });
}

/// What real units do when their mail comes, these do after a delay each.
void simulated_cluster::ask(std::uint32_t index, const gvt_request& request) {
  member& self = members_[index];
  self.awake = true;
  const gvt_member::chores chores = self.gvt.receive(request);
  for (const unit_id unit : chores.leaving) {
    ++units_under_way_;
    post([&self, unit] {
      self.awake = true;
      self.engine->mover()->hand_over(unit);
    });
  }
  if (chores.saves)
    post([this, index] { save(index); });
  if (request.is_last())
    send_answer(index);
}

void simulated_cluster::save(std::uint32_t index) {
  member& self = members_[index];
  self.awake = true;
  snapshot part;
  for (std::uint32_t unit = 0; unit < owners_.size(); ++unit)
    if (owners_[unit] == worker_id{index})
      self.engine->save_unit(unit_id{unit}, part);
  self.gvt.finish_saving(part);
  outputs_[node_of_worker_[index]].add_saved(std::move(part));
}

void simulated_cluster::carry_out(std::uint32_t node, gvt_ring::step step) {
  if (!step.trace.empty())
    outputs_[node].add_trace(std::move(step.trace));
  if (step.saved)
    outputs_[node].close_snapshot(std::move(step.record));
  if (node == 0 && (step.saved || step.ended))
    is_checkpointing_ = false;
  if (step.survey)
    give(balancer_ ? balancer_->receive(*step.survey) : draw_moves());
  // The leader sends a wave off to the next node, or asks its own workers if it is alone.
  if (node == 0 && (step.pass || (step.ask && rings_.size() == 1)))
    follow(step.pass ? step.pass->request : *step.ask);
  for (std::uint32_t index = 0; step.ask && index < members_.size(); ++index)
    if (node_of_worker_[index] == node)
      post([this, index, request = *step.ask] { ask(index, request); });
  if (step.pass)
    post([this, next = rings_[node].successor(), token = std::move(*step.pass)]() mutable {
      carry_out(next, rings_[next].receive(std::move(token)));
    });
  ended_ = ended_ || (step.ended && node == 0);
}

/// Keeps the books on a wave that sets off.
void simulated_cluster::follow(const gvt_request& request) {
  repeated_waves_ += request.kind == wave::repeat ? 1 : 0;
  is_checkpointing_ = is_checkpointing_ || request.checkpoint == checkpoint_step::hold;
  for (const auto [unit, to] : request.order.moves)
    owners_[index_of(unit)] = to;
  if (!request.gvt)
    return;
  if (*request.gvt < latest_gvt_)
    throw std::logic_error("GVT went back to tick " + std::to_string(request.gvt->clock));
  if (units_under_way_ > 0)
    throw std::logic_error("a round ended while a unit was between two workers");
  if (std::exchange(latest_gvt_, *request.gvt) < *request.gvt)
    progressed_at_ = now_;
}

void simulated_cluster::give(balance_plan plan) {
  under_way_.emplace(now_ + static_cast<std::uint64_t>(plan.wait_seconds / step_seconds),
                     [this, order = std::move(plan.order)] { rings_.front().order(order); });
}

/// Scatters one unit, a few or all, or sends the last ones straight back. Profiles come and go meanwhile.
balance_plan simulated_cluster::draw_moves() {
  std::vector<unit_move> moves = std::exchange(way_back_, {});
  if (draw_below(3) != 0) {
    moves.clear();
    const std::uint64_t odds = 1 + draw_below(owners_.size());
    for (std::uint32_t unit = 0; unit < owners_.size(); ++unit) {
      if (draw_below(odds) != 0)
        continue;
      moves.push_back({unit_id{unit}, static_cast<worker_id>(draw_below(members_.size()))});
      way_back_.push_back({unit_id{unit}, owners_[unit]});
    }
  }
  const auto query = static_cast<load_query>(1 + draw_below(index_of(load_query::take_profile)));
  const std::uint64_t wait = draw_below(2) == 0 ? 0 : draw_below(40 * usual_delay_);
  return {{query, std::move(moves)}, static_cast<double>(wait) * step_seconds};
}

} // namespace tokenwarp
