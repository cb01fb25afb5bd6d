#pragma once

#include "runtime/kernel/state/word_reader.hpp"
#include "runtime/memory/word_pool.hpp"

#include <memory>
#include <vector>

namespace tokenwarp {

struct token_index;

/// Names a token for as long as it stays. A place and its mirrors give a token the same slot.
using token_slot = std::uint32_t;
inline constexpr token_slot no_token = 0;

inline void copy_words(const word* from, std::uint32_t count, word* to) {
  // Tokens are a few words; the barrier keeps the compiler from making this a call to `memmove`.
  for (std::uint32_t i = 0; i < count; ++i) {
    to[i] = from[i];
    asm volatile("");
  }
}

/// The tokens of a coloured place, or the timers of a transition, in the order of their arrival.
///
/// Any token leaves in constant time. Undoing changes newest first restores every slot.
/// It lives in its unit's block, followed by room for the first tokens.
class token_store {
public:
  /// A node is its links, its serial number, the token, and the notes that others keep on it.
  static constexpr std::uint32_t header_words = 2;

  token_store(std::uint32_t node_words, std::uint32_t inline_nodes);
  token_store(const token_store&) = delete;
  token_store& operator=(const token_store&) = delete;
  ~token_store();

  /// Gives the room that it grew into back; nothing but the destructor may follow.
  void release(word_pool& pool);

  [[nodiscard]] std::uint32_t size() const { return size_; }
  [[nodiscard]] token_slot oldest() const { return oldest_; }
  [[nodiscard]] token_slot youngest() const { return youngest_; }
  [[nodiscard]] token_slot older(token_slot slot) const { return static_cast<token_slot>(node(slot)[0]); }
  [[nodiscard]] token_slot younger(token_slot slot) const {
    return static_cast<token_slot>(node(slot)[0] >> 32);
  }

  /// Counts arrivals from 1.
  [[nodiscard]] word serial(token_slot slot) const { return node(slot)[1]; }
  [[nodiscard]] word* token(token_slot slot) const { return node(slot) + header_words; }
  [[nodiscard]] word* node(token_slot slot) const { return nodes_ + std::size_t{slot - 1} * node_words_; }
  [[nodiscard]] std::uint32_t node_words() const { return node_words_; }

  /// Names a token to the place's mirrors.
  [[nodiscard]] word ticket(token_slot slot) const { return serial(slot) << 32 | slot; }

  /// A mirror that runs ahead may be asked for a token that it has not got.
  [[nodiscard]] token_slot find(word wanted) const {
    const auto slot = static_cast<token_slot>(wanted);
    return slot - 1 < used_ && serial(slot) != 0 && ticket(slot) == wanted ? slot : no_token;
  }

  /// The token's notes are 0.
  [[gnu::always_inline]] token_slot add(const word* words, std::uint32_t width, word_pool& pool) {
    if (size_ == capacity_) [[unlikely]]
      grow(pool);
    const token_slot slot = take_free_slot();
    word* added = node(slot);
    added[0] = youngest_;
    added[1] = ++arrivals_;
    copy_words(words, width, added + header_words);
    for (std::uint32_t note = header_words + width; note < node_words_; ++note) {
      added[note] = 0;
      asm volatile("");
    }
    attach(slot);
    return slot;
  }

  void remove(token_slot slot) {
    set_younger(older(slot), younger(slot));
    set_older(younger(slot), older(slot));
    node(slot)[0] = free_;
    node(slot)[1] = 0;
    free_ = slot;
    --size_;
  }

  void undo_add() {
    remove(youngest_);
    --arrivals_;
  }

  token_slot undo_remove(const word* saved_node) {
    const token_slot slot = take_free_slot();
    copy_words(saved_node, node_words_, node(slot));
    attach(slot);
    return slot;
  }

  /// With its slots, which other stores and messages under way refer to.
  void save(std::vector<word>& out) const;
  /// Into a new store. Throws `run_error`.
  void load(word_reader& in, word_pool& pool);

  /// Set only while there are enough tokens to pay for it.
  std::unique_ptr<token_index> index;
  /// For `order random`: the slots in a row.
  std::unique_ptr<std::vector<token_slot>> bag;

private:
  token_slot take_free_slot() {
    if (free_ == no_token)
      return ++used_;
    const token_slot slot = free_;
    free_ = static_cast<token_slot>(node(slot)[0]);
    return slot;
  }

  void attach(token_slot slot) {
    set_younger(older(slot), slot);
    set_older(younger(slot), slot);
    ++size_;
  }

  void set_younger(token_slot of, token_slot slot) {
    if (of == no_token)
      oldest_ = slot;
    else
      node(of)[0] = word{slot} << 32 | older(of);
  }

  void set_older(token_slot of, token_slot slot) {
    if (of == no_token)
      youngest_ = slot;
    else
      node(of)[0] = word{younger(of)} << 32 | slot;
  }

  [[nodiscard]] word* inline_room() { return reinterpret_cast<word*>(this + 1); }
  void grow(word_pool& pool);

  word* nodes_;
  word arrivals_ = 0;
  std::uint32_t node_words_;
  std::uint32_t size_ = 0;
  std::uint32_t used_ = 0;
  std::uint32_t capacity_;
  token_slot oldest_ = no_token;
  token_slot youngest_ = no_token;
  token_slot free_ = no_token;
};

} // namespace tokenwarp
