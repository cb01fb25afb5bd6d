#include "runtime/kernel/matcher.hpp"

#include "runtime/kernel/token_scan.hpp"

#include <fmt/core.h>

namespace tokenwarp {
namespace {

constexpr std::size_t few_first_tokens = 4;

bool has_key(const arc& clause, std::span<const word> key, const word* token) {
  for (std::size_t i = 0; i < key.size(); ++i)
    if (token[clause.key_words[i]] != key[i])
      return false;
  return true;
}

/// Tokens are only ever added to a sum of counts, and each count is limited, so a cap avoids overflow.
std::int64_t capped_sum(std::int64_t sum, std::int64_t count) {
  return std::min(sum + count, 4 * max_count);
}

bool is_positive(double value, const char* name, const expression& origin) {
  if (value < 0) [[unlikely]]
    throw negative_value(name, value, origin);
  return value > 0;
}

} // namespace

evaluation_error negative_value(const char* name, double value, const expression& origin) {
  return {fmt::format("the {} is negative: {}", name, value), origin.location};
}

bool matcher::search(std::int64_t timer, const word* order_draw) {
  timer_ = timer;
  order_draw_ = order_draw;
  is_bound_ = false;
  for (const std::uint32_t use : code_->early_uses)
    if (!counts_allow(code_->uses[use]))
      return false;
  // A later arc that wants a fixed value which is not there would refuse each token of the first in turn.
  const auto lacks_a_fixed_token = [&] {
    for (const pattern_code& pattern : code_->picks) {
      const arc& clause = *pattern.clause;
      if ((clause.key && clause.key->can_fail) || (clause.test && clause.test->can_fail))
        return false;
      if (!clause.key || !clause.key->arcs.empty())
        continue;
      const token_store& store = store_of(unit_, *pattern.store);
      const key_words key = key_of(pattern);
      if (!scan::candidates(store, pattern, key,
                            [&](token_slot slot) { return has_key(clause, key, store.token(slot)); }))
        return true;
    }
    return false;
  };
  if (code_->picks.size() > 1 && store_of(unit_, *code_->picks[0].store).size() > few_first_tokens &&
      lacks_a_fixed_token())
    return false;
  return marking_allows() && pick_from(0);
}

void matcher::find_to_fire(std::int64_t timer) {
  if (!code_->needs_search && code_->picks.size() == 1 && code_->picks[0].store->order == token_order::fifo &&
      code_->timers != timer_kind::owning) {
    const pattern_code& pattern = code_->picks[0];
    const token_store& store = store_of(unit_, *pattern.store);
    picked_[0] = store.oldest();
    copy_words(store.token(picked_[0]), pattern.store->width, env_.frame + pattern.clause->token_at);
  } else if (!code_->picks.empty()) {
    const word draw = code_->draws_order ? env_.stream->next() : 0;
    if (!search(timer, code_->draws_order ? &draw : nullptr)) [[unlikely]]
      // Only a firing that has seen a message on its way to being cancelled gets here.
      throw evaluation_error("the tokens that enabled it are gone", code_->picks[0].clause->location);
  }
  is_bound_ = true;
}

/// Spares the walk over the tokens where a part of the guard refuses them all.
bool matcher::marking_allows() {
  guard_ = &code_->token_guard;
  try {
    for (const expression* test : code_->marking_guard)
      if (*evaluate(*test, env_) == 0)
        return false;
  } catch (const evaluation_error&) {
    // The error counts only if some binding gets as far as this part.
    guard_ = &code_->guard;
  }
  return true;
}

matcher::key_words matcher::key_of(const pattern_code& pattern) {
  key_words key;
  if (pattern.clause->key) {
    const word* words = evaluate(*pattern.clause->key, env_);
    for (std::size_t i = 0; i < pattern.clause->key_words.size(); ++i)
      key.push_back(words[i]);
  }
  return key;
}

bool matcher::matches(const pattern_code& pattern, const key_words& key, const word* token) {
  const arc& clause = *pattern.clause;
  if (!has_key(clause, key, token))
    return false;
  copy_words(token, pattern.store->width, env_.frame + clause.token_at);
  return !clause.test || *evaluate(*clause.test, env_) != 0;
}

bool matcher::pick_from(std::size_t pick) {
  if (pick == code_->picks.size())
    return accept();
  const pattern_code& pattern = code_->picks[pick];
  const token_store& store = store_of(unit_, *pattern.store);
  const key_words key = key_of(pattern);
  bool found = false;
  const auto try_token = [&](token_slot slot) {
    const word* token = store.token(slot);
    if (pattern.claim != absent && token[pattern.claim] != 0)
      return false;
    for (const std::uint32_t rival : pattern.rivals)
      if (picked_[rival] == slot)
        return false;
    if (!matches(pattern, key, token))
      return false;
    picked_[pick] = slot;
    found = pick_from(pick + 1);
    return found || pattern.any_will_do;
  };
  if (order_draw_ == nullptr || pattern.store->order != token_order::random) [[likely]] {
    scan::candidates(store, pattern, key, try_token);
    return found;
  }
  std::vector<token_slot> keyed;
  if (!key.empty()) {
    scan::candidates(store, pattern, key, [&](token_slot slot) {
      if (has_key(*pattern.clause, key, store.token(slot)))
        keyed.push_back(slot);
      return false;
    });
  }
  scan::shuffled(key.empty() ? *store.bag : keyed, random_stream{fold(*order_draw_, pattern.number)},
                 try_token);
  return found;
}

bool matcher::accept() {
  is_bound_ = true;
  parameter_.reset();
  const auto passes = [&] {
    bool all_so_far = true;
    for (const pattern_code& pattern : code_->inhibitors) {
      all_so_far = all_so_far && is_inhibited_by(pattern);
      if (!pattern.clause->with_next && std::exchange(all_so_far, true))
        return false;
    }
    for (const std::uint32_t use : code_->late_uses)
      if (!counts_allow(code_->uses[use]) || !has_room(code_->uses[use]))
        return false;
    for (const expression* test : *guard_)
      if (*evaluate(*test, env_) == 0)
        return false;
    return is_weighty_and_ripe();
  };
  is_bound_ = passes();
  return is_bound_;
}

bool matcher::is_inhibited_by(const pattern_code& pattern) {
  const token_store& store = store_of(unit_, *pattern.store);
  std::int64_t missing = count_of(*pattern.clause);
  if (missing == 0)
    return true;
  const key_words key = key_of(pattern);
  return scan::candidates(store, pattern, key, [&](token_slot slot) {
    return matches(pattern, key, store.token(slot)) && --missing == 0;
  });
}

bool matcher::is_weighty_and_ripe() {
  const rule& source = *code_->source;
  if (source.timing != timing_kind::after && code_->fixed_weight <= 0 &&
      !is_positive(real_of(source.weight), "weight", source.weight))
    return false;
  if (source.delay_form == delay_kind::exponential_rate && !is_positive(parameter(), "rate", source.delay))
    return false;
  ticks ripe = 0;
  for (const expression& from : source.not_before)
    ripe = std::max(ripe, env_.scale.to_ticks(std::max(real_of(from), 0.0)));
  if (ripe <= env_.clock)
    return true;
  next_ripe_ = std::min(next_ripe_, ripe);
  return false;
}

std::int64_t matcher::count_of(const arc& clause) {
  const auto count = static_cast<std::int64_t>(*evaluate(clause.count, env_));
  if (count < 0)
    throw evaluation_error(fmt::format("the number of tokens is negative: {}", count), clause.count.location);
  if (count > max_count)
    throw evaluation_error(fmt::format("the number of tokens overflows: {}", count), clause.count.location);
  return count;
}

std::int64_t matcher::taken(const place_use& use) {
  std::int64_t count = use.fixed_take;
  for (const arc* clause : use.varying_takes)
    count = capped_sum(count, count_of(*clause));
  return count;
}

std::int64_t matcher::need(const place_use& use) {
  std::int64_t count = taken(use) + use.fixed_read;
  for (const arc* clause : use.varying_reads)
    count = capped_sum(count, count_of(*clause));
  return count;
}

bool matcher::counts_allow(const place_use& use) {
  const std::int64_t needed = need(use);
  if (needed > 0 && count_at(unit_, use.count_at) / timer_ < needed)
    return false;
  return std::ranges::all_of(use.varying_inhibits, [&](const arc* clause) {
    return count_at(unit_, use.count_at) < count_of(*clause);
  });
}

bool matcher::has_room(const place_use& use) {
  if (use.capacity == unlimited)
    return true;
  std::int64_t added = 0;
  for (const std::uint32_t put : use.puts)
    added = capped_sum(added, count_of(*code_->puts[put].clause));
  return count_at(unit_, use.occupancy_at) - removed(use) + added <= use.capacity;
}

std::int64_t matcher::degree() {
  std::int64_t most = unlimited;
  for (const place_use& use : code_->uses) {
    // Without a binding, counts that depend on one are left to `find`.
    const std::int64_t needed = is_bound_ ? need(use) : use.fixed_take + use.fixed_read;
    if (needed > 0)
      most = std::min(most,
                      needed == 1 ? count_at(unit_, use.count_at) : count_at(unit_, use.count_at) / needed);
  }
  return most == unlimited ? 1 : std::min(most, code_->servers);
}

std::int64_t matcher::removed(const place_use& use) {
  if (use.drains_all)
    return count_at(unit_, use.count_at);
  return use.drains.empty() ? taken(use) : static_cast<std::int64_t>(departures(use).size());
}

const std::vector<token_slot>& matcher::departures(const place_use& use) {
  departures_.clear();
  for (const std::uint32_t pick : use.taking_picks)
    departures_.push_back(picked_[pick]);
  const token_store& store = store_of(unit_, *use.store);
  const auto wanted = static_cast<std::size_t>(taken(use));
  if (departures_.size() < wanted) {
    const auto take = [&](token_slot slot) {
      if (std::ranges::none_of(use.picks, [&](std::uint32_t pick) { return picked_[pick] == slot; }))
        departures_.push_back(slot);
      return departures_.size() == wanted;
    };
    if (store.index && use.store->sorted_view != absent)
      scan::set(store.index->views[use.store->sorted_view].front, take);
    else
      scan::plainly(store, *use.store, take);
  }
  const auto drain = [&](std::int64_t most, auto&& walk, auto&& is_wanted) {
    std::vector<token_slot> gone = departures_;
    std::ranges::sort(gone);
    walk([&](token_slot slot) {
      if (most > 0 && !std::ranges::binary_search(gone, slot) && is_wanted(slot)) {
        departures_.push_back(slot);
        --most;
      }
      return most == 0;
    });
    std::ranges::sort(std::span{departures_}.subspan(gone.size()), {},
                      [&](token_slot slot) { return store.serial(slot); });
  };
  for (const pattern_code& pattern : use.drains) {
    const key_words key = key_of(pattern);
    drain(
        count_of(*pattern.clause), [&](auto&& visit) { scan::candidates(store, pattern, key, visit); },
        [&](token_slot slot) { return matches(pattern, key, store.token(slot)); });
  }
  if (use.drains_all)
    drain(max_count, [&](auto&& visit) { scan::by_arrival(store, visit); }, [](token_slot) { return true; });
  return departures_;
}

void matcher::resume(const word* timer) {
  const rule& source = *code_->source;
  is_bound_ = true;
  parameter_.reset();
  if (code_->timers == timer_kind::held) {
    copy_words(timer, source.variable_words, env_.frame);
    return;
  }
  copy_words(timer, source.binding_words, env_.frame);
  for (std::size_t pick = 0; pick < code_->picks.size(); ++pick)
    picked_[pick] = static_cast<token_slot>(timer[source.binding_words + pick]);
}

bool matcher::still_holds(std::int64_t timer) {
  timer_ = timer;
  guard_ = &code_->guard;
  for (const std::uint32_t use : code_->early_uses)
    if (!counts_allow(code_->uses[use]))
      return false;
  for (std::size_t pick = 0; pick < code_->picks.size(); ++pick) {
    const pattern_code& pattern = code_->picks[pick];
    const token_store& store = store_of(unit_, *pattern.store);
    const word* bound = env_.frame + pattern.clause->token_at;
    const key_words key = key_of(pattern);
    // A pattern can depend on the marking.
    if (!matches(pattern, key, bound))
      return false;
    if (pattern.clause->kind == arc_kind::take)
      continue;
    // What it reads need only still be there by value.
    const auto is_spoken_for = [&](token_slot slot) {
      for (std::size_t other = 0; other < code_->picks.size(); ++other) {
        const pattern_code& rival = code_->picks[other];
        if (rival.store == pattern.store && picked_[other] == slot &&
            (other < pick || rival.clause->kind == arc_kind::take))
          return true;
      }
      return false;
    };
    const bool is_there = scan::candidates(store, pattern, key, [&](token_slot slot) {
      if (!std::equal(bound, bound + pattern.store->width, store.token(slot)) || is_spoken_for(slot))
        return false;
      picked_[pick] = slot;
      return true;
    });
    if (!is_there)
      return false;
  }
  return accept();
}

} // namespace tokenwarp
