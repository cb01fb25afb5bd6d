#pragma once

#include "model/base/ids.hpp"

#include <bit>
#include <deque>
#include <string>
#include <vector>

namespace tokenwarp {

class term_store;

enum class type_kind : std::uint8_t { nothing, integer, real, boolean, string, tuple, record, variant, list };

/// The elements of `[]`: a type without values.
inline constexpr type_id nothing_type{0};
inline constexpr type_id int_type{1};
inline constexpr type_id real_type{2};
inline constexpr type_id bool_type{3};
inline constexpr type_id string_type{4};

/// A field, a part of a tuple, the element of a list, or a constructor with the tuple of its arguments.
struct type_member {
  std::string name;
  type_id type{};
  /// The first word of a field or part.
  std::uint32_t at = 0;
};

/// A variant is its constructor's number, the arguments, and zeros up to its width. If it is `boxed`, it is
/// one word: the number alone for a constructor without arguments, else the term of number and arguments.
/// A list is boxed, with `[]` as constructor 0 and (head, tail) as constructor 1.
struct type_layout {
  type_kind kind = type_kind::nothing;
  std::string name;
  std::vector<type_member> members;
  std::uint32_t width = 1;
  bool boxed = false;
  bool has_terms = false;
};

/// The types and strings of a net: what it takes to read its words.
struct type_table {
  type_table();

  [[nodiscard]] const type_layout& operator[](type_id id) const { return layouts[index_of(id)]; }

  [[nodiscard]] std::string name_of(type_id id) const;

  /// The value as a model would write it. A very long or deep one ends in "...".
  [[nodiscard]] std::string describe(type_id id, const word* value, const term_store& terms) const;

  std::deque<type_layout> layouts;
  std::vector<std::string> strings;
};

namespace expr {

constexpr std::int64_t as_int(word bits) {
  return static_cast<std::int64_t>(bits);
}

constexpr double as_real(word bits) {
  return std::bit_cast<double>(bits);
}

constexpr word from_int(std::int64_t value) {
  return static_cast<word>(value);
}

/// Adding 0 turns -0 into 0, so that equal values are equal words.
constexpr word from_real(double value) {
  return std::bit_cast<word>(value + 0.0);
}

} // namespace expr
} // namespace tokenwarp
