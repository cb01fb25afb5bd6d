#pragma once

#include "runtime/kernel/compiler/wiring.hpp"

#include <absl/container/flat_hash_map.h>

namespace tokenwarp {

/// A shape while it is being built.
struct shape_draft {
  /// How one transition depends on one counter.
  struct watch {
    enum class kind : std::uint8_t { threshold, always, degree };

    std::uint32_t transition = 0;
    kind is = kind::threshold;
    /// The threshold, or what one timer needs.
    std::int64_t level = 0;
  };

  unit_shape& shape;
  const tuning& tuned;
  absl::flat_hash_map<counter_id, std::uint32_t> number_of{};
  // By the counter's number in the unit.
  std::vector<store_code*> stores{};
  std::vector<std::vector<watch>> watches{};

  /// Room for `words` in the block, in whole cells.
  offset allocate(std::size_t words);

  /// Its layout is fixed by `place_store`, once all notes are known.
  store_code& add_store(std::uint32_t width, token_order order);
  void place_store(store_code& store);
};

/// The draft made every store, and hands them out as constant only to the code that runs.
inline store_code& editable(const store_code& store) {
  return const_cast<store_code&>(store);
}

/// Compiles the transition that `prints` looks at: its tests, patterns and output, but not yet its place in
/// the block, its phases or its rivals.
void build_transition(shape_draft& draft, const net& model, const counter_table& counters,
                      const footprint& prints, transition_id id, transition_code& code);

/// Decides which indexes serve the transition's patterns.
void build_views(const tuning& tuned, const rule_facts& facts, transition_code& code);

/// Adds the view of all tokens by their key, unless the store has it.
std::uint32_t plain_view(store_code& store, const std::vector<std::uint32_t>& key_words);

} // namespace tokenwarp
