#pragma once

#include "model/base/ids.hpp"

#include <absl/container/flat_hash_map.h>

#include <span>
#include <vector>

namespace tokenwarp {

/// Lists and recursive terms. A term's word is the hash of its parts, so it is the same on every worker,
/// equal terms are equal words, and a token stays a fixed number of words. One thread owns a store.
class term_store {
public:
  /// Every term has its top bit set, which tells it from the number of a constructor without arguments.
  static constexpr bool is_term(word value) { return value >> 63 != 0; }

  /// `parts` do not lie in the store.
  word intern(std::span<const word> parts);

  /// `term` is in the store. Valid until the next change to the store.
  [[nodiscard]] std::span<const word> parts_of(word term) const;

  /// The words of `term` and of the terms within it, as if none were shared; at most 2^32 - 1. It is the
  /// same in every store.
  std::uint32_t words_of(word term);
  /// The same for any word of a value: 0 if it is no term.
  std::uint32_t words_behind(word part) {
    return is_term(part) && terms_.contains(part) ? words_of(part) : 0;
  }

  /// Appends to `out` the terms that `words` reach, for another store's `unpack`. Types are not needed:
  /// a word that is no term is passed over.
  void pack(std::span<const word> words, std::vector<word>& out) const;
  void unpack(std::span<const word> packed);

  /// Drops every term that `roots` do not reach. Words that are no terms are passed over.
  void keep_only(std::span<const word> roots);

  /// Exempts the present terms from `keep_only`, here and in copies: code may name them.
  void pin() { pinned_words_ = parts_.size(); }

  [[nodiscard]] std::size_t size() const { return terms_.size(); }
  [[nodiscard]] std::size_t stored_words() const { return parts_.size(); }

private:
  struct stretch {
    std::size_t begin = 0;
    std::uint32_t size = 0;
    /// What `words_of` found; 0 until it is asked.
    std::uint32_t words = 0;
  };

  /// The terms that `words` reach, each once, in an order that depends on `words` alone.
  [[nodiscard]] std::vector<word> reachable(std::span<const word> words) const;

  absl::flat_hash_map<word, stretch> terms_;
  std::vector<word> parts_;
  std::size_t pinned_words_ = 0;
};

} // namespace tokenwarp
