#pragma once

#include "model/formats/formula.hpp"

#include <span>
#include <vector>

namespace tokenwarp::formats::greatspn {

/// A parsed expression in each sense that it can have. In GreatSPN the context gives the type: `7/2` is 3
/// as a multiplicity and 3.5 as a rate.
struct term {
  std::optional<formula> as_whole;
  std::optional<formula> as_real;
  std::optional<formula> as_condition;

  /// A whole number, which may also stand where a real one is wanted.
  static term of_whole(const formula& value) { return {value, value, {}}; }
  static term of_real(formula value) { return {{}, std::move(value), {}}; }
  static term of_condition(formula value) { return {{}, {}, std::move(value)}; }

  /// Each throws `formula_error` if the term has no such sense.
  [[nodiscard]] const formula& whole() const;
  [[nodiscard]] const formula& real() const;
  [[nodiscard]] const formula& condition() const;
};

/// A call of one of GreatSPN's functions. Throws `formula_error`.
term apply_function(std::string_view name, std::span<const term> arguments);

/// The delay that a distribution stands for; empty if `name` is none. Throws `formula_error`.
std::optional<formula> apply_distribution(std::string_view name, std::span<const term> arguments);

/// Whole division as GreatSPN does it: towards zero.
formula quotient(const formula& x, const formula& y);

/// Functions that our language lacks are defined in it. These are the equations for `formula::own_calls`.
std::vector<std::string_view> own_equations(std::uint16_t own_calls);

/// The names in those equations, which the net must leave free.
std::vector<std::string_view> own_names();

} // namespace tokenwarp::formats::greatspn
