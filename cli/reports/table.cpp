#include "cli/reports/table.hpp"

#include "driver/report/text.hpp"

#include <algorithm>

namespace tokenwarp::cli {
namespace {

/// One long name must not push every row's numbers off the screen.
constexpr std::size_t widest_column = 48;

std::vector<std::size_t> column_widths(const std::vector<table_row>& rows) {
  std::vector<std::size_t> widths(rows.front().size());
  for (const table_row& row : rows)
    for (std::size_t column = 0; column < row.size(); ++column)
      widths[column] = std::clamp(display_width(row[column]), widths[column], widest_column);
  return widths;
}

void write_row(output& out, const table_row& row, const std::vector<std::size_t>& widths) {
  for (std::size_t column = 0; column < row.size(); ++column) {
    const std::string padding(widths[column] - std::min(widths[column], display_width(row[column])), ' ');
    if (column == 0)
      out << row[column] << padding;
    else
      out << "  " << padding << row[column];
  }
  out << "\n";
}

} // namespace

void write_table(output& out, const table_row& heading, std::size_t row_count,
                 const std::function<table_row(std::size_t)>& row_at) {
  if (row_count == 0)
    return;
  // The last rows stay because measures from the command line are there.
  constexpr std::size_t first_rows = most_table_rows - 10;
  const std::size_t shown = std::min(row_count, most_table_rows);
  const std::size_t left_out = row_count - shown;

  std::vector<table_row> rows = {heading};
  for (std::size_t i = 0; i < shown; ++i) {
    rows.push_back(row_at(i < first_rows ? i : i + left_out));
    for (std::string& cell : rows.back())
      cell = printable(cell);
  }

  const std::vector<std::size_t> widths = column_widths(rows);
  out << "\n";
  for (std::size_t i = 0; i < rows.size(); ++i) {
    write_row(out, rows[i], widths);
    if (i == first_rows && left_out > 0)
      out << "... " << grouped(left_out) << " more; --json lists them all\n";
  }
}

} // namespace tokenwarp::cli
