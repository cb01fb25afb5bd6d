#include "runtime/engines/timewarp/gvt_ring.hpp"

#include "runtime/kernel/token_census.hpp"
#include "runtime/statistics/sampler.hpp"

#include <algorithm>
#include <cassert>
#include <iterator>
#include <tuple>
#include <utility>

namespace tokenwarp {
namespace {

/// A firing and its arrivals share a key: the firing goes first, then the arrivals by unit.
bool traced_before(const trace_entry& a, const trace_entry& b) {
  if (const auto order = a.key <=> b.key; order != 0)
    return order < 0;
  return std::tuple{a.what == phase::arrival, a.unit, a.sequence} <
         std::tuple{b.what == phase::arrival, b.unit, b.sequence};
}

} // namespace

gvt_ring::gvt_ring(std::uint32_t node, std::uint32_t nodes, std::uint32_t workers)
    : node_(node), nodes_(nodes), workers_(workers) {
  assert(node < nodes && workers > 0);
}

gvt_ring::step gvt_ring::start() {
  return node_ == 0 ? launch({}) : step{};
}

gvt_ring::step gvt_ring::receive(gvt_token token) {
  assert(missing_answers_ == 0);
  token_ = std::move(token);
  missing_answers_ = workers_;
  step next;
  next.ask = token_.request;
  return next;
}

gvt_ring::step gvt_ring::receive(gvt_answer answer) {
  assert(missing_answers_ > 0);
  token_.gathered.report.merge(answer.report);
  std::ranges::move(answer.committed.trace, std::back_inserter(token_.gathered.committed.trace));
  std::ranges::move(answer.committed.census, std::back_inserter(token_.gathered.committed.census));
  std::ranges::move(answer.survey.workers, std::back_inserter(token_.gathered.survey.workers));
  std::ranges::move(answer.survey.units, std::back_inserter(token_.gathered.survey.units));
  std::vector<tally>& samples = token_.gathered.samples;
  samples.resize(std::max(samples.size(), answer.samples.size()));
  for (std::size_t point = 0; point < answer.samples.size(); ++point)
    samples[point].merge(std::move(answer.samples[point]));
  if (--missing_answers_ > 0)
    return {};
  if (node_ == 0)
    return conclude();
  step next;
  next.ended = token_.request.is_last();
  next.saved = token_.request.checkpoint == checkpoint_step::save;
  next.pass = std::exchange(token_, {});
  return next;
}

gvt_ring::step gvt_ring::launch(gvt_request request) {
  gvt_token token{std::move(request), {}};
  if (nodes_ == 1)
    return receive(std::move(token));
  step next;
  next.pass = std::move(token);
  return next;
}

/// Every worker of the run has answered this wave.
gvt_ring::step gvt_ring::conclude() {
  take_census();
  std::vector<trace_entry> trace = std::move(token_.gathered.committed.trace);
  if (committed_fault_)
    std::erase_if(trace, [&](const trace_entry& entry) { return committed_fault_->key < entry.key; });
  std::ranges::sort(trace, traced_before);
  // A snapshot from beyond an error would let a resumed run pass it.
  const bool saved = token_.request.checkpoint == checkpoint_step::save && !committed_fault_;
  std::optional<load_survey> survey;
  if (token_.request.order.query != load_query::none)
    survey = std::move(token_.gathered.survey);
  const std::vector<tally> samples = std::move(token_.gathered.samples);
  for (const tally& totals : samples)
    samples_->take(totals);

  step next;
  if (token_.request.is_last())
    next.ended = true;
  else
    next = launch(next_request());
  next.trace = std::move(trace);
  next.saved = saved;
  if (saved && samples_ != nullptr)
    next.record = samples_->save();
  if (!samples.empty())
    next.live = samples_->live();
  next.survey = std::move(survey);
  return next;
}

void gvt_ring::take_census() {
  if (census_ == nullptr)
    return;
  if (std::optional<fault> excess = census_->count(token_.gathered.committed.census);
      excess && (!committed_fault_ || *excess < *committed_fault_))
    committed_fault_ = std::move(excess);
}

gvt_request gvt_ring::next_request() {
  const gvt_report& all = token_.gathered.report;
  const std::uint32_t round = token_.request.round;
  if (all.in_flight != 0)
    return {wave::repeat, round, std::nullopt};

  ++rounds_;
  if (committed_fault_)
    return {wave::abort, round, std::nullopt};
  if (samples_ != nullptr && samples_->has_stopped())
    return {.kind = wave::finish, .round = round, .gvt = std::nullopt, .end_clock = samples_->horizon()};
  event_key gvt = all.least;
  std::vector<ticks> points = points_below(gvt);
  committed_clock_ = gvt.clock;
  if (all.first_fault && all.first_fault->key < gvt) {
    committed_fault_ = all.first_fault;
    return {wave::abort, round, gvt};
  }
  if (gvt == event_key::infinity())
    return {wave::finish, round, gvt};
  return open_round(round + 1, gvt, std::move(points));
}

/// The points to sample in the next wave. It holds `gvt` back to just after the last of them if that is a
/// decision, or if others must wait for a later wave.
std::vector<ticks> gvt_ring::points_below(event_key& gvt) const {
  std::vector<ticks> points;
  if (samples_ == nullptr)
    return points;
  const sample_plan& plan = samples_->plan();
  for (ticks point = samples_->next_point(); point < gvt.clock;) {
    points.push_back(point);
    point = plan.after(point);
    const bool is_full = points.size() == plan.most_at_once() && point < gvt.clock;
    if (is_full || plan.is_decision(points.back()) || (point == never && gvt == event_key::infinity()))
      gvt = event_key{points.back() + 1};
  }
  return points;
}

gvt_request gvt_ring::open_round(std::uint32_t round, const event_key& gvt, std::vector<ticks> points) {
  gvt_request request{.round = round, .gvt = gvt, .sample_clocks = std::move(points)};
  if (held_at_) {
    if (const ticks furthest = token_.gathered.report.held_at; furthest > *held_at_) {
      request.checkpoint = checkpoint_step::hold;
      held_at_ = request.hold_clock = furthest;
    } else if (gvt.clock > *held_at_) {
      request.checkpoint = checkpoint_step::save;
      held_at_.reset();
    }
    return request;
  }
  // Checkpoints and orders take turns, so that a stream of either cannot starve the other.
  // A unit that moves could reach a worker before this wave does, and be sampled twice.
  const bool may_order = order_ && (order_->moves.empty() || request.sample_clocks.empty());
  if (may_order && (!wants_checkpoint_ || order_has_turn_)) {
    request.order = *std::exchange(order_, std::nullopt);
    order_has_turn_ = false;
  } else if (std::exchange(wants_checkpoint_, false)) {
    request.checkpoint = checkpoint_step::hold;
    held_at_ = request.hold_clock = gvt.clock;
    order_has_turn_ = true;
  }
  return request;
}

} // namespace tokenwarp
