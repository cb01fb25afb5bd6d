#pragma once

#include "model/expr/node.hpp"

#include <map>
#include <optional>

namespace tokenwarp::expr {

/// Where the variables that an expression does not bind itself lie.
struct frame_layout {
  struct home {
    std::uint32_t at = 0;
    /// The arc that writes it; none for a `let`.
    std::optional<std::uint32_t> arc;
  };

  std::map<std::uint32_t, home> variables;
  std::uint32_t first_temporary = 0;
};

/// A constant, a variable or a field of one gets no code, unless the value is to go to register `target`.
expression emit(const node& value, const frame_layout& layout, std::optional<std::uint32_t> target = {});

} // namespace tokenwarp::expr
