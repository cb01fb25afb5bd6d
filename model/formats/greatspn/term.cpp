#include "model/formats/greatspn/term.hpp"

#include "model/formats/names.hpp"
#include "model/formats/scanner.hpp"
#include "model/random/portable_math.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace tokenwarp::formats::greatspn {
namespace {

struct own_function {
  std::string_view name;
  std::string_view equation;
};

constexpr auto own_functions = std::to_array<own_function>({
    {"quotient_",
     "fun quotient_(x_, y_) = if (x_ < 0) == (y_ < 0) then abs(x_) div abs(y_) else -(abs(x_) div abs(y_))"},
    {"remainder_", "fun remainder_(x_, y_) = x_ - y_ * quotient_(x_, y_)"},
    {"real_remainder_",
     "fun real_remainder_(x_, y_) = x_ - y_ * (if x_ / y_ < 0 then ceil(x_ / y_) else floor(x_ / y_))"},
    {"whole_power_",
     "fun whole_power_(x_, n_) = if n_ == 0 then 1 else if n_ < 0 and abs(x_) > 1 then 0 else "
     "(if n_ % 2 == 0 then 1 else x_) * (if abs(n_) == 1 then 1 else whole_power_(x_ * x_, abs(n_) div 2))"},
    {"factorial_", "fun factorial_(n_) = if n_ <= 1 then 1 else n_ * factorial_(n_ - 1)"},
    {"binomial_",
     "fun binomial_(n_, x_) = if x_ < 0 or x_ > n_ then 0 else if x_ == 0 or x_ == n_ then 1 else "
     "(binomial_(n_ - 1, min(x_, n_ - x_) - 1) * n_) div min(x_, n_ - x_)"},
    // The Taylor series of sine or cosine at y_, from its term x_ of degree n_.
    {"series_",
     "fun series_(x_, y_, n_) = if n_ > 30 then x_ else x_ + series_(-x_ * y_ * y_ / ((n_ + 1) * (n_ + 2)), "
     "y_, n_ + 2)"},
    {"sin_", "fun sin_(x_) = series_(x_ - 6.283185307179586 * round(x_ / 6.283185307179586), "
             "x_ - 6.283185307179586 * round(x_ / 6.283185307179586), 1)"},
    {"cos_", "fun cos_(x_) = series_(1.0, x_ - 6.283185307179586 * round(x_ / 6.283185307179586), 0)"},
    {"atan_", "fun atan_(x_) = if abs(x_) < 1e-8 then x_ else 2.0 * atan_(x_ / (1.0 + sqrt(1.0 + x_ * x_)))"},
    {"asin_", "fun asin_(x_) = 2.0 * atan_(x_ / (1.0 + sqrt(1.0 - x_ * x_)))"},
    {"tan_", "fun tan_(x_) = sin_(x_) / cos_(x_)"},
});

/// Its own bit, and those of the functions that it calls.
std::uint16_t bits_of(std::string_view function) {
  const auto* found = std::ranges::find(own_functions, function, &own_function::name);
  if (found == own_functions.end())
    return 0;
  auto bits = static_cast<std::uint16_t>(1U << (found - own_functions.begin()));
  scanner words(found->equation);
  for (std::string_view word = words.find_word(); !word.empty(); word = words.find_word())
    if (word != function)
      bits |= bits_of(word);
  return bits;
}

/// `function` is built into our language, or one of `own_functions`.
formula applied(std::string_view function, std::initializer_list<call_argument> arguments, double estimate) {
  formula result = call(function, arguments, estimate);
  result.own_calls |= bits_of(function);
  return result;
}

formula applied(std::string_view function, const formula& x, double estimate = NAN) {
  return applied(function, {{"", x}}, estimate);
}

formula applied(std::string_view function, const formula& x, const formula& y, double estimate = NAN) {
  return applied(function, {{"", x}, {"", y}}, estimate);
}

/// A real even if `x` reads like a whole number in our language.
formula widened(const term& x) {
  return x.as_whole && !x.real().is_literal ? infix(real_number(1), "*", x.real()) : x.real();
}

std::optional<term> rounding(std::string_view name, const term& x) {
  const formula& real = x.real();
  if (name == "Floor")
    return term::of_whole(applied("floor", real, std::floor(real.estimate)));
  if (name == "Ceil")
    return term::of_whole(applied("ceil", real, std::ceil(real.estimate)));
  // Halves go up, also below zero.
  if (name == "Round")
    return term::of_whole(
        applied("floor", infix(real, "+", real_number(0.5)), std::floor(real.estimate + 0.5)));
  return std::nullopt;
}

std::optional<term> trigonometry(std::string_view name, const term& x) {
  constexpr std::array<std::array<std::string_view, 2>, 5> ours = {
      {{"Sin", "sin_"}, {"Cos", "cos_"}, {"Tan", "tan_"}, {"Asin", "asin_"}, {"Atan", "atan_"}}};
  if (name == "Acos")
    return term::of_real(infix(real_number(1.5707963267948966), "-", applied("asin_", widened(x))));
  for (const auto& [theirs, function] : ours)
    if (name == theirs)
      return term::of_real(applied(function, widened(x)));
  return std::nullopt;
}

std::optional<term> unary(std::string_view name, const term& x) {
  const double estimate = x.real().estimate;
  if (name == "Abs") {
    term result = term::of_real(applied("abs", x.real(), std::abs(estimate)));
    if (x.as_whole)
      result.as_whole = applied("abs", x.whole(), std::abs(x.whole().estimate));
    return result;
  }
  if (name == "Factorial")
    return term::of_whole(applied("factorial_", x.whole()));
  if (name == "Sqrt")
    return term::of_real(applied("sqrt", x.real(), std::sqrt(estimate)));
  if (name == "Exp")
    return term::of_real(applied("exp", x.real(), std::abs(estimate) < 700 ? portable::exp(estimate) : NAN));
  if (name == "Log")
    return term::of_real(applied("log", x.real()));
  if (auto rounded = rounding(name, x))
    return rounded;
  return trigonometry(name, x);
}

formula extreme(std::string_view name, const formula& x, const formula& y) {
  return name == "Min" ? applied("min", x, y, std::min(x.estimate, y.estimate))
                       : applied("max", x, y, std::max(x.estimate, y.estimate));
}

formula power(const formula& x, const formula& y) {
  const bool known = x.estimate > 0 && std::isfinite(x.estimate) && std::isfinite(y.estimate);
  return applied("pow", x, y, known ? portable::pow(x.estimate, y.estimate) : NAN);
}

std::optional<term> binary(std::string_view name, const term& x, const term& y) {
  if (name == "Binomial")
    return term::of_whole(applied("binomial_", x.whole(), y.whole()));
  const bool whole = x.as_whole && y.as_whole;
  term result;
  if (name == "Min" || name == "Max") {
    result.as_real = extreme(name, x.real(), y.real());
    if (whole)
      result.as_whole = extreme(name, x.whole(), y.whole());
  } else if (name == "Fract") {
    result.as_real = infix(x.real(), "/", y.real());
    if (whole)
      result.as_whole = quotient(x.whole(), y.whole());
  } else if (name == "Mod") {
    result.as_real = applied("real_remainder_", widened(x), widened(y));
    if (whole)
      result.as_whole = applied("remainder_", x.whole(), y.whole());
  } else if (name == "Pow") {
    result.as_real = power(widened(x), y.real());
    if (whole)
      result.as_whole = applied("whole_power_", x.whole(), y.whole(), power(x.whole(), y.whole()).estimate);
  } else {
    return std::nullopt;
  }
  return result;
}

term conditional(const term& condition, const term& then, const term& otherwise) {
  term result = term::of_real(choice(condition.condition(), then.real(), otherwise.real()));
  if (then.as_whole && otherwise.as_whole)
    result.as_whole = choice(condition.condition(), then.whole(), otherwise.whole());
  return result;
}

formula exponential_draw(const formula& rate) {
  return call("exponential", {{"rate", rate}}, rate.estimate == 0 ? NAN : 1 / rate.estimate);
}

} // namespace

