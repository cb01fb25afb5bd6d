#pragma once

#include "cli/system/output.hpp"

#include <functional>
#include <string>
#include <vector>

namespace tokenwarp::cli {

/// A name, then numbers.
using table_row = std::vector<std::string>;

/// A longer table loses rows from its middle.
inline constexpr std::size_t most_table_rows = 60;

/// Writes a blank line and aligned columns, or nothing if there is no row. `row_at` is asked only for the
/// rows that are shown, and may return any text.
void write_table(output& out, const table_row& heading, std::size_t row_count,
                 const std::function<table_row(std::size_t)>& row_at);

} // namespace tokenwarp::cli
