#include "runtime/kernel/token_keeper.hpp"

#include "runtime/kernel/state/token_index.hpp"

#include <algorithm>

namespace tokenwarp {
namespace {

/// The group of the tokens whose join key could not be computed. The search must meet them to raise the
/// error.
constexpr word undecided_key = 0x756e646563696465;

word hash_words(const word* token, const std::vector<std::uint32_t>& key_words) {
  word hash = 0;
  for (const std::uint32_t at : key_words)
    hash = fold(hash, token[at]);
  return hash;
}

index_entry entry_for(const token_store& store, const store_code& code, token_slot slot, word key) {
  const word serial = store.serial(slot);
  const word rank = code.order == token_order::by_key ? store.token(slot)[code.width - 1]
                    : code.order == token_order::lifo ? -serial
                                                      : 0;
  return {static_cast<std::int64_t>(rank), serial, key, slot};
}

void insert(token_set& tokens, const index_entry& entry) {
  tokens.insert(tokens.end(), entry);
}

void erase(token_set& tokens, const index_entry& entry) {
  if (tokens.begin()->slot == entry.slot)
    tokens.erase(tokens.begin());
  else
    tokens.erase(entry);
}

/// Lets `change` alter the group of `key`, and keeps a join's front in step.
template <class Change>
void change_group(view_index& index, const view_code& view, word key, Change change) {
  const auto found = index.groups.try_emplace(key).first;
  view_index::group& group = found->second;
  const auto partners = std::span{group.partners}.first(view.partners.size());
  const auto is_in_front = [&] {
    return view.join_key != nullptr && !group.tokens.empty() &&
           (key == undecided_key || std::ranges::count(partners, 0U) == 0);
  };
  if (is_in_front())
    erase(index.front, *group.tokens.begin());
  change(group);
  if (is_in_front())
    insert(index.front, *group.tokens.begin());
  if (group.tokens.empty() && std::ranges::all_of(partners, [](std::uint32_t count) { return count == 0; }))
    index.groups.erase(found);
}

void place_in_bag(token_store& store, const store_code& code, token_slot slot, word position) {
  (*store.bag)[position] = slot;
  store.token(slot)[code.bag_note] = position;
}

} // namespace

token_keeper::token_keeper(const net& model, term_store& terms, news& outside, std::uint32_t limit)
    : census_step_(census_step(limit)), outside_(outside), frame_(model.frame_words) {
  env_.frame = frame_.data();
  env_.scale = model.scale;
  env_.terms = &terms;
}

void token_keeper::enter_in_census(const word* unit, const store_code& code) {
  const token_store& store = store_of(unit, code);
  std::int64_t share = (store.size() - store.size() % census_step_) * census_weight(code.width);
  for (token_slot slot = store.oldest(); code.may_hold_terms && slot != no_token; slot = store.younger(slot))
    share += weight_of_terms(code, store.token(slot));
  tell_census(unit, code, share);
}

std::int64_t token_keeper::census_share(const token_store& store, const store_code& code,
                                        token_slot slot) const {
  return (is_at_step(store) ? census_step_ * census_weight(code.width) : 0) +
         (code.may_hold_terms ? weight_of_terms(code, store.token(slot)) : 0);
}

std::int64_t token_keeper::weight_of_terms(const store_code& code, const word* token) const {
  std::int64_t words = 0;
  for (const word part : std::span{token, code.width})
    words += env_.terms->words_behind(part);
  return words / words_per_counted_token;
}

void token_keeper::tell_census(const word* unit, const store_code& code, std::int64_t change) {
  if (change == 0)
    return;
  std::vector<census_entry>& entries = outside_.census;
  if (entries.empty() || entries.back().unit != id_of(unit) || entries.back().store != code.at)
    entries.push_back({{}, id_of(unit), code.at, 0});
  if ((entries.back().change += change) == 0)
    entries.pop_back();
  outside_.any = true;
}

void token_keeper::follow_arrival(word* unit, const store_code& code, token_slot slot) {
  token_store& store = store_of(unit, code);
  if (code.bag_note != absent) {
    store.bag->push_back(slot);
    place_in_bag(store, code, slot, store.bag->size() - 1);
  }
  update_joins(unit, code, slot, step::in);
  if (store.index)
    update_views(unit, code, slot, step::in);
  else if (store.size() > code.scan_limit)
    build_index(unit, code);
}

void token_keeper::follow_departure(word* unit, const store_code& code, token_slot slot) {
  token_store& store = store_of(unit, code);
  if (code.bag_note != absent) {
    place_in_bag(store, code, store.bag->back(), store.token(slot)[code.bag_note]);
    store.bag->pop_back();
  }
  if (store.index && --store.index->credit < 0 && store.size() <= code.scan_limit / 4)
    store.index.reset();
  update_joins(unit, code, slot, step::out);
  if (store.index)
    update_views(unit, code, slot, step::out);
}

void token_keeper::rewrite_indexed(word* unit, const store_code& code, token_slot slot, std::uint32_t at,
                                   word value) {
  update_views(unit, code, slot, step::out);
  store_of(unit, code).token(slot)[at] = value;
  update_views(unit, code, slot, step::in);
}

void token_keeper::undo(word* unit, const word* item) {
  const auto& code = *reinterpret_cast<const store_code*>(item[1]);
  const token_slot slot = item_tag{item[0]}.subject();
  const word* saved = item + 3;
  token_store& store = store_of(unit, code);
  switch (static_cast<operation>(item[2])) {
  case operation::add:
    follow_departure(unit, code, slot);
    store.undo_add();
    break;
  case operation::remove:
    store.undo_remove(saved);
    follow_arrival(unit, code, slot);
    if (code.bag_note != absent) {
      const word position = saved[token_store::header_words + code.bag_note];
      place_in_bag(store, code, (*store.bag)[position], store.bag->size() - 1);
      place_in_bag(store, code, slot, position);
    }
    break;
  case operation::rewrite:
    if (store.index)
      rewrite_indexed(unit, code, slot, static_cast<std::uint32_t>(saved[0]), saved[1]);
    else
      store.token(slot)[saved[0]] = saved[1];
    break;
  }
}

void token_keeper::rebuild(word* unit, const store_code& code) {
  token_store& store = store_of(unit, code);
  if (code.bag_note != absent) {
    store.bag->resize(store.size());
    for (token_slot slot = store.oldest(); slot != no_token; slot = store.younger(slot)) {
      const word position = store.token(slot)[code.bag_note];
      if (position >= store.size() || std::exchange((*store.bag)[position], slot) != no_token)
        throw run_error("the saved state has tokens out of order");
    }
  }
  if (store.size() > code.scan_limit)
    build_index(unit, code);
}

void token_keeper::build_index(word* unit, const store_code& code) {
  token_store& store = store_of(unit, code);
  store.index = std::make_unique<token_index>();
  store.index->views.resize(code.views.size());
  store.index->credit = 64;
  for (std::size_t number = 0; number < code.views.size(); ++number) {
    const view_code& view = code.views[number];
    for (std::size_t side = 0; side < view.partners.size(); ++side) {
      const token_store& partner = store_of(unit, *view.partners[side].store);
      store.index->credit += partner.size();
      for (token_slot slot = partner.oldest(); slot != no_token; slot = partner.younger(slot))
        ++store.index->views[number]
              .groups[hash_words(partner.token(slot), *view.partners[side].key_words)]
              .partners[side];
    }
  }
  for (token_slot slot = store.oldest(); slot != no_token; slot = store.younger(slot))
    update_views(unit, code, slot, step::in);
}

void token_keeper::update_views(word* unit, const store_code& code, token_slot slot, step way) {
  token_store& store = store_of(unit, code);
  for (std::size_t number = 0; number < code.views.size(); ++number) {
    const view_code& view = code.views[number];
    word key = 0;
    if (!admits(unit, code, view, store.token(slot), key))
      continue;
    const auto apply = [way, entry = entry_for(store, code, slot, key)](token_set& tokens) {
      way == step::in ? insert(tokens, entry) : erase(tokens, entry);
    };
    view_index& index = store.index->views[number];
    if (view.is_grouped())
      change_group(index, view, key, [&](view_index::group& group) { apply(group.tokens); });
    else
      apply(index.front);
  }
}

void token_keeper::update_joins(word* unit, const store_code& code, token_slot slot, step way) {
  for (const store_code::joined_view& join : code.joins) {
    const token_store& asker = store_of(unit, *join.store);
    if (!asker.index)
      continue;
    const view_code& view = join.store->views[join.view];
    const word key = hash_words(store_of(unit, code).token(slot), *view.partners[join.partner].key_words);
    change_group(asker.index->views[join.view], view, key, [&](view_index::group& group) {
      way == step::in ? ++group.partners[join.partner] : --group.partners[join.partner];
    });
  }
}

bool token_keeper::admits(word* unit, const store_code& code, const view_code& view, const word* token,
                          word& key) {
  if (view.claim != absent && token[view.claim] != 0)
    return false;
  key = hash_words(token, view.key_words);
  if (view.owner == nullptr)
    return true;
  view.owner->enter(unit, env_);
  copy_words(token, code.width, env_.frame + view.token_at);
  try {
    for (const expression* test : view.filter)
      if (*evaluate(*test, env_) == 0)
        return false;
    if (view.join_key != nullptr)
      key = hash_key(evaluate(*view.join_key, env_), view.partners.front().key_words->size());
  } catch (const evaluation_error&) {
    // The error counts only if a search gets as far as this token.
    if (view.join_key != nullptr)
      key = undecided_key;
  }
  return true;
}

} // namespace tokenwarp
