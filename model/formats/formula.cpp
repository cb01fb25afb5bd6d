#include "model/formats/formula.hpp"

#include "model/base/limit.hpp"
#include "model/formats/decode.hpp"
#include "model/formats/names.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace tokenwarp::formats {
namespace {

template <class Number>
std::optional<Number> parse_number(std::string_view text) {
  text = trimmed(text);
  if (text.starts_with('+'))
    text.remove_prefix(1);
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size())
    return std::nullopt;
  return value;
}

binding strength_of(std::string_view op) {
  if (op == "*" || op == "/")
    return binding::product;
  if (op == "+" || op == "-")
    return binding::sum;
  if (op == "and")
    return binding::conjunction;
  return op == "or" ? binding::disjunction : binding::comparison;
}

double estimate_of(double left, std::string_view op, double right) {
  if (op == "+" || op == "-")
    return op == "+" ? left + right : left - right;
  if (op == "*")
    return left * right;
  return op == "/" && right != 0 ? left / right : NAN;
}

/// Notes that `part` stands in `whole`, inside `brackets` more pairs of brackets.
void include(formula& whole, const formula& part, int brackets) {
  whole.is_literal = false;
  whole.reads_marking = whole.reads_marking || part.reads_marking;
  whole.own_calls |= part.own_calls;
  whole.depth = static_cast<std::uint16_t>(std::max<int>(whole.depth, part.depth + brackets));
  if (max_nesting.is_passed_by(whole.depth))
    throw formula_error(max_nesting.refusal("it is nested more than {} deep"));
}

void append(formula& whole, const formula& part, binding needed) {
  include(whole, part, part.strength < needed ? 1 : 0);
  whole.code += operand(part, needed);
}

formula literal(std::string code, double value) {
  const binding strength = code.starts_with('-') ? binding::sum : binding::atom;
  return {.code = std::move(code), .strength = strength, .estimate = value, .is_literal = true};
}

} // namespace

std::optional<std::int64_t> parse_whole(std::string_view text) {
  return parse_number<std::int64_t>(text);
}

std::optional<double> parse_real(std::string_view text) {
  const auto value = parse_number<double>(text);
  return value && std::isfinite(*value) ? value : std::nullopt;
}

formula whole_number(std::int64_t value) {
  return literal(std::to_string(value), static_cast<double>(value));
}

formula real_number(double value) {
  std::string code = fmt::format("{}", value);
  if (code.find_first_of(".e") == std::string::npos)
    code += ".0";
  return literal(std::move(code), value);
}

formula real_number(std::string_view digits) {
  const std::optional<double> value = parse_real(digits);
  if (!value)
    throw formula_error(fmt::format("the number {} is out of range", shown(digits)));
  return real_number(*value);
}

formula truth(bool value) {
  return literal(value ? "true" : "false", value ? 1 : 0);
}

formula parameter_value(std::string_view name, double estimate) {
  return {.code = spelt(name), .estimate = estimate};
}

formula tokens_in(std::string_view place, double estimate) {
  return {.code = "#" + spelt(place), .estimate = estimate, .reads_marking = true};
}

formula infix(formula left, std::string_view op, const formula& right) {
  const binding strength = strength_of(op);
  const auto tighter = static_cast<binding>(static_cast<int>(strength) + 1);
  if (const binding needed = strength == binding::comparison ? tighter : strength; left.strength < needed) {
    include(left, left, 1);
    left.code = operand(left, needed);
  }
  left.code.append(" ").append(op).append(" ");
  append(left, right, tighter);
  left.strength = strength;
  left.estimate = estimate_of(left.estimate, op, right.estimate);
  return left;
}

formula negated(const formula& number) {
  formula result{.code = "-", .strength = binding::sum, .estimate = -number.estimate};
  append(result, number, binding::atom);
  result.is_literal = number.is_literal;
  return result;
}

formula logical_not(const formula& condition) {
  formula result{.code = "not ", .strength = binding::negation};
  append(result, condition, binding::atom);
  return result;
}

formula choice(const formula& condition, const formula& then, const formula& otherwise) {
  formula result{.code = fmt::format("(if {} then {} else {})", condition.code, then.code, otherwise.code),
                 .estimate = std::max(then.estimate, otherwise.estimate)};
  for (const formula* part : {&condition, &then, &otherwise})
    include(result, *part, 1);
  return result;
}

formula call(std::string_view function, std::initializer_list<call_argument> arguments, double estimate) {
  formula result{.code = fmt::format("{}(", function), .estimate = estimate};
  for (const call_argument& argument : arguments) {
    if (&argument != arguments.begin())
      result.code += ", ";
    if (!argument.label.empty())
      result.code.append(argument.label).append(" = ");
    result.code += argument.value.code;
    include(result, argument.value, 1);
  }
  result.code += ')';
  return result;
}

formula call_with_list(std::string_view function, std::span<const formula> arguments, double estimate) {
  formula result{.code = fmt::format("{}(", function), .estimate = estimate};
  for (const formula& argument : arguments) {
    result.code.append(&argument == arguments.data() ? "" : ", ").append(argument.code);
    include(result, argument, 1);
  }
  result.code += ')';
  return result;
}

formula weighted_choice(std::span<const std::pair<formula, formula>> options) {
  formula result{.code = "choose("};
  for (const auto& [value, weight] : options) {
    result.code += fmt::format("{}{}: {}", &value == &options[0].first ? "" : ", ", value.code, weight.code);
    result.estimate += value.estimate * weight.estimate;
    include(result, value, 1);
    include(result, weight, 1);
  }
  result.code += ')';
  return result;
}

std::string operand(const formula& value, binding needed) {
  return value.strength < needed ? "(" + value.code + ")" : value.code;
}

} // namespace tokenwarp::formats
