#include "model/language/sample_table.hpp"

#include "model/base/suggestion.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <optional>
#include <set>

namespace tokenwarp::language {
namespace {

/// Stands for a table of one column, whose commas are all within numbers.
constexpr char no_separator = '\n';
/// How far down the header may be.
constexpr int most_title_rows = 200;

std::string_view without_blanks(std::string_view text) {
  while (true) {
    const std::size_t before = text.size();
    for (const std::string_view blank : {" ", "\t", "\r", "\u00A0"}) {
      text.remove_prefix(text.starts_with(blank) ? blank.size() : 0);
      text.remove_suffix(text.ends_with(blank) ? blank.size() : 0);
    }
    if (text.size() == before)
      return text;
  }
}

bool is_same_heading(std::string_view a, std::string_view b) {
  const auto folded = [](char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : int{c}; };
  return std::ranges::equal(a, b, {}, folded, folded);
}

std::string quoted_cell(std::string_view text) {
  std::string start(text.substr(0, 60));
  while (start.size() < text.size() && (static_cast<unsigned char>(text[start.size()]) & 0xC0U) == 0x80)
    start += text[start.size()];
  std::ranges::replace_if(start, [](char c) { return static_cast<unsigned char>(c) < ' '; }, ' ');
  return fmt::format("`{}{}`", start, start.size() < text.size() ? "..." : "");
}

/// Steps through the rows that are not empty.
class row_reader {
public:
  row_reader(std::string_view text, char split_at) : separator(split_at), rest_(text) {}

  bool next() {
    while (!rest_.empty()) {
      line = next_line_++;
      cells.clear();
      has_quotes = false;
      while (read_cell() != '\n') {
      }
      if (filled() > 0)
        return true;
    }
    return false;
  }

  [[nodiscard]] std::size_t filled() const { return cells.size() - std::ranges::count(cells, ""); }

  char separator;
  std::uint32_t line = 1;
  std::vector<std::string> cells;
  bool has_quotes = false;

private:
  /// Returns what ended it.
  char read_cell() {
    std::string cell = quoted_part();
    const std::size_t end = rest_.find_first_of(std::string{separator, '\n'});
    const char ending = end == std::string_view::npos ? '\n' : rest_[end];
    cell += rest_.substr(0, end);
    rest_.remove_prefix(end == std::string_view::npos ? rest_.size() : end + 1);
    cells.emplace_back(without_blanks(cell));
    return ending;
  }

  /// A quote that never closes is plain text.
  std::string quoted_part() {
    std::size_t at = rest_.find_first_not_of(' ');
    if (at == std::string_view::npos || rest_[at] != '"')
      return {};
    std::string text;
    for (++at; at < rest_.size(); ++at) {
      const bool is_quote = rest_[at] == '"';
      at += is_quote ? 1 : 0;
      if (is_quote && !rest_.substr(at).starts_with('"')) {
        rest_.remove_prefix(at);
        next_line_ += static_cast<std::uint32_t>(std::ranges::count(text, '\n'));
        has_quotes = true;
        return text;
      }
      text += rest_[at];
    }
    return {};
  }

