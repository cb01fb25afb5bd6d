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
  word intern(std::span<const word> parts);

  /// `term` is in the store. Valid until the next change to the store.
  [[nodiscard]] std::span<const word> parts_of(word term) const;

  /// Appends to `out` the terms that `words` reach, for another store's `unpack`. Types are not needed:
  /// a word that is no term is passed over.
  void pack(std::span<const word> words, std::vector<word>& out) const;
  void unpack(std::span<const word> packed);

  /// Drops every term that `roots` do not reach. Words that are no terms are passed over.
  void keep_only(std::span<const word> roots);

  [[nodiscard]] std::size_t size() const { return terms_.size(); }

private:
  absl::flat_hash_map<word, std::vector<word>> terms_;
};

} // namespace tokenwarp
