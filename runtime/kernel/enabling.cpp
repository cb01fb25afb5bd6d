#include "runtime/kernel/kernel_inline.hpp"
#include "runtime/kernel/time_windows.hpp"

namespace tokenwarp {

void kernel::examine_generally(word* unit, const transition_code& code) {
  if (code.may_sleep)
    update_awake(unit, code);
  const bool is_timed = code.group == nullptr;
  if (!is_timed && !code.has_time_guard && !code.ranges_hold(unit))
    return set_enabled(unit, code, false);
  matcher_.enter(unit, code);
  try {
    if (!is_timed && !code.has_time_guard)
      return set_enabled(unit, code, !code.needs_search || matcher_.find());
    const window_state window = window_state_at(*code.source, env_.constants, env_.clock);
    bool has_binding = false;
    if (is_timed) {
      has_binding = retime(unit, code, window.is_open);
    } else {
      has_binding = code.ranges_hold(unit) && (!code.needs_search || matcher_.find());
      set_enabled(unit, code, has_binding && window.is_open);
    }
    if (!code.has_time_guard)
      return;
    // Only edges that can matter are scheduled, so a net that waits for none is known to be dead.
    const bool never_opens = !window.is_open && window.next_edge == never;
    set_edge(unit, code,
             never_opens ? never : std::min(has_binding ? window.next_edge : never, matcher_.next_ripe()));
  } catch (const evaluation_error& error) {
    fail(unit, code, error);
  }
}

void kernel::update_awake(word* unit, const transition_code& code) {
  const bool is_awake =
      std::ranges::all_of(code.waking_ranges, [&](const count_range& range) { return range.holds(unit); });
  const unit_shape& shape = *code.shape;
  if (is_awake == shape.awake.contains(unit, code.number))
    return;
  shape.awake.flip(unit, code.number, history_);
  if (is_awake)
    subscribe(unit, shape);
}

[[gnu::always_inline]] inline void kernel::set_enabled(word* unit, const transition_code& code,
                                                       bool enabled) {
  const rival_group& group = *code.group;
  if (enabled == (code.group_mask == 0 ? group.enabled.contains(unit, code.member)
                                       : (unit[code.bits_at] & code.bit) != 0))
    return;
  if (!has_enabled(unit, code))
    hint_turn(unit, code);
  if (code.group_mask == 0) {
    group.enabled.flip(unit, code.member, history_);
  } else {
    save(cell_around(unit, code.bits_at));
    unit[code.bits_at] ^= code.bit;
  }
}

void kernel::set_edge(word* unit, const transition_code& code, ticks edge) {
  auto& cell = cell_at<extra_cell>(unit, code.extra_at);
  if (cell.edge == edge)
    return;
  save(&cell);
  cell.edge = edge;
  if (edge != never)
    timers_.push({edge, offset_of(unit) + code.extra_at + edge_bit, 0});
}

void kernel::pass_edge(word* unit, const transition_code& code) {
  if (!code.shape->feeds.empty())
    wake(unit);
  set_edge(unit, code, never);
  examine_generally(unit, code);
}

} // namespace tokenwarp
