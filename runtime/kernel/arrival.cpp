#include "runtime/kernel/kernel_inline.hpp"

namespace tokenwarp {

/// All places change before any transition is examined, since a firing is atomic.
void kernel::apply_generally(word* unit, const port& through, payload message) {
  const unit_shape& shape = *through.shape;
  crowd_changes_.clear();
  if (!shape.feeds.empty())
    read_hubs(unit, shape);
  for (const port::change& change : through.changes) {
    const std::int64_t delta = change.delta_in(message);
    const counter_code& counter = *change.counter;
    if (counter.crowd != nullptr)
      crowd_changes_.push_back({counter.crowd, count_at(unit, change.at), count_at(unit, change.at) + delta});
    save(unit + change.at);
    change_count(unit, change.at, delta);
    if (counter.peak != nullptr) [[unlikely]] {
      save(unit + counter.peak->cell);
      cell_at<monitor_cell>(unit, counter.peak->cell).value += static_cast<double>(delta);
    }
    if (change.tokens_at != absent)
      move_tokens(unit, *counter.store, message.data() + message[change.tokens_at]);
  }
  for (const transition_code* code : through.checks)
    history_ != nullptr ? examine<true>(unit, *code) : examine<false>(unit, *code);
  for (const crowd_change& change : crowd_changes_)
    examine_crowd(unit, shape, change);
  for (const monitor_code* watched : through.monitors)
    history_ != nullptr ? follow<true>(unit, *watched) : follow<false>(unit, *watched);
}

void kernel::raise_max(word* unit, offset at) {
  auto& cell = cell_at<count_cell>(unit, at);
  save(&cell);
  cell.max = cell.count;
  if (cell.count > max_count)
    fail_overflow(unit, at);
}

[[gnu::always_inline]] inline void kernel::move_tokens(word* unit, const store_code& code,
                                                       const word* details) {
  const token_store& store = store_of(unit, code);
  const std::span tickets{details + 1, static_cast<std::uint32_t>(details[0])};
  for (const word ticket : tickets) {
    const token_slot slot = store.find(ticket);
    if (slot == no_token)
      continue;
    for (const store_code::claim& claim : code.claims) {
      if (const auto timer = static_cast<token_slot>(store.token(slot)[claim.note]); timer != no_token) {
        drop_owning(unit, *claim.owner, timer);
        refresh_due(unit, *claim.owner);
      }
    }
    keeper_.remove(unit, code, slot);
  }
  const word* token = tickets.data() + tickets.size();
  for (word added = details[0] >> 32; added > 0; --added, token += code.width)
    keeper_.add(unit, code, token);
}

void kernel::pack_terms(std::uint32_t through, payload message, std::vector<word>& out) const {
  out.clear();
  if (!code_.model->has_terms)
    return;
  for (const port::change& change : ports_[through].changes) {
    if (change.tokens_at == absent)
      continue;
    const word* details = message.data() + message[change.tokens_at];
    const word* added = details + 1 + static_cast<std::uint32_t>(details[0]);
    terms_.pack({added, (details[0] >> 32) * change.counter->store->width}, out);
  }
}

void kernel::examine_crowd(word* unit, const unit_shape& shape, const crowd_change& change) {
  const crowd_code& crowd = *change.crowd;
  const auto crossed = crowd.watches.crossed(change.before, change.after);
  const bool limits =
      !crowd.limited.empty() && std::min(change.before, change.after) < count_at(unit, crowd.demand_at);
  const auto limited = std::span{crowd.limited}.first(limits ? crowd.limited.size() : 0);
  const auto look = [&](std::uint32_t number) {
    if (shape.awake.contains(unit, number))
      examine_generally(unit, shape.transitions[number]);
  };
  if (crossed.size() + crowd.watches.always.size() + limited.size() > code_.few_watchers)
    return shape.awake.for_each(unit, look);
  for (const watch_list::threshold& threshold : crossed)
    look(threshold.watcher);
  std::ranges::for_each(crowd.watches.always, look);
  std::ranges::for_each(limited, look);
}

void kernel::follow_generally(word* unit, const monitor_code& watched) {
  auto& cell = cell_at<monitor_cell>(unit, watched.cell);
  const auto as_peak = [](double sum) { return static_cast<ticks>(std::min(sum, 0x1p62)); };
  if (cell.first != never) {
    // The change of the value has saved the cell.
    if (watched.keeps == monitor::kind::peak)
      cell.first = std::max(cell.first, as_peak(cell.value));
    return;
  }
  env_.constants = unit + watched.constants_at;
  env_.state = unit;
  env_.count_at = watched.count_of_slot.data();
  try {
    const double value = matcher_.real_of(*watched.value);
    if (watched.keeps == monitor::kind::first && value == 0)
      return;
    save(&cell);
    cell.area += cell.value * static_cast<double>(env_.clock - cell.since);
    cell.since = env_.clock;
    cell.value = value;
    if (watched.keeps != monitor::kind::area)
      cell.first = watched.keeps == monitor::kind::first ? env_.clock : as_peak(value);
  } catch (const evaluation_error& error) {
    fail(unit, watched, error);
  }
}

} // namespace tokenwarp
