#include "model/formats/scanner.hpp"

#include "model/base/limit.hpp"
#include "model/formats/decode.hpp"
#include "model/formats/formula.hpp"
#include "model/formats/names.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tokenwarp::formats {
namespace {

bool is_letter(char c) {
  return c == '_' || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') ||
         static_cast<unsigned char>(c) >= 0x80;
}

std::size_t after_digits(std::string_view text, std::size_t from) {
  return std::min(text.find_first_not_of("0123456789", from), text.size());
}

} // namespace

scanner::nesting::nesting() {
  if (max_nesting.is_passed_by(depth + 1))
    throw formula_error(max_nesting.refusal("it is nested more than {} deep"));
  ++depth;
}

void scanner::skip_space() {
  take(rest_.find_first_not_of(" \t\n\r"));
}

std::string_view scanner::take(std::size_t length) {
  const std::string_view taken = rest_.substr(0, length);
  rest_.remove_prefix(taken.size());
  return taken;
}

bool scanner::at_end() {
  skip_space();
  return rest_.empty();
}

bool scanner::sees(std::string_view symbol) {
  skip_space();
  return rest_.starts_with(symbol);
}

bool scanner::accept(std::string_view symbol) {
  return sees(symbol) && !take(symbol.size()).empty();
}

bool scanner::accept_word(std::string_view wanted) {
  return scanner(rest_).word() == wanted && accept(wanted);
}

std::string_view scanner::sign(std::string_view signs) {
  if (at_end() || signs.find(rest_.front()) == std::string_view::npos || sees("->") || sees("/="))
    return {};
  return take(1);
}

scanner scanner::after_brackets() const {
  std::size_t at = rest_.find('(');
  for (int open = 0; at < rest_.size(); ++at) {
    open += rest_[at] == '(' ? 1 : 0;
    if (rest_[at] == ')' && --open == 0)
      return scanner(rest_.substr(at + 1));
  }
  return scanner("");
}

void scanner::expect(std::string_view symbol) {
  if (!accept(symbol))
    fail(shown(symbol));
}

void scanner::expect_end() {
  if (!at_end())
    fail("an operator or the end");
}

std::string_view scanner::word() {
  if (at_end() || !is_letter(rest_.front()))
    return {};
  const auto belongs = [](char c) { return is_letter(c) || (c >= '0' && c <= '9'); };
  return take(static_cast<std::size_t>(std::ranges::find_if_not(rest_, belongs) - rest_.begin()));
}

std::string_view scanner::number() {
  skip_space();
  std::size_t end = after_digits(rest_, 0);
  if (rest_.substr(end).starts_with('.'))
    end = after_digits(rest_, end + 1);
  if (end == 0 || rest_.substr(0, end) == ".")
    return {};
  if (const std::string_view tail = rest_.substr(end); tail.starts_with('e') || tail.starts_with('E')) {
    const std::size_t digits = tail.substr(1).starts_with('-') || tail.substr(1).starts_with('+') ? 2 : 1;
    if (after_digits(tail, digits) > digits)
      end += after_digits(tail, digits);
  }
  return take(end);
}

std::string_view scanner::until_one_of(std::string_view stops) {
  return trimmed(take(rest_.find_first_of(stops)));
}

std::string_view scanner::find_word() {
  while (!at_end()) {
    if (const std::string_view found = word(); !found.empty())
      return found;
    if (number().empty())
      take(1);
  }
  return {};
}

void scanner::fail(std::string_view wanted) {
  const std::string where = at_end() ? "the end" : shown(rest_);
  throw formula_error(fmt::format("expected {} at {}", wanted, where));
}

} // namespace tokenwarp::formats
