#pragma once

#include "runtime/kernel/state/token_index.hpp"
#include "runtime/kernel/token_keeper.hpp"

#include <absl/container/inlined_vector.h>

#include <algorithm>
#include <span>

/// The ways of walking a store. Each calls `visit(slot)` until that returns true, and says whether it did.
namespace tokenwarp::scan {

template <class Visit>
bool by_arrival(const token_store& store, Visit&& visit) {
  for (token_slot slot = store.oldest(); slot != no_token; slot = store.younger(slot))
    if (visit(slot))
      return true;
  return false;
}

/// In the place's order, without an index. A random place goes by arrival.
template <class Visit>
bool plainly(const token_store& store, const store_code& code, Visit&& visit) {
  if (code.order == token_order::by_key && store.size() > 1) {
    absl::InlinedVector<token_slot, 32> slots;
    for (token_slot slot = store.oldest(); slot != no_token; slot = store.younger(slot))
      slots.push_back(slot);
    const auto rank = [&](token_slot slot) {
      return std::pair{static_cast<std::int64_t>(store.token(slot)[code.width - 1]), store.serial(slot)};
    };
    // The first usually does, so the rest is sorted only when it is needed.
    std::iter_swap(slots.begin(), std::ranges::min_element(slots, {}, rank));
    if (visit(slots.front()))
      return true;
    std::ranges::sort(slots.begin() + 1, slots.end(), {}, rank);
    return std::any_of(slots.begin() + 1, slots.end(), visit);
  }
  const bool backwards = code.order == token_order::lifo;
  for (token_slot slot = backwards ? store.youngest() : store.oldest(); slot != no_token;
       slot = backwards ? store.older(slot) : store.younger(slot))
    if (visit(slot))
      return true;
  return false;
}

template <class Visit>
bool set(const token_set& tokens, Visit&& visit) {
  return std::ranges::any_of(tokens, [&](const index_entry& entry) { return visit(entry.slot); });
}

/// Merges the groups that have their partners.
template <class Visit>
bool join(const view_index& index, Visit&& visit) {
  using rest = std::pair<token_set::const_iterator, token_set::const_iterator>;
  const auto later = [](const rest& a, const rest& b) { return *b.first < *a.first; };
  std::vector<rest> opened;
  for (auto head = index.front.begin(); head != index.front.end() || !opened.empty();) {
    if (head != index.front.end() && (opened.empty() || *head < *opened.front().first)) {
      if (visit(head->slot))
        return true;
      const token_set& tokens = index.groups.at((head++)->key).tokens;
      opened.emplace_back(tokens.begin(), tokens.end());
    } else {
      std::ranges::pop_heap(opened, later);
      if (visit(opened.back().first->slot))
        return true;
    }
    if (++opened.back().first == opened.back().second)
      opened.pop_back();
    else
      std::ranges::push_heap(opened, later);
  }
  return false;
}

/// In the place's order, at least the tokens that can match.
template <class Visit>
bool candidates(const token_store& store, const pattern_code& pattern, std::span<const word> key,
                Visit&& visit) {
  if (!store.index || pattern.view == absent)
    return plainly(store, *pattern.store, visit);
  const view_code& view = pattern.store->views[pattern.view];
  const view_index& index = store.index->views[pattern.view];
  if (view.join_key != nullptr)
    return join(index, visit);
  if (!view.is_grouped())
    return set(index.front, visit);
  const auto found = index.groups.find(hash_key(key.data(), key.size()));
  return found != index.groups.end() && set(found->second.tokens, visit);
}

/// Fisher and Yates' shuffle, taken only as far as it is needed.
template <class Visit>
bool shuffled(const std::vector<token_slot>& slots, random_stream stream, Visit&& visit) {
  if (slots.empty())
    return false;
  const word first = stream.below(slots.size());
  if (visit(slots[first]))
    return true;
  std::vector<token_slot> rest = slots;
  std::swap(rest[0], rest[first]);
  for (std::size_t i = 1; i < rest.size(); ++i) {
    std::swap(rest[i], rest[i + stream.below(rest.size() - i)]);
    if (visit(rest[i]))
      return true;
  }
  return false;
}

} // namespace tokenwarp::scan
