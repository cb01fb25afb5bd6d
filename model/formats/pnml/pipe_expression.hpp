#pragma once

#include "model/formats/formula.hpp"

#include <functional>

namespace tokenwarp::formats::pnml {

/// PIPE computes in reals throughout.
struct pipe_value {
  formula value;
  /// It is an `int` in our language.
  bool is_whole = false;
};

/// What the names in an expression stand for. Each throws `formula_error` for an unknown name.
struct pipe_scope {
  /// `#(P)`, where the class is empty, and `#(P, CLASS)`.
  std::function<formula(std::string_view place, std::string_view token_class)> tokens;
  /// `cap(P)`.
  std::function<formula(std::string_view place)> capacity;
  std::function<pipe_value(std::string_view name)> parameter;
};

/// A functional rate or arc weight. Throws `formula_error`.
pipe_value parse_pipe_expression(std::string_view text, const pipe_scope& scope);

} // namespace tokenwarp::formats::pnml
