#pragma once

#include "model/base/ids.hpp"
#include "model/base/time.hpp"
#include "model/random/stream.hpp"

#include <memory>
#include <stdexcept>
#include <vector>

namespace tokenwarp {

class draw_source;
class term_store;

/// Compiled code, with the functions that it calls.
struct program;

/// A position in one of the net's sources; `net::where` spells it out.
struct source_location {
  std::uint32_t file = 0;
  std::uint32_t line = 0;
  std::uint32_t column = 0;

  bool operator==(const source_location&) const = default;
};

/// Overflow, division by zero, a bad parameter and the like. `what()` is the cause alone.
class evaluation_error : public std::runtime_error {
public:
  evaluation_error(const std::string& cause, source_location at) : std::runtime_error(cause), location(at) {}

  source_location location;
};

/// Everything that an expression can see.
struct environment {
  /// `net::frame_words` registers: variables first, then temporaries and the frames of calls.
  word* frame = nullptr;
  const word* constants = nullptr;
  /// `#P`, for the place in slot `s`, is `state[count_at[s]]`.
  const word* state = nullptr;
  const std::uint32_t* count_at = nullptr;
  ticks clock = 0;
  time_scale scale;
  random_stream* stream = nullptr;
  term_store* terms = nullptr;
  /// If set, it decides each draw instead of the stream.
  draw_source* draws = nullptr;
  /// Whether building too large a term fails, as it does at load. A run checks the tokens that it puts
  /// instead: a guard that can fail cannot use an index.
  bool checks_terms = false;
};

/// A value of one or more words. Records and tuples are their fields in a row. Equal values are equal
/// words: a real is never NaN, infinite or -0.
struct expression {
  /// Null for a constant or a variable, which are read where they are.
  std::shared_ptr<const program> code;
  /// The value starts at this index of the constants if `is_constant`, else of the frame.
  std::uint32_t result = 0;
  bool is_constant = false;

  bool is_random = false;
  bool reads_now = false;
  bool reads_lets = false;
  /// It may throw. Sums and differences of token counts and small constants are taken not to.
  bool can_fail = false;
  /// The slots of the places whose counts it reads, ascending.
  std::vector<std::uint32_t> places;
  /// The indices in `rule::arcs` of the arcs whose variables it reads, ascending.
  std::vector<std::uint32_t> arcs;
  source_location location;
};

/// Throws `evaluation_error`. It writes temporaries, and variables only where `arc::test` and `rule::lets`
/// say. Returns its steps: calls, rounds of loops, and the work on lists and terms.
std::uint64_t execute(const program& code, environment& env);

/// The value's words, good until the next evaluation in this frame.
inline const word* evaluate(const expression& expr, environment& env) {
  if (expr.is_constant)
    return env.constants + expr.result;
  if (expr.code)
    execute(*expr.code, env);
  return env.frame + expr.result;
}

} // namespace tokenwarp
