#include "runtime/kernel/kernel_inline.hpp"

#include <numeric>

namespace tokenwarp {

void kernel::release_tied_timers() {
  for (const offset cell : tied_)
    ready_.push({tied_turn_, cell});
  tied_.clear();
}

/// The tied timers of a unit wait in `tied_` from one of its turns to the next, with one hint in the queue,
/// so that a thousand of them do not cost a thousand steps each.
due_turn kernel::gather_tied_timers(ready_hint first) {
  if (tied_turn_ != first.its_turn())
    release_tied_timers();
  tied_turn_ = first.its_turn();
  const auto is_stale = [&](offset cell) { return cell_at<transition_cell>(base_, cell).due != env_.clock; };
  if (std::exchange(tied_are_stale_, false))
    std::erase_if(tied_, is_stale);
  for (ready_hint hint = first;; hint = ready_.pop()) {
    const auto place = std::ranges::lower_bound(tied_, hint.cell());
    if ((place == tied_.end() || *place != hint.cell()) && !is_stale(hint.cell()))
      tied_.insert(place, hint.cell());
    if (ready_.empty() || ready_.top().its_turn() != tied_turn_)
      break;
  }
  if (tied_.empty())
    return {};
  return {due_turn::kind::tied_timers, tied_turn_, unit_of(first), &code_at(tied_.front())};
}

const transition_code* kernel::choose_tied_timer(word* unit, turn at) {
  const unit_shape& shape = *code_at(tied_.front()).shape;
  std::size_t chosen = 0;
  if (tied_.size() > 1 && shape.timers_are_even) {
    chosen = choice_stream(unit, shape).below(tied_.size());
  } else if (tied_.size() > 1) {
    read_hubs(unit, shape);
    weights_.clear();
    for (const offset cell : tied_) {
      weights_.push_back(weight_of(unit, code_at(cell), true));
      if (weights_.back() < 0) {
        tied_.clear();
        return nullptr;
      }
    }
    chosen = draw_by_weight(unit, shape);
  }
  const transition_code& code = code_at(tied_[chosen]);
  tied_.erase(tied_.begin() + static_cast<std::ptrdiff_t>(chosen));
  if (!tied_.empty())
    ready_.push({at, tied_.front()});
  return &code;
}

const transition_code* kernel::choose_by_weight(word* unit, const rival_group& group) {
  const unit_shape& shape = *group.members.front()->shape;
  if (group.mask == 0 && group.is_even) {
    const word count = group.enabled.size(unit);
    return group.members[group.enabled.nth(unit, count == 1 ? 0 : choice_stream(unit, shape).below(count))];
  }
  candidates_.clear();
  if (group.mask == 0)
    group.enabled.for_each(unit, [&](std::uint32_t member) { candidates_.push_back(group.members[member]); });
  for (word bits = (unit[group.bits_at] & group.mask) >> group.shift; bits != 0; bits &= bits - 1)
    candidates_.push_back(group.members[static_cast<std::size_t>(std::countr_zero(bits))]);
  if (candidates_.size() == 1)
    return candidates_.front();
  read_hubs(unit, shape);
  weights_.clear();
  for (const transition_code* code : candidates_) {
    weights_.push_back(code->fixed_weight >= 0 ? code->fixed_weight : weight_of(unit, *code, false));
    if (weights_.back() < 0)
      return nullptr;
  }
  return candidates_[draw_by_weight(unit, shape)];
}

/// Negative after a fault.
double kernel::weight_of(word* unit, const transition_code& code, bool by_timer) {
  if (by_timer && code.timers == timer_kind::held)
    return 1;
  if (code.fixed_weight >= 0)
    return code.fixed_weight;
  matcher_.enter(unit, code);
  try {
    if (code.timers == timer_kind::owning)
      matcher_.resume(store_of(unit, *code.timer_store).token(earliest_timer(unit, code)));
    else if (!matcher_.find())
      return 0;
    const double weight = matcher_.real_of(code.source->weight);
    if (weight < 0)
      throw negative_value("weight", weight, code.source->weight);
    return weight;
  } catch (const evaluation_error& error) {
    fail(unit, code, error);
    return -1;
  }
}

std::size_t kernel::draw_by_weight(word* unit, const unit_shape& shape) {
  random_stream& stream = choice_stream(unit, shape);
  if (std::ranges::adjacent_find(weights_, std::not_equal_to{}) == weights_.end())
    return stream.below(weights_.size());
  const double point = stream.uniform() * std::accumulate(weights_.begin(), weights_.end(), 0.0);
  double sum = 0;
  std::size_t chosen = 0;
  for (std::size_t i = 0; i < weights_.size() && sum <= point; ++i) {
    sum += weights_[i];
    chosen = weights_[i] > 0 ? i : chosen;
  }
  return chosen;
}

} // namespace tokenwarp
