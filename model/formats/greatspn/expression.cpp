#include "model/formats/greatspn/expression.hpp"

#include "model/formats/names.hpp"
#include "model/formats/scanner.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace tokenwarp::formats::greatspn {
namespace {

constexpr std::string_view no_colours = "coloured nets are not supported";

void calculate(term& left, std::string_view op, const term& right) {
  static_cast<void>(left.real());
  left.as_real = infix(*std::move(left.as_real), op, right.real());
  if (!left.as_whole || !right.as_whole)
    left.as_whole.reset();
  else if (op == "/")
    left.as_whole = quotient(left.whole(), right.whole());
  else
    left.as_whole = infix(*std::move(left.as_whole), op, right.whole());
}

void connect(term& left, std::string_view op, const term& right) {
  static_cast<void>(left.condition());
  left.as_condition = infix(*std::move(left.as_condition), op, right.condition());
}

term number_term(std::string_view digits) {
  const auto real = parse_real(digits);
  if (!real)
    throw formula_error(fmt::format("the number {} is out of range", shown(digits)));
  term number = term::of_real(real_number(*real));
  if (const auto whole = parse_whole(digits))
    number.as_whole = whole_number(*whole);
  return number;
}

/// One function per level of precedence, loosest first.
class parser {
public:
  parser(std::string_view text, const name_scope& scope) : in_(text), scope_(scope) {}

  term whole_text() {
    term result = equivalence();
    in_.expect_end();
    return result;
  }

  formula distribution() {
    constexpr auto known = std::to_array<std::string_view>(
        {"I", "Uniform", "R", "Triangular", "Erlang", "TruncatedExp", "Pareto"});
    if (const std::string_view name = in_.word(); std::ranges::count(known, name) != 0 && in_.accept("[")) {
      const std::optional<formula> delay = apply_distribution(name, arguments());
      if (!delay)
        throw formula_error(
            fmt::format("{} takes {}", shown(name), name == "I" ? "one argument" : "two arguments"));
      if (in_.at_end())
        return *delay;
    }
    throw formula_error(
        "a delay given as a density is not supported; use one of I[delay], Uniform[a,b], "
        "Triangular[a,b], Erlang[rate,stages], TruncatedExp[rate,limit], Pareto[scale,shape]");
  }

private:
  term equivalence() {
    term left = implication();
    while (in_.accept("<->"))
      connect(left, "==", implication());
    return left;
  }

  term implication() {
    term left = disjunction();
    while (in_.accept("->")) {
      left = term::of_condition(logical_not(left.condition()));
      connect(left, "or", disjunction());
    }
    return left;
  }

  term disjunction() {
    term left = conjunction();
    while (in_.accept("||"))
      connect(left, "or", conjunction());
    return left;
  }

  term conjunction() {
    term left = negation();
    while (in_.accept("&&"))
      connect(left, "and", negation());
    return left;
  }

  term negation() {
    if (!in_.accept("!"))
      return comparison();
    const scanner::nesting level(in_);
    return term::of_condition(logical_not(negation().condition()));
  }

  term comparison() {
    term left = sum();
    if (in_.sees("<->"))
      return left;
    for (const std::string_view op : {"<=", ">=", "==", "!=", "<", ">"}) {
      if (!in_.accept(op))
        continue;
      // Whole numbers are compared as such whenever both sides can be read so.
      const term right = sum();
      return term::of_condition(left.as_whole && right.as_whole ? infix(left.whole(), op, right.whole())
                                                                : infix(left.real(), op, right.real()));
    }
    return left;
  }

  term sum() {
    term left = product();
    for (;;) {
      if (in_.accept("+"))
        calculate(left, "+", product());
      else if (!in_.sees("->") && in_.accept("-"))
        calculate(left, "-", product());
      else
        return left;
    }
  }

  term product() {
    term left = factor();
    for (;;) {
      if (in_.accept("*"))
        calculate(left, "*", factor());
      else if (in_.accept("/"))
        calculate(left, "/", factor());
      else
        return left;
    }
  }

  term factor() {
    const scanner::nesting level(in_);
    if (in_.accept("-")) {
      const term positive = factor();
      term negative = term::of_real(negated(positive.real()));
      if (positive.as_whole)
        negative.as_whole = negated(positive.whole());
      return negative;
    }
    if (in_.accept("(")) {
      term inner = equivalence();
      in_.expect(")");
      return inner;
    }
    if (in_.accept("#"))
      return term::of_whole(scope_.marking_of(name("the name of a place")));
    if (in_.sees("<"))
      throw formula_error(std::string(no_colours));
    if (const std::string_view digits = in_.number(); !digits.empty())
      return number_term(digits);
    return named(name("a value"));
  }

  std::string_view name(std::string_view wanted) {
    const std::string_view word = in_.word();
    if (word.empty())
      in_.fail(wanted);
    return word;
  }

  term named(std::string_view word) {
    if (word == "True" || word == "False")
      return term::of_condition(truth(word == "True"));
    if (word == "when")
      return when_ever();
    if (!in_.accept("["))
      return scope_.value_of(word);
    if (word == "Card" || word == "CN")
      throw formula_error(std::string(no_colours));
    if (word.starts_with("From") || word == "Call" || word == "FBA")
      throw formula_error(
          fmt::format("{} needs outside files or code, which are not supported", shown(word)));
    return apply_function(word, arguments());
  }

  /// `when C: A; ever B;`
  term when_ever() {
    std::vector<term> parts;
    parts.push_back(equivalence());
    in_.expect(":");
    parts.push_back(equivalence());
    in_.expect(";");
    in_.expect("ever");
    parts.push_back(equivalence());
    in_.expect(";");
    return apply_function("If", parts);
  }

  /// After the opening bracket.
  std::vector<term> arguments() {
    std::vector<term> list;
    do
      list.push_back(equivalence());
    while (in_.accept(","));
    in_.expect("]");
    return list;
  }

  scanner in_;
  const name_scope& scope_;
};

} // namespace

term parse_expression(std::string_view text, const name_scope& scope) {
  return parser(text, scope).whole_text();
}

formula parse_distribution(std::string_view text, const name_scope& scope) {
  return parser(text, scope).distribution();
}

} // namespace tokenwarp::formats::greatspn
