#pragma once

#include "runtime/kernel/compiler/wiring.hpp"

namespace tokenwarp {

/// What all of the compiler's passes share.
struct compilation {
  const net& model;
  compiled_net& code;
  const tuning& tuned;
  const counter_table& counters;
  footprint& prints;
  wiring& wires;
  /// For evaluating monitors.
  word* frame;
  term_store& terms;
};

/// How many units one phase sends to.
struct link_counts {
  std::uint32_t all = 0;
  std::uint32_t hubs = 0;
};

link_counts count_links(const wiring& wires, std::span<const delivery> deliveries);

/// One effect of a firing, and the number in the receiving unit of the counter that it changes.
struct port_entry {
  std::uint32_t counter = 0;
  const counter_effect* effect = nullptr;
};

/// `sender` is left out of the checks, if it is in the same unit.
port build_port(const unit_shape& shape, std::span<const port_entry> entries, const transition_code* sender);

/// Whether a monitor is worth a table of its values.
inline bool is_tabled(const monitor& watched, const tuning& tuned) {
  return tuned.specialises && watched.keeps == monitor::kind::area && watched.function.places.size() == 1;
}

/// Lays out and compiles one unit, as the model for all that have its signature.
void build_shape(const compilation& job, std::uint32_t unit, unit_shape& shape);

} // namespace tokenwarp
