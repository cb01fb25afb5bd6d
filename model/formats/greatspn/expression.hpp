#pragma once

#include "model/formats/greatspn/term.hpp"

#include <functional>

namespace tokenwarp::formats::greatspn {

/// What the names in an expression stand for. Each throws `formula_error` for a name that it cannot give.
struct name_scope {
  std::function<term(std::string_view)> value_of;
  std::function<formula(std::string_view)> marking_of;
};

/// An uncoloured expression of the GreatSPN editor. Throws `formula_error`.
term parse_expression(std::string_view text, const name_scope& scope);

/// The `delay` of a general transition: one named distribution. Throws `formula_error`.
formula parse_distribution(std::string_view text, const name_scope& scope);

} // namespace tokenwarp::formats::greatspn
