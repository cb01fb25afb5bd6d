#pragma once

#include "model/net/rule.hpp"

#include <vector>

namespace tokenwarp {

/// How a rule's expressions use the count of a place.
enum class count_use : std::uint8_t {
  none,
  /// Only when it fires or draws a delay.
  firing,
  /// Any change can alter whether it is enabled, or its rate.
  enabling,
};

/// What follows from a rule alone, whatever its places and constants.
struct rule_facts {
  explicit rule_facts(const rule& source);

  /// A pattern or a count can raise an error. Then nothing that comes after the arcs may be tested early.
  bool arcs_can_fail = false;
  /// An `after` that takes coloured tokens one by one.
  bool owns_tokens = false;
  /// By part of the guard: it is a range that can be tested with the arcs.
  std::vector<bool> is_range;
  /// By slot.
  std::vector<count_use> counts;
  /// The constants that the compiled code has built in.
  std::vector<std::uint32_t> built_in;
};

inline bool is_pick(const arc& clause) {
  return clause.has_pattern && (clause.kind == arc_kind::take || clause.kind == arc_kind::read);
}

inline bool pattern_can_fail(const arc& clause) {
  return (clause.key && clause.key->can_fail) || (clause.test && clause.test->can_fail);
}

} // namespace tokenwarp
