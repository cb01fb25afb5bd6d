#include "model/language/diagnostics.hpp"

#include "model/net/net.hpp"

#include <fmt/core.h>

namespace tokenwarp::language {
namespace {

constexpr std::size_t max_warnings = 100;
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

void warning_list::add(source_span span, const std::string& message) {
  if (seen_.size() > max_warnings ||
      !seen_.emplace(span.begin.file, span.begin.line, span.begin.column).second)
    return;
  model_.warnings.push_back(seen_.size() > max_warnings ? "further warnings about the text are left out"
                                                        : model_.where(span.begin) + ": " + message);
}

nesting_guard::nesting_guard(std::uint32_t& depth, const limit& most, source_span at) : depth_(depth) {
  if (most.is_passed_by(depth_ + 1))
    fail(at, most, "this is nested more than {} deep");
  ++depth_;
}

} // namespace tokenwarp::language
