#include "model/language/diagnostics.hpp"

#include "model/net/net.hpp"

#include <fmt/core.h>

#include <cctype>

namespace tokenwarp::language {
namespace {

constexpr std::size_t max_warnings = 100;
constexpr std::size_t longest_compared_name = 64;
/// Of a long line, a message shows this many characters on either side of the fault.
constexpr std::uint32_t shown_columns = 100;

std::string_view line_of(std::string_view text, std::uint32_t number) {
  if (text.starts_with("\xEF\xBB\xBF"))
    text.remove_prefix(3);
  for (; number > 1; --number) {
    const std::size_t end = text.find('\n');
    text = end == std::string_view::npos ? std::string_view() : text.substr(end + 1);
  }
  text = text.substr(0, text.find('\n'));
  return text.ends_with('\r') ? text.substr(0, text.size() - 1) : text;
}

/// The line, and under it the carets.
std::string underline(std::string_view line, source_span span) {
  const std::uint32_t begin = span.begin.column;
  std::string shown = begin > shown_columns + 1 ? "..." : "";
  std::string marks(shown.size(), ' ');
  std::uint32_t column = 0;
  for (const char letter : line) {
    const auto byte = static_cast<unsigned char>(letter);
    const bool starts_character = (byte & 0xC0) != 0x80;
    column += starts_character ? 1 : 0;
    if (column + shown_columns < begin)
      continue;
    if (column > begin + shown_columns) {
      shown += "...";
      break;
    }
    shown += byte < ' ' || byte == 0x7F ? ' ' : letter;
    if (starts_character && column < std::max(span.end_column, begin))
      marks += column < begin ? ' ' : '^';
  }
  if (!marks.ends_with('^'))
    marks += '^';
  return fmt::format("\n  {}\n  {}", shown, marks);
}

/// Edits from one to the other, where a swap of neighbours is one and a change of case is none.
std::size_t edit_distance(std::string_view from, std::string_view to) {
  const auto same = [&](std::size_t i, std::size_t j) {
    return std::tolower(static_cast<unsigned char>(from[i - 1])) ==
           std::tolower(static_cast<unsigned char>(to[j - 1]));
  };
  const std::size_t row = to.size() + 1;
  std::vector<std::size_t> table((from.size() + 1) * row);
  for (std::size_t i = 0; i <= from.size(); ++i)
    for (std::size_t j = 0; j <= to.size(); ++j) {
      const std::size_t here = (i * row) + j;
      if (i == 0 || j == 0) {
        table[here] = i + j;
        continue;
      }
      table[here] = std::min(
          {table[here - row] + 1, table[here - 1] + 1, table[here - row - 1] + (same(i, j) ? 0 : 1)});
      if (i > 1 && j > 1 && same(i, j - 1) && same(i - 1, j))
        table[here] = std::min(table[here], table[here - (2 * row) - 2] + 1);
    }
  return table.back();
}

} // namespace

void fail(source_span span, std::string message, std::string hint) {
  throw source_error(span, std::move(message), std::move(hint));
}

source_error as_source_error(const evaluation_error& error) {
  return {{error.location, error.location.column + 1}, error.what(), ""};
}

std::string render(const source_error& error, const net& model, std::string_view text) {
  std::string message = model.where(error.span.begin) + ": " + error.message;
  // The user has never seen a translated text.
  if (!model.sources[error.span.begin.file].origins.empty())
    return error.hint.empty() ? message : message + "; " + error.hint;
  message += underline(line_of(text, error.span.begin.line), error.span);
  return error.hint.empty() ? message : message + " " + error.hint;
}

source_span spanning(source_span first, source_span last) {
  return {first.begin, first.begin.line == last.begin.line ? last.end_column : UINT32_MAX};
}

void suggestion::consider(std::string_view candidate) {
  const std::size_t tolerance = std::min<std::size_t>((wrong_.size() + 1) / 3, 3);
  if (wrong_.size() > longest_compared_name || candidate.size() > wrong_.size() + tolerance ||
      wrong_.size() > candidate.size() + tolerance)
    return;
  const std::size_t distance = edit_distance(wrong_, candidate);
  if (distance <= tolerance &&
      (best_.empty() || std::tie(distance, candidate) < std::tie(distance_, best_))) {
    best_ = candidate;
    distance_ = distance;
  }
}

std::string suggestion::hint() const {
  return best_.empty() ? "" : fmt::format("did you mean `{}`?", best_);
}

void warning_list::add(source_span span, const std::string& message) {
  if (seen_.size() > max_warnings ||
      !seen_.emplace(span.begin.file, span.begin.line, span.begin.column).second)
    return;
  model_.warnings.push_back(seen_.size() > max_warnings ? "further warnings about the text are left out"
                                                        : model_.where(span.begin) + ": " + message);
}

nesting_guard::nesting_guard(std::uint32_t& depth, std::uint32_t limit, source_span at) : depth_(depth) {
  if (depth_ >= limit)
    fail(at, fmt::format("this is nested more than {} deep", limit));
  ++depth_;
}

} // namespace tokenwarp::language