  std::string_view rest_;
  std::uint32_t next_line_ = 1;
};

struct sample_cell {
  std::string text;
  std::uint32_t line = 0;
};

/// The decimal mark that a number shows by itself. `1,234` shows none.
std::optional<char> mark_shown_by(std::string_view number) {
  const std::size_t last = number.find_last_of(".,");
  if (last == std::string_view::npos)
    return std::nullopt;
  const char mark = number[last];
  if (number.find(mark) != last)
    return mark == '.' ? ',' : '.';
  const std::size_t first = number.find_first_not_of("+-");
  const bool could_group = last - first >= 1 && last - first <= 3 && number[first] != '0' &&
                           number.size() == last + 4 &&
                           number.find_first_not_of("0123456789", last + 1) == std::string_view::npos;
  return could_group ? std::nullopt : std::optional(mark);
}

/// Thousands may be set off by the other mark, a space or an apostrophe.
std::optional<double> number_in(std::string_view text, char mark) {
  std::string plain;
  bool is_whole_part = true;
  for (text.remove_prefix(text.starts_with('+') ? 1 : 0); !text.empty();) {
    std::size_t gap = 0;
    for (const std::string_view spelling : {mark == '.' ? "," : ".", " ", "'", "\u00A0", "\u202F", "\u2019"})
      gap = text.starts_with(spelling) ? spelling.size() : gap;
    const std::size_t digits = std::min(text.find_first_not_of("0123456789", gap), text.size()) - gap;
    if (gap > 0 && (!is_whole_part || plain.empty() || digits != 3))
      return std::nullopt;
    text.remove_prefix(gap);
    is_whole_part = is_whole_part && text.front() != mark;
    plain += text.front() == mark ? '.' : text.front();
    text.remove_prefix(1);
  }
  double value = 0;
  const auto [end, error] = std::from_chars(plain.data(), plain.data() + plain.size(), value);
  return error == std::errc() && end == plain.data() + plain.size() && std::isfinite(value)
             ? std::optional(value)
             : std::nullopt;
}

bool is_numeric(std::string_view text) {
  return number_in(text, '.') || number_in(text, ',');
}

/// One mark serves the whole column. Where no number shows it, `commas_are_decimal` may.
char decimal_mark(const std::vector<sample_cell>& column, bool commas_are_decimal) {
  for (const sample_cell& cell : column)
    if (const auto mark = mark_shown_by(cell.text); mark && is_numeric(cell.text))
      return *mark;
  const auto unclear = std::ranges::find_if(column, [](const sample_cell& cell) {
    return cell.text.find(',') != std::string::npos && is_numeric(cell.text);
  });
  if (unclear != column.end() && !commas_are_decimal)
    throw table_error(unclear->line,
                      fmt::format("the comma in {} may be a decimal comma or set off thousands; "
                                  "save the numbers with decimal points and nothing else",
                                  quoted_cell(unclear->text)));
  return unclear != column.end() ? ',' : '.';
}

/// A total under a column would be drawn like any of its numbers. But `average` may also be a kind of case,
/// so a label counts only if all its rows come after the last ordinary one.
class summary_rows {
public:
  void note(const row_reader& rows) {
    const std::string& label =
        *std::ranges::find_if(rows.cells, [](const std::string& c) { return !c.empty(); });
    const auto is_label = [text = std::string_view(label).substr(0, label.find(':'))](
                              std::string_view heading) { return is_same_heading(text, heading); };
    if (is_label("subtotal") || is_label("grand total"))
      refuse({label, rows.line});
    if (std::ranges::none_of(summary_labels, is_label)) {
      for (sample_cell& passed : trailing_)
        kinds_.insert(std::move(passed.text));
      trailing_.clear();
    } else if (!kinds_.contains(label)) {
      trailing_.push_back({label, rows.line});
    }
  }

  void refuse_any() const {
    if (!trailing_.empty())
      refuse(trailing_.front());
  }

private:
  static constexpr std::array summary_labels{"total",   "totals", "sum",    "average",    "mean",
                                             "median",  "summe",  "gesamt", "mittelwert", "somme",
                                             "moyenne", "suma",   "totale"};

  [[noreturn]] static void refuse(const sample_cell& label) {
    throw table_error(label.line,
                      fmt::format("the row {} sums up the others, and is no sample; delete it, or "
                                  "give it another label if it is one",
                                  quoted_cell(label.text)));
  }

  std::vector<sample_cell> trailing_;
  std::set<std::string> kinds_;
};

/// `rows` is at the header.
struct table_column {
  row_reader rows;
  std::size_t position = 0;

  /// Cells further right than the header may hold notes, but a number there is the rest of a decimal comma.
  void check_width(std::size_t width) const {
    if (rows.separator == ',' && rows.cells.size() > width && is_numeric(rows.cells[width]))
      throw table_error(rows.line,
                        "this row has more cells than the header; where commas separate the cells, "
                        "a number with a decimal comma needs quotes");
  }

