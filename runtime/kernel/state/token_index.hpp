#pragma once

#include "runtime/kernel/state/token_store.hpp"

#include <absl/container/btree_set.h>
#include <absl/container/flat_hash_map.h>

#include <array>
#include <vector>

namespace tokenwarp {

/// The most arcs that one join keeps track of besides its own.
inline constexpr std::size_t max_join_partners = 3;

/// Sorts in the order in which the place offers its tokens.
struct index_entry {
  std::int64_t rank = 0;
  word serial = 0;
  /// The hash that it is filed under.
  word key = 0;
  token_slot slot = no_token;

  friend bool operator<(const index_entry& a, const index_entry& b) {
    return a.rank != b.rank ? a.rank < b.rank : a.serial < b.serial;
  }
};

using token_set = absl::btree_set<index_entry>;

/// The tokens that one arc may want. It can hold more than match, never fewer.
struct view_index {
  struct group {
    token_set tokens;
    /// For a join: how many tokens with this key each partner has.
    std::array<std::uint32_t, max_join_partners> partners{};
  };

  /// Without a key, all tokens. For a join, the first token of each group that has all its partners.
  token_set front;
  absl::flat_hash_map<word, group> groups;
};

/// Derived from the tokens alone, so having one changes no result and undoing needs no record of it.
struct token_index {
  std::vector<view_index> views;
  /// Changes to go until it has paid for being built, and may be dropped.
  std::int64_t credit = 0;
};

} // namespace tokenwarp
