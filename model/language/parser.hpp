#pragma once

#include "model/language/syntax.hpp"

namespace tokenwarp::language {

// Each reads the whole text, which must outlive the result, and throws `source_error`.

std::vector<const declaration*> parse_model(std::string_view text, std::uint32_t file, expr::arena& memory);

const phrase* parse_expression(std::string_view text, std::uint32_t file, expr::arena& memory);

/// `NAME = EXPR`
const declaration* parse_measure(std::string_view text, std::uint32_t file, expr::arena& memory);

} // namespace tokenwarp::language
