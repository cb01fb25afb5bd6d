#pragma once

#include "model/net/net.hpp"
#include "runtime/kernel/state/cells.hpp"

#include <vector>

namespace tokenwarp {

struct store_code;

inline constexpr std::uint32_t absent = ~std::uint32_t{0};

/// How one view of a store's index is derived from the tokens.
struct view_code {
  struct partner {
    const store_code* store = nullptr;
    const std::vector<std::uint32_t>* key_words = nullptr;
  };

  /// Whose constants and registers `filter` and `join_key` use.
  const transition_code* owner = nullptr;
  std::uint32_t token_at = 0;
  /// Tests of the token alone. A token that fails one is left out, so it is never tried again.
  std::vector<const expression*> filter;
  /// Tokens are left out while this note says that a timer owns them.
  std::uint32_t claim = absent;

  /// Tokens are grouped by these words of theirs, or by the key that they ask of their partners in a join.
  std::vector<std::uint32_t> key_words;
  const expression* join_key = nullptr;
  std::vector<partner> partners;

  [[nodiscard]] bool is_grouped() const { return join_key != nullptr || !key_words.empty(); }
};

/// The layout of a `token_store` and what hangs on it.
struct store_code {
  /// The note that holds the slot of the timer with which a transition owns a token.
  struct claim {
    std::uint32_t note = 0;
    const transition_code* owner = nullptr;
  };

  /// A view of another store that counts this one's tokens.
  struct joined_view {
    const store_code* store = nullptr;
    std::uint32_t view = 0;
    std::uint32_t partner = 0;
  };

  offset at = 0;
  std::uint32_t width = 0;
  /// The token and its notes. A note's number is its index among these.
  std::uint32_t words = 0;
  std::uint32_t inline_nodes = 0;
  token_order order = token_order::fifo;
  /// It is a place's, in a net that has lists or terms. The census weighs those token by token.
  bool may_hold_terms = false;
  /// The note that holds the token's position in the bag.
  std::uint32_t bag_note = absent;
  /// With more tokens than this the store is indexed.
  std::uint32_t scan_limit = absent;
  /// The view of all tokens, where `order by` needs one.
  std::uint32_t sorted_view = absent;

  std::vector<view_code> views;
  std::vector<claim> claims;
  std::vector<joined_view> joins;
};

} // namespace tokenwarp
