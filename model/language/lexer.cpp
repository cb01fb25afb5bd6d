#include "model/language/lexer.hpp"

#include "model/language/habits.hpp"

#include <fmt/core.h>

namespace tokenwarp::language {
namespace {

bool is_digit(char letter) {
  return letter >= '0' && letter <= '9';
}

/// Spaces, quotes, dashes and signs that arrive with pasted text. In a name they would hide the mistake.
bool is_punctuation(char32_t code) {
  return code <= 0xA0 || code == 0xD7 || code == 0xF7 || (code >= 0x2000 && code <= 0x206F) ||
         (code >= 0x2190 && code <= 0x22FF) || code == 0x3000 || code == 0xFEFF;
}

} // namespace

lexer::lexer(std::string_view text, std::uint32_t file, expr::arena& memory)
    : rest_(text), at_{file, 1, 1}, memory_(memory) {
  if (rest_.starts_with("\xEF\xBB\xBF"))
    rest_.remove_prefix(3);
}

std::pair<char32_t, std::size_t> lexer::decode() const {
  const auto first = static_cast<unsigned char>(peek());
  if (first < 0x80)
    return {first, 1};
  const auto length = static_cast<std::size_t>(std::countl_one(first));
  bool is_valid = length >= 2 && length <= 4;
  char32_t code = first & (0x7FU >> length);
  for (std::size_t position = 1; is_valid && position < length; ++position) {
    const auto byte = static_cast<unsigned char>(peek(position));
    is_valid = (byte & 0xC0) == 0x80;
    code = code << 6 | (byte & 0x3FU);
  }
  const bool is_overlong = code < 0x80 || (length > 2 && code < 0x800) || (length > 3 && code < 0x10000);
  if (!is_valid || is_overlong || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF))
    fail(here(), "this is not UTF-8 text");
  return {code, length};
}

void lexer::advance() {
  rest_.remove_prefix(decode().second);
  ++at_.column;
}

bool lexer::skip_blanks() {
  bool passed_line_end = false;
  while (true) {
    if (peek() == '\n') {
      rest_.remove_prefix(1);
      at_ = {at_.file, at_.line + 1, 1};
      passed_line_end = true;
    } else if (peek() == ' ' || peek() == '\t' || peek() == '\r') {
      advance();
    } else if (rest_.starts_with("//")) {
      rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
    } else {
      return passed_line_end;
    }
  }
}

void lexer::skip_digits() {
  while (is_digit(peek()))
    advance();
}

bool lexer::at_letter() const {
  const char32_t code = decode().first;
  return (code >= 'a' && code <= 'z') || (code >= 'A' && code <= 'Z') || code == '_' || !is_punctuation(code);
}

token_kind lexer::number() {
  token_kind kind = token_kind::integer;
  skip_digits();
  if (peek() == '.' && is_digit(peek(1))) {
    kind = token_kind::real;
    advance();
    skip_digits();
  }
  if ((peek() == 'e' || peek() == 'E') && is_digit(peek(peek(1) == '+' || peek(1) == '-' ? 2 : 1))) {
    kind = token_kind::real;
    advance();
    advance();
    skip_digits();
  }
  if (at_letter()) {
    const std::string_view suffix = rest_.substr(0, rest_.find_first_of(" \t\r\n;,)}0123456789"));
    fail(here(), "a number runs into a name",
         advice_on(wanted_word::unit, suffix,
                   "write `2 * n` to multiply; a name that starts with a digit needs backquotes"));
  }
  return kind;
}

char lexer::escaped() {
  const source_span start = here();
  advance();
  const char letter = peek();
  if (letter != 'n' && letter != 't' && letter != '"' && letter != '\\')
    fail(start, "unknown escape in a string", R"(there are \n, \t, \" and \\)");
  advance();
  if (letter == 'n')
    return '\n';
  return letter == 't' ? '\t' : letter;
}

std::string_view lexer::quoted(char quote) {
  const source_span start = here();
  std::string text;
  advance();
  while (peek() != quote || (quote == '`' && peek(1) == '`')) {
    if (rest_.empty() || peek() == '\n')
      fail(start, quote == '`' ? "this name has no closing backquote" : "this string has no closing quote");
    if (quote == '"' && peek() == '\\') {
      text += escaped();
      continue;
    }
    if (peek() == quote)
      advance();
    text += rest_.substr(0, decode().second);
    advance();
  }
  advance();
  if (quote == '`' && text.empty())
    fail(start, "a name cannot be empty");
  return {memory_.copy(text).data(), text.size()};
}

void lexer::symbol() {
  std::size_t length = 0;
  if (rest_.starts_with("..."))
    length = 3;
  else if ((peek(1) == '=' && std::string_view("=!<>").find(peek()) != std::string_view::npos) ||
           rest_.starts_with("=>"))
    length = 2;
  else if (std::string_view("()[]{},;:.=<>+-*/%#|").find(peek()) != std::string_view::npos)
    length = 1;

  if (peek() == '!' && length == 0)
    fail(here(), "unexpected `!`", "write `not`");
  if (peek() == '&' || rest_.starts_with("||"))
    fail(here(), fmt::format("unexpected `{}`", peek()), peek() == '&' ? "write `and`" : "write `or`");
  if (length == 0)
    fail(here(),
         peek() > ' ' && peek() <= '~'
             ? fmt::format("unexpected `{}`", peek())
             : fmt::format("unexpected character U+{:04X}", static_cast<std::uint32_t>(decode().first)),
         advice_on(wanted_word::symbol, rest_.substr(0, decode().second),
                   "remove it, or put the name in backquotes"));
  for (; length > 0; --length)
    advance();
}

token lexer::next() {
  token result;
  result.starts_line = skip_blanks();
  result.span = here();
  const char* const begin = rest_.data();
  if (rest_.empty())
    return result;

  if (peek() == '`' || peek() == '"') {
    result.kind = peek() == '`' ? token_kind::quoted_name : token_kind::string;
    result.text = quoted(peek());
  } else {
    if (is_digit(peek()) || (peek() == '.' && is_digit(peek(1)))) {
      result.kind = number();
    } else if (at_letter()) {
      result.kind = token_kind::word;
      while (at_letter() || is_digit(peek()))
        advance();
    } else {
      result.kind = token_kind::symbol;
      symbol();
    }
    result.text = {begin, rest_.data()};
  }
  result.span.end_column = at_.column;
  return result;
}

} // namespace tokenwarp::language
