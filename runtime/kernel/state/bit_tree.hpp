#pragma once

#include "runtime/kernel/state/cells.hpp"

#include <bit>

namespace tokenwarp {

/// A set of small numbers in a unit's block: a bit for each, and a bit for each word that has any, so that
/// a sparse set is walked quickly.
class bit_tree {
public:
  bit_tree() = default;
  bit_tree(offset at, std::size_t size)
      : summary_at_(at), leaves_at_(at + words_for(words_for(size))), end_(leaves_at_ + words_for(size)) {}

  [[nodiscard]] offset end() const { return end_; }

  [[nodiscard]] bool contains(const word* unit, std::uint32_t member) const {
    return (unit[leaves_at_ + member / 64] >> member % 64 & 1) != 0;
  }

  [[nodiscard]] bool empty(const word* unit) const {
    for (offset at = summary_at_; at < leaves_at_; ++at)
      if (unit[at] != 0)
        return false;
    return true;
  }

  /// `history` may be null.
  void flip(word* unit, std::uint32_t member, journal* history) const {
    const std::uint32_t leaf = member / 64;
    const bool was_empty = unit[leaves_at_ + leaf] == 0;
    flip_bit(unit, leaves_at_, member, history);
    if (was_empty || unit[leaves_at_ + leaf] == 0)
      flip_bit(unit, summary_at_, leaf, history);
  }

  /// Calls `visit(first, bits)` for each word that is not 0, in order. `visit` may flip members.
  template <class Visit>
  void for_each_word(const word* unit, Visit visit) const {
    for (offset at = summary_at_; at < leaves_at_; ++at) {
      for (word leaves = unit[at]; leaves != 0; leaves &= leaves - 1) {
        const std::uint32_t leaf = (at - summary_at_) * 64 + lowest(leaves);
        visit(leaf * 64, unit[leaves_at_ + leaf]);
      }
    }
  }

  template <class Visit>
  void for_each(const word* unit, Visit visit) const {
    for_each_word(unit, [&](std::uint32_t first, word bits) {
      for (; bits != 0; bits &= bits - 1)
        visit(first + lowest(bits));
    });
  }

  [[nodiscard]] word size(const word* unit) const {
    word count = 0;
    for_each_word(unit, [&](std::uint32_t, word bits) { count += static_cast<word>(std::popcount(bits)); });
    return count;
  }

  /// The member that has `rank` smaller ones.
  [[nodiscard]] std::uint32_t nth(const word* unit, word rank) const {
    std::uint32_t found = 0;
    word passed = 0;
    for_each_word(unit, [&](std::uint32_t first, word bits) {
      const word before = passed;
      passed += static_cast<word>(std::popcount(bits));
      if (before > rank || rank >= passed)
        return;
      for (word skip = rank - before; skip > 0; --skip)
        bits &= bits - 1;
      found = first + lowest(bits);
    });
    return found;
  }

private:
  static offset words_for(std::size_t bits) { return static_cast<offset>((bits + 63) / 64); }
  static std::uint32_t lowest(word bits) { return static_cast<std::uint32_t>(std::countr_zero(bits)); }

  static void flip_bit(word* unit, offset first, std::uint32_t bit, journal* history) {
    if (history != nullptr)
      history->save(cell_around(unit, first + bit / 64));
    unit[first + bit / 64] ^= word{1} << bit % 64;
  }

  offset summary_at_ = 0;
  offset leaves_at_ = 0;
  offset end_ = 0;
};

} // namespace tokenwarp