  std::vector<double> numbers(std::vector<sample_cell> column = {}) && {
    const std::string heading = column.empty() ? rows.cells[position] : "";
    const std::uint32_t heading_line = rows.line;
    const std::size_t width = rows.cells.size();
    bool has_quotes = rows.has_quotes && heading.empty();
    summary_rows summaries;
    while (rows.next()) {
      // Files that were joined repeat their header.
      if (position >= rows.cells.size() || rows.cells[position].empty() || rows.cells[position] == heading)
        continue;
      check_width(width);
      summaries.note(rows);
      has_quotes = has_quotes || rows.has_quotes;
      column.push_back({std::move(rows.cells[position]), rows.line});
    }
    summaries.refuse_any();
    if (column.empty())
      throw table_error(heading_line, fmt::format("there is no number under {}", quoted_cell(heading)));
    const char mark =
        decimal_mark(column, rows.separator == ';' || (rows.separator == no_separator && !has_quotes));
    std::vector<double> values;
    values.reserve(column.size());
    for (const sample_cell& cell : column) {
      const std::optional<double> value = number_in(cell.text, mark);
      if (!value)
        throw table_error(
            cell.line,
            is_numeric(cell.text)
                ? fmt::format("{} has another decimal mark than the rest of its column",
                              quoted_cell(cell.text))
                : fmt::format("{} is not a number; correct it, or empty the cell", quoted_cell(cell.text)));
      values.push_back(*value);
    }
    return values;
  }
};

/// The rows that hold the heading, as each separator splits them; the likeliest header first.
std::vector<table_column> columns_headed(std::string_view text, std::string_view heading) {
  std::vector<table_column> found;
  for (const char separator : {no_separator, ';', '\t', ',', '|'}) {
    row_reader rows(text, separator);
    for (int row = 0; row < most_title_rows && rows.next(); ++row) {
      auto cell = std::ranges::find(rows.cells, heading);
      if (cell == rows.cells.end())
        cell = std::ranges::find_if(rows.cells,
                                    [&](const std::string& c) { return is_same_heading(c, heading); });
      if (cell == rows.cells.end() || (rows.cells.size() == 1 && separator != no_separator))
        continue;
      if (std::ranges::count(rows.cells, *cell) > 1)
        throw table_error(rows.line, fmt::format("two columns are headed {}", quoted_cell(heading)));
      found.push_back({rows, static_cast<std::size_t>(cell - rows.cells.begin())});
    }
  }
  std::ranges::stable_sort(found, std::greater{},
                           [](const table_column& column) { return column.rows.filled(); });
  return found;
}

/// The row above the first numbers, split so that it has the most cells.
row_reader likely_header(std::string_view text) {
  row_reader best(text, no_separator);
  for (const char separator : {no_separator, ';', '\t', ',', '|'}) {
    row_reader rows(text, separator);
    row_reader above = rows;
    while (rows.next() && rows.line < most_title_rows && std::ranges::none_of(rows.cells, is_numeric))
      above = rows;
    if (std::ranges::any_of(rows.cells, is_numeric) && above.filled() > best.filled())
      best = above;
  }
  return best;
}

[[noreturn]] void fail_for_heading(const row_reader& header, const std::string& cause,
                                   std::string_view wanted) {
  suggestion nearest(wanted);
  std::string known;
  for (const std::string& heading : header.cells) {
    nearest.consider(heading);
    if (!heading.empty() && known.size() < 300)
      known += fmt::format("{}{}", known.empty() ? "; the headings are " : ", ", quoted_cell(heading));
  }
  throw table_error(header.line, cause + (nearest.hint().empty() ? known : "; " + nearest.hint()));
}

std::vector<double> only_column(std::string_view text) {
  const row_reader header = likely_header(text);
  if (header.filled() > 1)
    fail_for_heading(header, "there are several columns, so name one after the file", "");
  if (header.filled() == 1) {
    const auto heading = std::ranges::find_if(header.cells, [](const std::string& c) { return !c.empty(); });
    return table_column{header, static_cast<std::size_t>(heading - header.cells.begin())}.numbers();
  }
  row_reader rows(text, no_separator);
  if (!rows.next())
    throw table_error(1, "there is no number in the file");
  return table_column{rows, 0}.numbers({{rows.cells.front(), rows.line}});
}

} // namespace

std::vector<double> column_of_table(std::string_view text, std::string_view column) {
  column = without_blanks(column);
  if (column.empty())
    return only_column(text);
  std::vector<table_column> found = columns_headed(text, column);
  if (found.empty())
    fail_for_heading(likely_header(text), fmt::format("no column is headed {}", quoted_cell(column)), column);
  return std::move(found.front()).numbers();
}

} // namespace tokenwarp::language
