#pragma once

#include "model/base/load_limits.hpp"
#include "model/expr/term_store.hpp"
#include "model/expr/types.hpp"
#include "model/net/measure.hpp"
#include "model/net/rule.hpp"

#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace tokenwarp {

inline constexpr std::int64_t unlimited = std::numeric_limits<std::int64_t>::max();

/// The most tokens that a place can hold, and so the largest capacity or constant count on an arc.
inline constexpr std::int64_t max_count = std::int64_t{1} << 53;

/// A stretch of `net::names`.
struct name_ref {
  std::uint32_t begin = 0;
  std::uint32_t size = 0;
};

enum class token_order : std::uint8_t {
  fifo,
  lifo,
  random,
  /// By the token's last word, a sort key that compares as a signed integer; equal keys by arrival.
  by_key,
};

struct place {
  name_ref name;
  /// Words per token, the sort key included; 0 for plain tokens.
  std::uint32_t width = 0;
  type_id type{};
  token_order order = token_order::fifo;
  std::int64_t capacity = unlimited;
  std::int64_t initial_count = 0;
  /// Where its coloured tokens start in `net::initial_words`.
  std::size_t initial_at = 0;
  source_location location;
};

struct transition {
  name_ref name;
  rule_id rule{};
  /// Where its places start in `net::slots`, and its constants in `net::constants`.
  std::uint32_t slots_at = 0;
  std::uint32_t constants_at = 0;
  /// At least 1; 0 for an `after`.
  std::uint32_t priority = 0;
  /// At least 1, or `unlimited`.
  std::int64_t servers = 1;
  source_location location;
};

enum class tie_policy : std::uint8_t { ordered, weighted, global };

/// The centre of a node in a drawing, in pixels; `y` grows downwards.
struct position {
  double x = 0;
  double y = 0;

  bool operator==(const position&) const = default;
};

inline constexpr std::uint32_t no_monitor = ~std::uint32_t{0};

/// Places, or transitions, that are the colours of one. Results name it in their stead, with their sums.
struct colour_group {
  name_ref name;
  /// Indices in `net::places` or `net::transitions`, ascending; at least one.
  std::vector<std::uint32_t> members;
  /// Set for several places. The `first` of this monitor's total is the most tokens that they held at once.
  std::uint32_t peak_monitor = no_monitor;
};

/// Ties the model's time to dates.
struct model_calendar {
  /// As written, such as "minutes".
  std::string unit;
  double seconds_per_unit = 1;
  /// Time 0, since 1970 in UTC.
  std::int64_t origin_ms = 0;
  std::int32_t utc_offset_minutes = 0;
};

/// Where one line of translated text came from.
struct line_origin {
  std::uint32_t line = 0;
  /// Such as "transition `t1`".
  std::string element;
};

/// What `source_location::file` counts: the model's file, its imports, and the texts given on the command
/// line.
struct source_file {
  std::string name;
  /// Empty unless the file was translated.
  std::vector<line_origin> origins;
};

/// A model as data, with every array and module spelt out, in the order of declaration. Loading the same
/// sources gives the same net, word for word, on every machine. It does not change once loaded.
struct net {
  std::string name;
  time_scale scale;
  tie_policy ties = tie_policy::ordered;
  std::optional<model_calendar> calendar;
  /// `until deadlock`: it dies by itself, and a run without a horizon waits for that.
  bool runs_to_end = false;

  std::vector<place> places;
  std::vector<transition> transitions;
  std::vector<rule> rules;

  /// In the order of their first members.
  std::vector<colour_group> place_groups;
  std::vector<colour_group> transition_groups;
  /// Each is empty, or has an entry for every place or transition.
  std::vector<std::optional<position>> place_positions;
  std::vector<std::optional<position>> transition_positions;

  std::vector<measure> measures;
  std::vector<monitor> monitors;
  std::vector<marking_function> final_functions;
  std::uint32_t observer_count = 0;

  std::string names;
  std::vector<place_id> slots;
  std::vector<word> constants;
  std::vector<word> initial_words;

  /// The terms in initial tokens and constants. Each store of a run starts as a copy.
  term_store terms;
  /// False if no token or variable can hold a term.
  bool has_terms = false;
  /// Those under which it was loaded.
  load_limits limits;
  /// Registers that suffice for any expression, with its deepest calls.
  std::size_t frame_words = 0;

  type_table types;
  std::vector<source_file> sources;

  /// For standard error: what was assumed, and what looks unintended.
  std::vector<std::string> notes;
  std::vector<std::string> warnings;

  [[nodiscard]] const place& operator[](place_id id) const { return places[index_of(id)]; }
  [[nodiscard]] const transition& operator[](transition_id id) const { return transitions[index_of(id)]; }
  [[nodiscard]] const rule& rule_of(const transition& t) const { return rules[index_of(t.rule)]; }

  [[nodiscard]] std::string_view name_of(name_ref ref) const { return {names.data() + ref.begin, ref.size}; }

  [[nodiscard]] std::span<const place_id> slots_of(const transition& t) const {
    return {slots.data() + t.slots_at, rule_of(t).slot_count};
  }

  [[nodiscard]] std::span<const word> constants_of(const transition& t) const {
    return {constants.data() + t.constants_at, rule_of(t).constant_count};
  }

  /// "shop.tw:4:25"; for an imported net, the place in the file that it came from.
  [[nodiscard]] std::string where(source_location location) const;

  /// "o = Order { id: 3, express: true }, n = 2", or "" without variables. A value of more than about
  /// `most_bytes` ends in "...".
  [[nodiscard]] std::string describe_binding(const rule& r, const word* frame, const term_store& store,
                                             std::size_t most_bytes = std::string::npos) const;
};

} // namespace tokenwarp
