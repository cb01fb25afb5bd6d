#pragma once

#include "runtime/kernel/code/transition_code.hpp"
#include "runtime/kernel/news.hpp"
#include "runtime/kernel/state/token_store.hpp"
#include "runtime/memory/arena.hpp"

namespace tokenwarp {

inline token_store& store_of(word* unit, const store_code& code) {
  return cell_at<token_store>(unit, code.at);
}

inline const token_store& store_of(const word* unit, const store_code& code) {
  return cell_at<token_store>(unit, code.at);
}

/// The hash under which an index files a key.
inline word hash_key(const word* key, std::size_t words) {
  return fold(0, {key, words});
}

/// Makes every change to a token store, so that its history, its bag, its indexes and the census stay in
/// step.
class token_keeper {
public:
  token_keeper(const net& model, term_store& terms, news& outside, std::uint32_t limit);

  word_pool& pool() { return pool_; }
  void record_in(journal& history) { history_ = &history; }

  token_slot add(word* unit, const store_code& code, const word* token) {
    token_store& store = store_of(unit, code);
    const token_slot slot = store.add(token, code.width, pool_);
    if (history_ != nullptr)
      record(code, operation::add, slot, 0);
    if (is_followed(store, code)) [[unlikely]]
      follow_arrival(unit, code, slot);
    if (is_at_step(store) || code.may_hold_terms) [[unlikely]]
      tell_census(unit, code, census_share(store, code, slot));
    return slot;
  }

  void remove(word* unit, const store_code& code, token_slot slot) {
    token_store& store = store_of(unit, code);
    if (history_ != nullptr)
      copy_words(store.node(slot), store.node_words(),
                 record(code, operation::remove, slot, store.node_words()));
    if (is_followed(store, code)) [[unlikely]]
      follow_departure(unit, code, slot);
    if (is_at_step(store) || code.may_hold_terms) [[unlikely]]
      tell_census(unit, code, -census_share(store, code, slot));
    store.remove(slot);
  }

  /// Sets a note of a token, or a word of a timer.
  void rewrite(word* unit, const store_code& code, token_slot slot, std::uint32_t at, word value) {
    token_store& store = store_of(unit, code);
    if (history_ != nullptr) {
      word* saved = record(code, operation::rewrite, slot, 2);
      saved[0] = at;
      saved[1] = store.token(slot)[at];
    }
    if (store.index) [[unlikely]]
      rewrite_indexed(unit, code, slot, at, value);
    else
      store.token(slot)[at] = value;
  }

  /// Reverses the newest change that stands, given its item in the journal.
  void undo(word* unit, const word* item);

  /// Derives the bag and the indexes, once all of a unit's stores are loaded.
  void rebuild(word* unit, const store_code& code);

  /// Makes a store that was loaded from a snapshot count, as its tokens did when they came.
  void enter_in_census(const word* unit, const store_code& code);

private:
  enum class operation : std::uint8_t { add, remove, rewrite };
  enum class step : std::int8_t { in = 1, out = -1 };

  static bool is_followed(const token_store& store, const store_code& code) {
    if (store.index || store.size() > code.scan_limit || code.bag_note != absent)
      return true;
    const word* unit = reinterpret_cast<const word*>(&store) - code.at;
    for (const store_code::joined_view& join : code.joins)
      if (store_of(unit, *join.store).index)
        return true;
    return false;
  }

  [[nodiscard]] bool is_at_step(const token_store& store) const {
    return store.size() >= census_step_ && store.size() % census_step_ == 0;
  }

  /// What the store counts for with this token, less what it would without.
  [[nodiscard]] std::int64_t census_share(const token_store& store, const store_code& code,
                                          token_slot slot) const;
  [[nodiscard]] std::int64_t weight_of_terms(const store_code& code, const word* token) const;
  void tell_census(const word* unit, const store_code& code, std::int64_t change);

  word* record(const store_code& code, operation what, token_slot slot, std::size_t words) {
    word* item = history_->append(3 + words);
    item[0] = item_tag::make(item_kind::tokens, 3 + words, slot);
    item[1] = reinterpret_cast<word>(&code);
    item[2] = static_cast<word>(what);
    return item + 3;
  }

  void follow_arrival(word* unit, const store_code& code, token_slot slot);
  void follow_departure(word* unit, const store_code& code, token_slot slot);
  void rewrite_indexed(word* unit, const store_code& code, token_slot slot, std::uint32_t at, word value);

  void build_index(word* unit, const store_code& code);
  void update_views(word* unit, const store_code& code, token_slot slot, step way);
  void update_joins(word* unit, const store_code& code, token_slot slot, step way);
  bool admits(word* unit, const store_code& code, const view_code& view, const word* token, word& key);

  journal* history_ = nullptr;
  std::uint32_t census_step_;
  news& outside_;
  word_pool pool_;
  /// Its own registers, since tokens move while a binding is in the kernel's.
  arena frame_;
  environment env_;
};

} // namespace tokenwarp
