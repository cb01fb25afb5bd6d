#pragma once

#include "runtime/memory/arena.hpp"

#include <cstring>
#include <memory>
#include <span>

namespace tokenwarp {

/// Counts words from the start of a run, so it stays valid when old items are dropped. 0 is none.
using journal_position = word;

enum class item_kind : std::uint8_t {
  /// The old content of a cell. Its tag is the cell's address, whose low bits are 0.
  cell,
  /// The counts of a plain port have changed, which is undone by subtracting. The tag is the whole item: the
  /// address of the port, with the kind in its low bits.
  counts,
  /// A change to a token store.
  tokens,
  /// The key and id that the records after it share.
  event,
  /// A message that the event sent to another worker.
  sent,
  // A record opens one unit's part in the event, and owns the changes after it.
  firing,
  arrival,
  wake,
  /// The edge of a time guard, or the rest of a firing that a hub's record interrupted.
  own,
};

/// The first word of an item.
class item_tag {
public:
  static constexpr std::size_t cell_item_words = 5;
  static constexpr std::size_t most_words = (std::size_t{1} << 27) - 1;
  static constexpr word undone_bit = 16;

  explicit item_tag(word bits) : bits_(bits) {}

  static word make(item_kind kind, std::size_t words, std::uint32_t subject) {
    return word{subject} << 32 | words << 5 | static_cast<word>(kind);
  }

  [[nodiscard]] item_kind kind() const { return static_cast<item_kind>(bits_ & 15); }
  [[nodiscard]] bool is_record() const { return kind() >= item_kind::firing; }
  [[nodiscard]] bool is_change() const { return kind() <= item_kind::tokens; }
  [[nodiscard]] bool undone() const { return (bits_ & undone_bit) != 0; }
  [[nodiscard]] std::uint32_t subject() const { return static_cast<std::uint32_t>(bits_ >> 32); }

  [[nodiscard]] std::size_t words() const {
    return kind() == item_kind::cell     ? cell_item_words
           : kind() == item_kind::counts ? 1
                                         : (bits_ >> 5) & most_words;
  }

private:
  word bits_;
};

/// The histories of all units of a worker, written as one stream so that keeping them costs a few
/// sequential stores and dropping them costs nothing. Each unit's records are chained, so it is undone alone.
class journal {
public:
  journal();

  /// Room for an item; good until the next `append` or `drop_before`.
  [[gnu::always_inline]] word* append(std::size_t words) {
    if (reinterpret_cast<word>(top_) + words * sizeof(word) > reinterpret_cast<word>(limit_)) [[unlikely]]
      grow(words);
    word* item = top_;
    top_ += words;
    return item;
  }

  /// `cell` is 4 words, aligned to their size.
  [[gnu::always_inline]] void save(const void* cell) { fill_cell(append(item_tag::cell_item_words), cell); }

  static void fill_cell(word* item, const void* cell) {
    item[0] = reinterpret_cast<word>(cell);
    std::memcpy(item + 1, cell, 4 * sizeof(word));
  }

  static void restore(const word* item) {
    std::memcpy(reinterpret_cast<void*>(item[0]), item + 1, 4 * sizeof(word));
  }

  [[nodiscard]] journal_position position_of(const word* item) const {
    return bias_ + address_in_words(item);
  }

  [[nodiscard]] journal_position begin() const { return begin_; }
  [[nodiscard]] journal_position end() const { return position_of(top_); }
  [[nodiscard]] std::size_t size() const { return end() - begin_; }

  [[nodiscard]] word* at(journal_position position) const { return top_ - (end() - position); }
  [[nodiscard]] std::span<const word> contents() const { return {at(begin_), size()}; }

  void drop_before(journal_position position);

private:
  static word address_in_words(const word* item) { return reinterpret_cast<word>(item) / sizeof(word); }

  void move_to(word* first);
  void grow(std::size_t words);

  std::unique_ptr<arena> room_;
  word* top_;
  word* limit_;
  /// A position less its address.
  word bias_ = 0;
  journal_position begin_ = 1;
};

} // namespace tokenwarp