const formula& term::whole() const {
  if (!as_whole)
    throw formula_error(fmt::format("a whole number is needed, not {}",
                                    as_real ? "a real one (use Floor, Ceil or Round)" : "a condition"));
  return *as_whole;
}

const formula& term::real() const {
  if (!as_real)
    throw formula_error("a number is needed, not a condition");
  return *as_real;
}

const formula& term::condition() const {
  if (!as_condition)
    throw formula_error("a condition is needed, not a number");
  return *as_condition;
}

formula quotient(const formula& x, const formula& y) {
  return applied("quotient_", x, y, y.estimate == 0 ? NAN : std::trunc(x.estimate / y.estimate));
}

term apply_function(std::string_view name, std::span<const term> arguments) {
  std::optional<term> result;
  if (arguments.size() == 1)
    result = unary(name, arguments[0]);
  else if (arguments.size() == 2)
    result = binary(name, arguments[0], arguments[1]);
  else if (arguments.size() == 3 && name == "If")
    result = conditional(arguments[0], arguments[1], arguments[2]);
  if (!result)
    throw formula_error(fmt::format("there is no function {} of {} argument{}", shown(name), arguments.size(),
                                    arguments.size() == 1 ? "" : "s"));
  return *std::move(result);
}

std::optional<formula> apply_distribution(std::string_view name, std::span<const term> arguments) {
  if (name == "I" && arguments.size() == 1)
    return arguments[0].real();
  if (arguments.size() != 2)
    return std::nullopt;
  const formula& a = arguments[0].real();
  const formula& b = arguments[1].real();
  const formula middle = infix(infix(a, "+", b), "/", real_number(2));
  if (name == "Uniform" || name == "R")
    return applied("uniform", a, b, middle.estimate);
  if (name == "Triangular")
    return applied("triangular", {{"", a}, {"", middle}, {"", b}}, middle.estimate);
  if (name == "Erlang") {
    const formula stages =
        arguments[1].as_whole ? arguments[1].whole() : rounding("Round", arguments[1])->whole();
    const formula mean = infix(stages, "/", a);
    return applied("erlang", {{"k", stages}, {"mean", mean}}, mean.estimate);
  }
  // The tail beyond `b` is not cut off: it fires at `b`.
  if (name == "TruncatedExp")
    return extreme("Min", exponential_draw(a), b);
  // Scale `a` and shape `b`.
  if (name == "Pareto")
    return infix(a, "*", applied("exp", exponential_draw(b), 1));
  return std::nullopt;
}

std::vector<std::string_view> own_equations(std::uint16_t own_calls) {
  std::vector<std::string_view> equations;
  for (std::size_t i = 0; i < own_functions.size(); ++i)
    if ((own_calls >> i & 1) != 0)
      equations.push_back(own_functions[i].equation);
  return equations;
}

std::vector<std::string_view> own_names() {
  std::vector<std::string_view> names = {"x_", "n_"};
  for (const own_function& function : own_functions)
    names.push_back(function.name);
  return names;
}

} // namespace tokenwarp::formats::greatspn
