#include "model/language/phrase_parser.hpp"

#include "model/language/habits.hpp"
#include "model/language/limits.hpp"

#include <fmt/core.h>

#include <array>

namespace tokenwarp::language {
namespace {

using expr::operation;

constexpr int not_precedence = 3;
constexpr int comparison_precedence = 4;

struct binary_operator {
  std::string_view spelling;
  operation op;
  int precedence;
};

constexpr std::array<binary_operator, 14> binary_operators{{
    {"or", operation::any, 1},
    {"and", operation::all, 2},
    {"==", operation::equal, comparison_precedence},
    {"!=", operation::not_equal, comparison_precedence},
    {"<", operation::less, comparison_precedence},
    {"<=", operation::less_equal, comparison_precedence},
    {">", operation::greater, comparison_precedence},
    {">=", operation::greater_equal, comparison_precedence},
    {"+", operation::add, 5},
    {"-", operation::subtract, 5},
    {"*", operation::multiply, 6},
    {"/", operation::divide, 6},
    {"%", operation::remainder, 6},
    {"div", operation::quotient, 6},
}};

/// Of precedence 0 if `t` is no operator.
binary_operator operator_of(const token& t) {
  for (const binary_operator& candidate : binary_operators)
    if (t.is(candidate.spelling))
      return candidate;
  return {"", operation::add, 0};
}

/// For what stands where a value should.
std::string value_advice(const token& found) {
  if (found.is("{"))
    return "a list is written `[1, 2]`, and a record `Job { id: 1 }`";
  if (found.is("*"))
    return "a power is written `pow(x, y)`";
  return found.is("=") || found.is(":") ? "leave it out, as in `after 1`" : "";
}

bool is_reserved(const token& t) {
  return t.is("and") || t.is("or") || t.is("not") || t.is("then") || t.is("else") || t.is("div") ||
         t.is("with");
}

} // namespace

phrase_parser::phrase_parser(std::string_view text, std::uint32_t file, expr::arena& memory)
    : lexer_(text, file, memory), memory_(memory), ahead_(lexer_.next()), last_{{file, 1, 1}, 1} {}

token phrase_parser::advance() {
  const token passed = ahead_;
  last_ = passed.span;
  ahead_ = lexer_.next();
  return passed;
}

bool phrase_parser::accept(std::string_view spelling) {
  if (!ahead_.is(spelling))
    return false;
  advance();
  return true;
}

void phrase_parser::expect(std::string_view spelling) {
  if (accept(spelling))
    return;
  std::string hint = advice_on(wanted_word::unit, ahead_.text);
  if (ahead_.is("=") && spelling != "=>")
    hint = "to compare, write `==`";
  expected(fmt::format("`{}`", spelling), on_line() ? hint : "");
}

void phrase_parser::expected(std::string_view what, std::string hint) const {
  if (on_line())
    fail(ahead_.span, fmt::format("expected {}, not `{}`", what, ahead_.text), std::move(hint));
  const source_span after{{last_.begin.file, last_.begin.line, last_.end_column}, last_.end_column + 1};
  fail(after,
       fmt::format("expected {} before the end of the {}", what,
                   ahead_.kind == token_kind::end && !ahead_.starts_line ? "text" : "line"),
       std::move(hint));
}

phrase* phrase_parser::make(phrase_kind kind, source_span start, std::span<const phrase* const> parts,
                            std::string_view text) {
  phrase* made = memory_.array<phrase>(1).data();
  made->kind = kind;
  made->span = spanning(start, last_);
  made->text = text;
  made->parts = memory_.copy(parts);
  for (const phrase* part : parts)
    made->height = std::max(made->height, part->height + 1);
  if (max_nesting.is_passed_by(made->height))
    fail(last_, max_nesting, "this is nested more than {} deep");
  count_part();
  return made;
}

void phrase_parser::count_part() {
  if (max_parts.is_passed_by(++parts_))
    fail(last_, max_parts, "the text has more than {} declarations and parts of expressions");
}

phrase* phrase_parser::name(std::string_view role) {
  if (!ahead_.is_name() || !on_line())
    expected(role);
  const token found = advance();
  return make(phrase_kind::name, found.span, {}, found.text);
}

phrase* phrase_parser::expression() {
  return binary(1);
}

/// An expression whose operators bind at least as tightly as `precedence`.
phrase* phrase_parser::binary(int precedence) {
  const nesting_guard guard(depth_, max_nesting, ahead_.span);
  const source_span start = ahead_.span;
  phrase* left = precedence <= not_precedence && accept("not")
                     ? wrap(phrase_kind::logical_not, start, binary(not_precedence))
                     : unary();
  binary_operator next = operator_of(ahead_);
  while (next.precedence >= precedence) {
    const int level = next.precedence;
    phrase_list parts{left};
    for (; next.precedence == level; next = operator_of(ahead_)) {
      if (level == comparison_precedence && parts.size() > 1)
        fail(ahead_.span, "comparisons do not chain", "write `a < b and b < c`");
      const token sign = advance();
      if (sign.is("%") &&
          (ahead_.is(";") || ahead_.is("}") || ahead_.is(")") || ahead_.kind == token_kind::end))
        fail(sign.span, "`%` is the remainder of a division, and needs a value after it", "write 50% as 0.5");
      phrase* right = binary(level + 1);
      right->joined_by = next.op;
      parts.push_back(right);
    }
    left = make(phrase_kind::chain, start, parts);
  }
  return left;
}

phrase* phrase_parser::unary() {
  const source_span start = ahead_.span;
  if (accept("-")) {
    const nesting_guard guard(depth_, max_nesting, start);
    return wrap(phrase_kind::negation, start, unary());
  }
  if (accept("#"))
    return wrap(phrase_kind::count, start, path());
  if (accept("if"))
    return conditional(start);
  return postfix(primary());
}

phrase* phrase_parser::conditional(source_span start) {
  const phrase* condition = expression();
  expect("then");
  const phrase* then = expression();
  expect("else");
  return make(phrase_kind::conditional, start, std::array<const phrase*, 3>{condition, then, expression()});
}

/// `base.name` or `base[indices]`; null if neither follows.
phrase* phrase_parser::selector(phrase* base) {
  if (accept("."))
    return wrap(phrase_kind::field, base->span, base, name("a name")->text);
  if (!accept_on_line("["))
    return nullptr;
  phrase_list parts{base};
  items("]", [&] { parts.push_back(accept("*") ? make(phrase_kind::every, last_, {}) : expression()); });
  if (parts.size() == 1)
    fail(last_, "expected an index before `]`");
  return make(phrase_kind::index, base->span, parts);
}

phrase* phrase_parser::path() {
  phrase* result = name("the name of a place");
  while (phrase* longer = selector(result))
    result = longer;
  return result;
}

phrase* phrase_parser::postfix(phrase* base) {
  while (true) {
    if (phrase* longer = selector(base)) {
      base = longer;
    } else if (accept("with")) {
      phrase_list parts{base};
      expect("{");
      fields(parts);
      base = make(phrase_kind::update, base->span, parts);
    } else {
      return base;
    }
  }
}

/// `{ id }` is short for `{ id: id }`.
void phrase_parser::fields(phrase_list& parts) {
  items("}", [&] {
    const phrase* label = name("the name of a field");
    phrase* field = wrap(phrase_kind::labelled, label->span, accept(":") ? expression() : label, label->text);
    field->span = label->span;
    parts.push_back(field);
  });
}

phrase* phrase_parser::primary() {
  const token first = ahead_;
  const auto leaf = [&](phrase_kind kind) {
    advance();
    return make(kind, first.span, {}, first.text);
  };
  if (first.kind == token_kind::integer)
    return leaf(phrase_kind::integer);
  if (first.kind == token_kind::real)
    return leaf(phrase_kind::real);
  if (first.kind == token_kind::string)
    return leaf(phrase_kind::string);
  if (first.is("true") || first.is("false"))
    return leaf(phrase_kind::boolean);
  if (first.is("_"))
    return leaf(phrase_kind::wildcard);
  if (accept("("))
    return parenthesised(first.span);
  if (accept("["))
    return list(first.span);
  if (!first.is_name() || is_reserved(first))
    expected("a value", value_advice(first));
  return named();
}

phrase* phrase_parser::parenthesised(source_span start) {
  phrase_list parts;
  phrase* last = nullptr;
  items(")", [&] { parts.push_back(last = expression()); });
  if (last == nullptr)
    fail(spanning(start, last_), "expected a value between the brackets");
  if (parts.size() > 1)
    return make(phrase_kind::tuple, start, parts);
  last->is_parenthesised = true;
  return last;
}

phrase* phrase_parser::list(source_span start) {
  phrase_list parts;
  items("]", [&] {
    const source_span item = ahead_.span;
    if (!parts.empty() && parts.back()->kind == phrase_kind::spread)
      fail(item, "nothing may follow the tail of a list");
    parts.push_back(accept("...") ? wrap(phrase_kind::spread, item, expression()) : expression());
  });
  return make(phrase_kind::list, start, parts);
}

phrase* phrase_parser::named() {
  const token first = advance();
  phrase_list parts;
  if (accept_on_line("(")) {
    items(")", [&] { parts.push_back(argument()); });
    return make(phrase_kind::call, first.span, parts, first.text);
  }
  if (accept_on_line("{")) {
    fields(parts);
    return make(phrase_kind::record, first.span, parts, first.text);
  }
  return make(phrase_kind::name, first.span, {}, first.text);
}

phrase* phrase_parser::argument() {
  phrase* first = expression();
  if (first->kind == phrase_kind::name && accept("=")) {
    phrase* labelled = wrap(phrase_kind::labelled, first->span, expression(), first->text);
    labelled->span = first->span;
    return labelled;
  }
  if (accept(":"))
    return make(phrase_kind::weighted, first->span, std::array<const phrase*, 2>{first, expression()});
  return first;
}

phrase* phrase_parser::type() {
  const nesting_guard guard(depth_, max_nesting, ahead_.span);
  const source_span start = ahead_.span;
  phrase_list parts;
  phrase* last = nullptr;
  if (accept("(")) {
    items(")", [&] { parts.push_back(last = type()); });
    if (last == nullptr)
      fail(spanning(start, last_), "expected a type between the brackets");
    return parts.size() == 1 ? last : make(phrase_kind::tuple, start, parts);
  }
  if (accept("[")) {
    items("]", [&] { parts.push_back(type()); });
    if (parts.size() != 1)
      fail(spanning(start, last_), "a list has one type of element", "as in `[int]`");
    return make(phrase_kind::list, start, parts);
  }
  if (!ahead_.is_name())
    expected("a type",
             ahead_.is("{") ? "write `record { id: int }`" : "such as `int`, `(int, real)` or `[int]`");
  const token found = advance();
  return make(phrase_kind::name, start, {}, found.text);
}

phrase* phrase_parser::record_type(source_span start) {
  phrase_list parts;
  items("}", [&] {
    const phrase* label = name("the name of a field");
    expect(":");
    phrase* field = wrap(phrase_kind::labelled, label->span, type(), label->text);
    field->span = label->span;
    parts.push_back(field);
  });
  if (parts.empty())
    fail(spanning(start, last_), "a record needs at least one field");
  return make(phrase_kind::record, start, parts);
}

} // namespace tokenwarp::language
