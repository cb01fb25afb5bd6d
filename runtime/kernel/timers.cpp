#include "runtime/kernel/kernel_inline.hpp"
#include "runtime/kernel/state/token_index.hpp"

namespace tokenwarp {
namespace {

std::uint32_t due_word(const transition_code& code) {
  return code.timer_store->width - 1;
}

/// Of an owning timer.
std::uint32_t parameter_word(const transition_code& code) {
  return code.timer_store->width - 2;
}

} // namespace

/// Returns whether a binding is enabled, `during` aside.
bool kernel::retime(word* unit, const transition_code& code, bool is_open) {
  if (code.timers == timer_kind::owning)
    return retime_owning(unit, code, is_open);
  const bool has_binding = code.ranges_hold(unit) && (!code.needs_search || matcher_.find());
  if (code.timers == timer_kind::single)
    retime_single(unit, code, has_binding && is_open);
  else
    retime_several(unit, code, has_binding && is_open ? matcher_.degree() : 0);
  return has_binding;
}

void kernel::retime_single(word* unit, const transition_code& code, bool runs) {
  if (code.source->memory == memory_policy::age)
    return retime_aging(unit, code, runs);
  auto& cell = cell_at<transition_cell>(unit, code.cell);
  if (!runs)
    return set_due(unit, code, never);
  if (!parameter_changed(unit, code) && cell.due != never)
    return;
  save(&cell);
  set_due(unit, code, draw_due(*code.source));
}

void kernel::retime_several(word* unit, const transition_code& code, std::int64_t wanted) {
  if (wanted > settings_.max_tokens)
    throw too_many_timers(unit, code, wanted);
  const store_code& timers = *code.timer_store;
  const token_store& store = store_of(unit, timers);
  for (const auto& [at, need] : code.demands) {
    const std::int64_t demand = need > max_count / (wanted + 1) ? unlimited : need * (wanted + 1);
    if (demand > count_at(unit, at)) {
      save(unit + at);
      unit[at] = static_cast<word>(demand);
    }
  }
  const bool redraws = wanted > 0 && parameter_changed(unit, code);
  if (!redraws && store.size() == wanted)
    return;
  save(unit + code.cell);
  while (store.size() > wanted) {
    if (code.paused_store != nullptr)
      pause(unit, code, store.youngest());
    keeper_.remove(unit, timers, store.youngest());
  }
  for (token_slot timer = store.oldest(); redraws && timer != no_token; timer = store.younger(timer))
    keeper_.rewrite(unit, timers, timer, due_word(code), static_cast<word>(draw_due(*code.source)));
  while (store.size() < wanted) {
    const auto due = static_cast<word>(resume_or_draw(unit, code, nullptr));
    keeper_.add(unit, timers, &due);
  }
  refresh_due(unit, code);
}

bool kernel::retime_owning(word* unit, const transition_code& code, bool is_open) {
  const token_store& store = store_of(unit, *code.timer_store);
  const bool ranges_hold = code.ranges_hold(unit);
  const std::int64_t most = ranges_hold && is_open ? matcher_.degree() : 0;
  if (code.rechecks_timers)
    recheck_owning(unit, code, most);
  while (store.size() > most)
    disable_owning(unit, code, store.youngest());
  while (store.size() < most && matcher_.find(store.size() + 1))
    start_owning(unit, code);
  refresh_due(unit, code);
  return is_open ? store.size() > 0 : ranges_hold && matcher_.find();
}

void kernel::recheck_owning(word* unit, const transition_code& code, std::int64_t most) {
  const store_code& timers = *code.timer_store;
  const token_store& store = store_of(unit, timers);
  std::int64_t kept = 0;
  for (token_slot next = store.oldest(); next != no_token && kept < most;) {
    const token_slot timer = std::exchange(next, store.younger(next));
    matcher_.resume(store.token(timer));
    if (!matcher_.still_holds(kept + 1)) {
      disable_owning(unit, code, timer);
      continue;
    }
    ++kept;
    if (!code.redraws)
      continue;
    if (const word parameter = redraw_cause(unit, code);
        parameter != store.token(timer)[parameter_word(code)]) {
      save(unit + code.cell);
      keeper_.rewrite(unit, timers, timer, parameter_word(code), parameter);
      keeper_.rewrite(unit, timers, timer, due_word(code), static_cast<word>(draw_due(*code.source)));
    }
  }
}

void kernel::start_owning(word* unit, const transition_code& code) {
  const store_code& timers = *code.timer_store;
  const std::uint32_t binding_words = code.source->binding_words;
  save(unit + code.cell);
  if (code.draws_order)
    matcher_.find_to_fire(store_of(unit, timers).size() + 1);
  word* words = timer_words_.data();
  copy_words(env_.frame, binding_words, words);
  for (std::size_t pick = 0; pick < code.picks.size(); ++pick)
    words[binding_words + pick] = matcher_.picked(pick);
  words[parameter_word(code)] = code.redraws ? redraw_cause(unit, code) : 0;
  words[due_word(code)] = static_cast<word>(resume_or_draw(unit, code, words));
  const token_slot timer = keeper_.add(unit, timers, words);
  for (std::size_t pick = 0; pick < code.picks.size(); ++pick)
    if (const pattern_code& pattern = code.picks[pick]; pattern.claim != absent)
      keeper_.rewrite(unit, *pattern.store, matcher_.picked(pick), pattern.claim, timer);
}

/// Frees its tokens; `refresh_due` must follow.
void kernel::drop_owning(word* unit, const transition_code& code, token_slot timer) {
  const word* slots = store_of(unit, *code.timer_store).token(timer) + code.source->binding_words;
  for (std::size_t pick = 0; pick < code.picks.size(); ++pick)
    if (const pattern_code& pattern = code.picks[pick]; pattern.claim != absent)
      keeper_.rewrite(unit, *pattern.store, static_cast<token_slot>(slots[pick]), pattern.claim, 0);
  keeper_.remove(unit, *code.timer_store, timer);
}

void kernel::disable_owning(word* unit, const transition_code& code, token_slot timer) {
  if (code.paused_store != nullptr)
    pause(unit, code, timer);
  drop_owning(unit, code, timer);
}

/// A timer is drawn anew when this changes: the parameter of its exponential delay, or a hash of its input
/// places. No token can come or go without changing a count or which token is the youngest.
word kernel::redraw_cause(const word* unit, const transition_code& code) {
  if (code.source->memory != memory_policy::resample)
    return std::bit_cast<word>(matcher_.parameter());
  word hash = 0;
  for (const std::uint32_t input : code.inputs) {
    const place_use& use = code.uses[input];
    hash = scramble(hash + 1) ^ unit[use.count_at];
    if (use.store != nullptr) {
      const token_store& tokens = store_of(unit, *use.store);
      hash = scramble(hash + 1) ^ (tokens.size() == 0 ? 0 : tokens.serial(tokens.youngest()));
    }
  }
  return hash;
}

/// Also remembers the new value.
bool kernel::parameter_changed(word* unit, const transition_code& code) {
  if (!code.redraws)
    return false;
  auto& cell = cell_at<extra_cell>(unit, code.extra_at);
  const word parameter = redraw_cause(unit, code);
  if (parameter == cell.parameter)
    return false;
  save(&cell);
  cell.parameter = parameter;
  return true;
}

/// The caller has saved the stream.
ticks kernel::draw_due(const rule& source) {
  const bool is_general = source.delay_form == delay_kind::general;
  const double value = is_general ? matcher_.real_of(source.delay) : matcher_.parameter();
  if (value < 0) [[unlikely]]
    throw negative_value(is_general ? "delay" : "mean delay", value, source.delay);
  if (is_general)
    return env_.clock + env_.scale.to_ticks(value);
  return env_.clock +
         round_ticks(sample::exponential(*env_.stream) * mean_ticks(source.delay_form, value, env_.scale));
}

void kernel::set_due(word* unit, const transition_code& code, ticks due) {
  auto& cell = cell_at<transition_cell>(unit, code.cell);
  if (cell.due == due)
    return;
  save(&cell);
  tied_are_stale_ |= cell.due == env_.clock;
  cell.due = due;
  if (due != never)
    hint_timer(unit, code, due);
}

void kernel::refresh_due(word* unit, const transition_code& code) {
  set_due(unit, code, earliest_due(unit, code));
}

ticks kernel::earliest_due(const word* unit, const transition_code& code) {
  const token_store& store = store_of(unit, *code.timer_store);
  return store.size() == 0 ? never
                           : static_cast<ticks>(store.token(earliest_timer(unit, code))[due_word(code)]);
}

/// Of those that are due first, the oldest.
token_slot kernel::earliest_timer(const word* unit, const transition_code& code) {
  const token_store& store = store_of(unit, *code.timer_store);
  if (store.index)
    return store.index->views.front().front.begin()->slot;
  const std::uint32_t at = due_word(code);
  token_slot earliest = store.oldest();
  for (token_slot timer = store.younger(earliest); timer != no_token; timer = store.younger(timer))
    earliest = store.token(timer)[at] < store.token(earliest)[at] ? timer : earliest;
  return earliest;
}

} // namespace tokenwarp
