#include "tests/runtime/engines/simulated_cluster.hpp"

#include "model/base/errors.hpp"

#include <algorithm>
#include <utility>

namespace tokenwarp {
namespace {

/// The test nets need a small fraction of this between two GVTs.
constexpr std::uint64_t max_steps_without_progress = 2'000'000;

} // namespace

simulated_cluster::simulated_cluster(const net& model, const unit_map& units, const run_settings& settings,
                                     cluster_shape shape, std::uint64_t seed)
    : shape_(shape), random_(seed), usual_delay_(std::uint64_t{1} << draw_below(6)) {
  const std::uint32_t workers = shape.nodes * shape.workers_per_node;
  for (std::uint32_t unit = 0; unit < units.count; ++unit)
    owners_.push_back(static_cast<worker_id>(draw_below(workers)));

  const std::shared_ptr<const compiled_net> code = compile_units(model, units, settings.cuts);
  for (std::uint32_t index = 0; index < workers; ++index)
    members_.emplace_back(code, settings, worker_id{index}, owners_, shape.limits);
  for (std::uint32_t unit = 0; unit < units.count; ++unit)
    members_[index_of(owners_[unit])].engine.adopt(unit_id{unit});
  for (std::uint32_t node = 0; node < shape.nodes; ++node)
    rings_.emplace_back(node, shape.nodes, shape.workers_per_node);
}

run_outcome simulated_cluster::run(const run_observers& observers) {
  sink_ = observers.trace;
  for (std::uint32_t node = 0; node < shape_.nodes; ++node)
    carry_out(node, rings_[node].start());

  event_key known_gvt = latest_gvt_;
  for (std::uint64_t give_up_at = max_steps_without_progress; !ended_; ++now_) {
    while (!under_way_.empty() && under_way_.begin()->first <= now_)
      under_way_.extract(under_way_.begin()).mapped()();
    run_worker(static_cast<std::uint32_t>(draw_below(members_.size())));
    if (known_gvt < latest_gvt_) {
      known_gvt = latest_gvt_;
      give_up_at = now_ + max_steps_without_progress;
    }
    if (now_ >= give_up_at)
      throw std::logic_error("GVT is stuck at tick " + std::to_string(latest_gvt_.clock));
  }
  if (const std::optional<fault>& committed = rings_.front().committed_fault())
    throw run_error(committed->message);
  return gather();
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

  const worker_state state = self.engine.advance(std::uint32_t{1} << draw_below(8));
  self.awake = state == worker_state::busy;
  hand_over(self);
  if (self.gvt.answer_is_due(state)) {
    send_answer(index);
    hand_over(self);
  }
}

void simulated_cluster::hand_over(member& from) {
  std::vector<batch> ready;
  from.engine.take_batches(ready);
  for (batch& each : ready) {
    member& to = members_.at(index_of(each.to));
    const std::uint64_t due = post([&to, incoming = std::move(each)] {
      to.awake = true;
      if (!to.gvt.ended())
        to.engine.receive(incoming);
    });
    overtakings_ += due < to.latest_batch_due ? 1 : 0;
    to.latest_batch_due = std::max(to.latest_batch_due, due);
  }
}

void simulated_cluster::send_answer(std::uint32_t index) {
  post([this, node = index / shape_.workers_per_node, answer = members_[index].gvt.answer()]() mutable {
    carry_out(node, rings_[node].receive(std::move(answer)));
  });
}

void simulated_cluster::ask(std::uint32_t index, const gvt_request& request) {
  members_[index].awake = true;
  members_[index].gvt.receive(request);
  if (request.is_last())
    send_answer(index);
}

void simulated_cluster::carry_out(std::uint32_t node, gvt_ring::step step) {
  if (sink_)
    std::ranges::for_each(step.trace, std::ref(sink_));
  if (step.ask && node == 0) {
    repeated_waves_ += step.ask->kind == wave::repeat ? 1 : 0;
    if (step.ask->gvt && *step.ask->gvt < std::exchange(latest_gvt_, *step.ask->gvt))
      throw std::logic_error("GVT went back to tick " + std::to_string(latest_gvt_.clock));
  }
  for (std::uint32_t local = 0; step.ask && local < shape_.workers_per_node; ++local)
    post(
        [this, index = node * shape_.workers_per_node + local, request = *step.ask] { ask(index, request); });
  if (step.pass)
    post([this, next = rings_[node].successor(), token = std::move(*step.pass)]() mutable {
      carry_out(next, rings_[next].receive(std::move(token)));
    });
  ended_ = ended_ || (step.ended && node == 0);
}

run_outcome simulated_cluster::gather() const {
  std::vector<tally> totals(members_.size());
  for (std::uint32_t unit = 0; unit < owners_.size(); ++unit)
    members_[index_of(owners_[unit])].engine.report_unit(unit_id{unit}, totals[index_of(owners_[unit])]);
  run_outcome outcome;
  for (std::size_t index = 0; index < members_.size(); ++index) {
    members_[index].engine.report_pooled(totals[index]);
    outcome.totals.merge(std::move(totals[index]));
    outcome.counts += members_[index].engine.counts();
  }
  outcome.counts.gvt_rounds = rings_.front().rounds();
  return outcome;
}

} // namespace tokenwarp
