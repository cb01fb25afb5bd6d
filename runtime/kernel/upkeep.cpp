#include "runtime/kernel/kernel_inline.hpp"

namespace tokenwarp {

void kernel::undo(word* unit, const word* item, ticks clock) {
  const item_kind kind = item_tag{*item}.kind();
  if (kind == item_kind::cell)
    return journal::restore(item);
  if (kind == item_kind::tokens)
    return keeper_.undo(unit, item);
  const auto& through = *reinterpret_cast<const plain_port*>(*item - static_cast<word>(kind));
  for (const plain_port::change change : std::span{through.changes.data(), through.change_count})
    cell_at<count_cell>(unit, change.at).add(-std::int64_t{change.delta}, clock);
}

void kernel::resume(word* unit, ticks now, std::vector<ready_hint>& turns) {
  const unit_shape& shape = code_.shape(unit);
  const offset at = offset_of(unit);
  for (const transition_code& code : shape.transitions) {
    const ticks due = cell_at<transition_cell>(unit, code.cell).due;
    if (due == now)
      turns.emplace_back(timed_turn(unit), at + code.cell);
    else if (due != never)
      timers_.push({due, at + code.cell, 0});
    if (code.has_time_guard)
      if (const ticks edge = cell_at<extra_cell>(unit, code.extra_at).edge; edge != never)
        timers_.push({edge, at + code.extra_at + edge_bit, 0});
  }
  for (const rival_group& group : shape.groups)
    if (const transition_code& first = *group.members.front(); has_enabled(unit, first))
      turns.emplace_back(immediate_turn(unit, first), at + first.cell);
  subscribe(unit, shape);
}

void kernel::drop_stale_hints() {
  if (timers_.size() <= hint_limit_)
    return;
  // The first call only learns how many hints are normal.
  if (hint_limit_ != 0)
    timers_.keep_if(
        [&](const timer_hint& hint) { return static_cast<ticks>(base_[hint.cell & ~edge_bit]) == hint.due; });
  hint_limit_ = 2 * timers_.size() + code_.least_garbage;
}

void kernel::drop_unused_terms(std::vector<word> roots) {
  for_each_unit_with_stores([&](const word* unit) {
    for (const store_code& code : code_.shape(unit).stores) {
      const token_store& store = store_of(unit, code);
      for (token_slot slot = store.oldest(); slot != no_token; slot = store.younger(slot))
        roots.insert(roots.end(), store.token(slot), store.token(slot) + code.width);
    }
  });
  terms_.keep_only(roots);
  term_limit_ = 2 * terms_.size() + (roots.size() + code_.units->count) / 8 + code_.least_garbage;
}

} // namespace tokenwarp
