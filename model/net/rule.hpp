#pragma once

#include "model/expr/expression.hpp"

#include <optional>
#include <string>
#include <vector>

namespace tokenwarp {

enum class arc_kind : std::uint8_t { take, read, inhibit, drain, put };

/// One clause that names a place.
struct arc {
  arc_kind kind = arc_kind::take;
  /// Which of the transition's places. Two slots may hold the same place.
  std::uint32_t slot = 0;
  /// An `int`. It may read counts and variables; that of a `put` may also read `let`s and `now`, and draw,
  /// unless its place has a capacity. With a pattern it is 1 for a `take` or `read`, and how many matches
  /// disable for an `inhibit`. For a `drain` it is the most that go: a constant, by default `max_count`.
  expression count;
  /// This `inhibit` disables only if the next arc does too. Both have patterns.
  bool with_next = false;

  /// Set if tokens are looked at one by one. A `take` or `read` of up to `max_picked_tokens` coloured tokens
  /// is that many arcs with the pattern `_`; a larger or varying number is one arc without a pattern.
  bool has_pattern = false;
  /// The token is copied to this register and those after it, where the variables alias it.
  std::uint32_t token_at = 0;
  /// False if the pattern names no new variable, so that any matching token is as good as the next.
  bool binds = false;
  /// The words of the token that must equal the words of `key`, in the same order. A `take` or `read`
  /// sees the variables of those before it; an `inhibit` or `drain` sees them all.
  std::vector<std::uint32_t> key_words;
  std::optional<expression> key;
  /// The rest of the pattern, a `bool`, run after the copy. It writes the variables inside terms.
  std::optional<expression> test;

  /// The token of a `put` to a coloured place, with its sort key where the place has one.
  std::optional<expression> value;
  source_location location;
};

inline constexpr std::int64_t max_picked_tokens = 64;

/// One operand of the guard's outermost `and`s.
struct condition {
  /// `least <= #P <= most`, where the bounds are the constants at `bounds_at` and the one after it.
  struct count_range {
    std::uint32_t slot = 0;
    std::uint32_t bounds_at = 0;
  };

  expression holds;
  /// Set if that is all that `holds` says.
  std::optional<count_range> range;
};

enum class timing_kind : std::uint8_t { immediate, after, hold };

enum class delay_kind : std::uint8_t {
  /// `rule::delay` is the delay itself.
  general,
  /// It is the parameter of an exponential delay, and neither draws nor reads `now` or a `let`.
  exponential_rate,
  exponential_mean,
};

/// What becomes of an `after` timer. An exponential one has no memory, so its policy is always `enabling`.
enum class memory_policy : std::uint8_t {
  /// It is dropped when it is disabled.
  enabling,
  /// It pauses while it is disabled.
  age,
  /// As `enabling`, and it is drawn anew when a place changes that an arc other than a `put` names.
  resample,
};

/// What an event log says of a firing. These read the binding and the `let`s, but neither the marking nor
/// `now`, and do not draw.
struct log_labels {
  struct label {
    expression value;
    type_id type{};
  };

  label case_name;
  std::optional<label> activity;
  std::optional<label> resource;
  /// A `real`: the time at which the work began.
  std::optional<expression> started;
};

struct variable {
  std::string name;
  type_id type{};
  std::uint32_t at = 0;

  bool operator==(const variable&) const = default;
};

/// What one `observe` records of a firing.
struct observation {
  /// A `real` that does not draw. The places that only this reads have slots too.
  expression value;
  /// The constant that holds its index among the net's observers.
  std::uint32_t observer_at = 0;
};

/// The code of a transition, shared by all that differ only in their places and constants.
///
/// Only delays, `let`s, `put`s and observations read `now`, and only the first three draw.
struct rule {
  /// In the order of the clauses.
  std::vector<arc> arcs;
  std::vector<condition> guard;
  /// Run in order, before the delay of a `hold` and the `put`s; each writes its variable. The delay of an
  /// `after` does not see them.
  std::vector<expression> lets;

  timing_kind timing = timing_kind::immediate;
  delay_kind delay_form = delay_kind::general;
  memory_policy memory = memory_policy::enabling;
  /// A `real`; unused by an immediate transition.
  expression delay;
  /// A `real`.
  expression weight;
  /// `real`s; the latest counts.
  std::vector<expression> not_before;
  /// The `during` clauses are the constants from `windows_at` on: period, begin and end of each, in ticks,
  /// with 0 < period and 0 <= begin, end <= period.
  std::uint32_t windows_at = 0;
  std::uint32_t window_count = 0;
  std::vector<observation> observations;
  /// Set if it names a `case`.
  std::optional<log_labels> log;

  /// Registers [0, binding_words) are the tokens and variables of `take` and `read`, all written by a match.
  std::uint32_t binding_words = 0;
  /// Registers [binding_words, variable_words) are the `let`s.
  std::uint32_t variable_words = 0;
  /// Those of the binding, as shown in traces and errors.
  std::vector<variable> variables;

  std::uint32_t slot_count = 0;
  std::uint32_t constant_count = 0;
};

} // namespace tokenwarp
