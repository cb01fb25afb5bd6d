#include "runtime/engines/timewarp/gvt_ring.hpp"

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
  std::ranges::move(answer.trace, std::back_inserter(token_.gathered.trace));
  std::ranges::move(answer.survey.workers, std::back_inserter(token_.gathered.survey.workers));
  std::ranges::move(answer.survey.units, std::back_inserter(token_.gathered.survey.units));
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
  std::vector<trace_entry> trace = std::move(token_.gathered.trace);
  if (committed_fault_)
    std::erase_if(trace, [&](const trace_entry& entry) { return committed_fault_->key < entry.key; });
  std::ranges::sort(trace, traced_before);
  const bool saved = token_.request.checkpoint == checkpoint_step::save;
  std::optional<load_survey> survey;
  if (token_.request.order.query != load_query::none)
    survey = std::move(token_.gathered.survey);

  step next;
  if (token_.request.is_last())
    next.ended = true;
  else
    next = launch(next_request());
  next.trace = std::move(trace);
  next.saved = saved;
  next.survey = std::move(survey);
  return next;
}

gvt_request gvt_ring::next_request() {
  const gvt_report& all = token_.gathered.report;
  const std::uint32_t round = token_.request.round;
  if (all.in_flight != 0)
    return {wave::repeat, round, std::nullopt};

  ++rounds_;
  committed_clock_ = all.least.clock;
  if (all.first_fault && all.first_fault->key < all.least) {
    committed_fault_ = all.first_fault;
    return {wave::abort, round, all.least};
  }
  if (all.least == event_key::infinity())
    return {wave::finish, round, all.least};
  return open_round(round + 1, all.least);
}

gvt_request gvt_ring::open_round(std::uint32_t round, const event_key& gvt) {
  gvt_request request{wave::first, round, gvt};
  if (held_at_) {
    if (gvt.clock > *held_at_) {
      request.checkpoint = checkpoint_step::save;
      held_at_.reset();
    }
    return request;
  }
  // Checkpoints and orders take turns, so that a stream of either cannot starve the other.
  if (order_ && (!wants_checkpoint_ || order_has_turn_)) {
    request.order = *std::exchange(order_, std::nullopt);
    order_has_turn_ = false;
  } else if (std::exchange(wants_checkpoint_, false)) {
    request.checkpoint = checkpoint_step::hold;
    held_at_ = gvt.clock;
    order_has_turn_ = true;
  }
  return request;
}

} // namespace tokenwarp
