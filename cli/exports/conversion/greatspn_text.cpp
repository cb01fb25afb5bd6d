#include "cli/exports/conversion/greatspn_text.hpp"

#include "driver/report/text.hpp"
#include "model/expr/distributions.hpp"
#include "model/formats/names.hpp"

#include <absl/container/flat_hash_map.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace tokenwarp::cli {
namespace {

using expr::opcode;

constexpr auto greatspn_keywords = std::to_array<std::string_view>(
    {"True",     "False",  "Infinite", "clock",    "Act",   "PROB_TA",  "in",         "is",
     "CN",       "Card",   "Subclass", "All",      "when",  "ever",     "ordered",    "unordered",
     "circular", "enum",   "Min",      "Max",      "Mod",   "Pow",      "Fract",      "Factorial",
     "Abs",      "Sin",    "Cos",      "Tan",      "Asin",  "Acos",     "Atan",       "Exp",
     "Log",      "Sqrt",   "Ceil",     "Floor",    "Round", "Binomial", "If",         "EX",
     "EF",       "EG",     "AX",       "AF",       "AG",    "possibly", "impossibly", "invariantly",
     "en",       "bounds", "deadlock", "ndeadlock"});

/// "site[3].queue" becomes "site_3_queue".
std::string as_ascii_word(std::string_view name) {
  std::string ascii;
  bool has_gap = false;
  for (const char letter : name) {
    const bool is_kept = letter == '_' || (letter >= '0' && letter <= '9') ||
                         ((letter | 0x20) >= 'a' && (letter | 0x20) <= 'z');
    if (is_kept)
      ascii.append(has_gap && !ascii.empty() ? "_" : "").push_back(letter);
    has_gap = !is_kept;
  }
  if (ascii.empty() || ascii.front() <= '9')
    ascii.insert(0, "n");
  return std::ranges::count(greatspn_keywords, ascii) == 0 ? ascii : ascii + "_";
}

/// It needs a point, and its minus binds looser than a sum.
std::string real_literal(double value) {
  std::string text = fmt::format("{}", value);
  if (text.find('.') == std::string::npos)
    text.insert(std::min(text.find('e'), text.size()), ".0");
  return value < 0 ? "(" + text + ")" : text;
}

bool is_test(const symbolic& value) {
  return value.op >= opcode::logical_not && value.op <= opcode::less_equal_real;
}

bool gives_real(const symbolic& value) {
  if (value.op == opcode::jump_if)
    return gives_real(value[1]) || gives_real(value[2]);
  return (value.op >= opcode::add_real && value.op <= opcode::logarithm) || value.op == opcode::to_real ||
         (value.is_constant() &&
          (expr::as_int(value.bits) > max_count || expr::as_int(value.bits) < -max_count));
}

bool takes_reals(opcode op) {
  return op >= opcode::add_real && op <= opcode::round;
}

std::string_view operator_sign(opcode op) {
  using enum opcode;
  return op == add_int || op == add_real             ? "+"
         : op == subtract_int || op == subtract_real ? "-"
         : op == multiply_int || op == multiply_real ? "*"
         : op == divide_real                         ? "/"
                                                     : "";
}

std::string_view function_name(opcode op) {
  using enum opcode;
  static constexpr auto names = std::to_array<std::pair<opcode, std::string_view>>({{absolute_int, "Abs"},
                                                                                    {absolute_real, "Abs"},
                                                                                    {minimum_int, "Min"},
                                                                                    {minimum_real, "Min"},
                                                                                    {maximum_int, "Max"},
                                                                                    {maximum_real, "Max"},
                                                                                    {power, "Pow"},
                                                                                    {square_root, "Sqrt"},
                                                                                    {exponential, "Exp"},
                                                                                    {floor, "Floor"},
                                                                                    {ceiling, "Ceil"},
                                                                                    {round, "Round"}});
  for (const auto& [known, name] : names)
    if (known == op)
      return name;
  throw misfit(op == logarithm
                   ? "a logarithm"
                   : "a delay that is not fixed, exponential, uniform, Erlang, Pareto or an even triangle");
}

bool is_draw_from(const symbolic& value, expr::distribution kind) {
  return value.op == opcode::draw && value.bits == static_cast<word>(kind);
}

/// A constant if `coefficients` is empty.
struct linear_form {
  std::vector<std::pair<double, std::string>> coefficients;
  double constant = 0;

  void scale(double factor) {
    constant *= factor;
    for (auto& term : coefficients)
      term.first *= factor;
  }
};

void combine(linear_form& left, measure_step::kind how, linear_form right) {
  using enum measure_step::kind;
  if (how == add || how == subtract) {
    right.scale(how == add ? 1 : -1);
    left.constant += right.constant;
    std::ranges::move(right.coefficients, std::back_inserter(left.coefficients));
    return;
  }
  if (how == multiply && left.coefficients.empty())
    std::swap(left, right);
  if (!right.coefficients.empty() || right.constant == 0)
    throw misfit("a product of measures");
  left.scale(how == multiply ? right.constant : 1 / right.constant);
}

} // namespace

greatspn_text::greatspn_text(const net& model)
    : model_(model), names_(model.places.size() + model.transitions.size()) {
  absl::flat_hash_map<std::string, std::size_t> uses;
  // Names that can stay are given out first.
  for (const bool may_change : {false, true}) {
    for (std::size_t node = 0; node < names_.size(); ++node) {
      const std::string wanted = as_ascii_word(own_name(node));
      if (!names_[node].empty() || (!may_change && (wanted != own_name(node) || uses.contains(wanted))))
        continue;
      names_[node] = wanted;
      while (!uses.emplace(names_[node], 1).second)
        names_[node] = fmt::format("{}_{}", wanted, ++uses[wanted]);
    }
  }
}

std::string_view greatspn_text::own_name(std::size_t node) const {
  const std::size_t places = model_.places.size();
  return model_.name_of(node < places ? model_.places[node].name : model_.transitions[node - places].name);
}

std::string greatspn_text::renaming_note() const {
  std::size_t changed = 0;
  std::size_t first = 0;
  for (std::size_t node = 0; node < names_.size(); ++node)
    if (names_[node] != own_name(node) && changed++ == 0)
      first = node;
  return changed == 0 ? ""
                      : fmt::format("{} had to change for GreatSPN, such as {} to `{}`",
                                    counted(changed, "name"), formats::shown(own_name(first)), names_[first]);
}

std::string greatspn_text::number(const symbolic& value, bool is_real, tightness needed) const {
  if (value.is_constant() && is_real)
    return real_literal(expr::as_real(value.bits));
  if (value.is_constant())
    return fmt::format(fmt::runtime(expr::as_int(value.bits) < 0 ? "({})" : "{}"), expr::as_int(value.bits));
  if (value.op == opcode::count)
    return "#" + place_name(value.bits);
  if (value.op == opcode::to_real)
    return number(value[0], false, needed);
  if (is_test(value))
    return fmt::format("If[{}, 1, 0]", condition(value));
  if (value.op == opcode::jump_if)
    return fmt::format("If[{}, {}, {}]", condition(value[0]), number(value[1], is_real, loosest),
                       number(value[2], is_real, loosest));
  return operator_sign(value.op).empty() ? function_call(value) : arithmetic(value, needed);
}

std::string greatspn_text::arithmetic(const symbolic& value, tightness needed) const {
  const std::string_view sign = operator_sign(value.op);
  const bool is_sum = sign == "+" || sign == "-";
  const bool is_real = takes_reals(value.op);
  // Between whole numbers, GreatSPN's `/` may drop the remainder.
  const bool needs_point = sign == "/" && !value[0].is_constant() && !value[1].is_constant();
  const std::string text = fmt::format("{}{} {} {}", needs_point ? "1.0 * " : "",
                                       number(value[0], is_real, is_sum ? loosest : in_product), sign,
                                       number(value[1], is_real, is_sum ? in_product : tightest));
  return needed > (is_sum ? loosest : in_product) ? "(" + text + ")" : text;
}

std::string greatspn_text::function_call(const symbolic& value) const {
  const bool is_real = takes_reals(value.op);
  const auto part = [&](std::size_t index) { return number(value[index], is_real, tightest); };
  if (value.op == opcode::negate_int || value.op == opcode::negate_real)
    return fmt::format("(-{})", part(0));
  // GreatSPN's own division and `Mod` round towards zero.
  if (value.op == opcode::quotient_int)
    return fmt::format("Floor[1.0 * {} / {}]", part(0), part(1));
  if (value.op == opcode::remainder_int || value.op == opcode::remainder_real)
    return fmt::format("({0} - {1} * Floor[1.0 * {0} / {1}])", part(0), part(1));
  const std::string_view name = function_name(value.op);
  return fmt::format("{}[{}{}]", name, number(value[0], is_real, loosest),
                     value.parts.size() == 1 ? "" : ", " + number(value[1], is_real, loosest));
}

std::string greatspn_text::condition(const symbolic& test, bool is_negated) const {
  if (test.is_constant())
    return (test.bits != 0) != is_negated ? "True" : "False";
  if (test.op == opcode::to_real)
    return condition(test[0], is_negated);
  if (test.op == opcode::logical_not)
    return condition(test[0], !is_negated);
  if (test.op != opcode::jump_if)
    return comparison(test, is_negated);
  for (const std::size_t fixed : {1U, 2U}) {
    if (!test[fixed].is_constant())
      continue;
    const bool then_holds = (test[fixed].bits != 0) != is_negated;
    std::string first = condition(test[0], then_holds != (fixed == 1));
    const std::string rest = condition(test[3 - fixed], is_negated);
    if (rest == (then_holds ? "False" : "True"))
      return first;
    return then_holds ? fmt::format("({} || {})", first, rest) : fmt::format("{} && {}", first, rest);
  }
  return fmt::format("({} && {} || {} && {})", condition(test[0]), condition(test[1], is_negated),
                     condition(test[0], true), condition(test[2], is_negated));
}

std::string greatspn_text::comparison(const symbolic& test, bool is_negated) const {
  using enum opcode;
  const bool is_equality = test.op == equal || test.op == not_equal;
  const bool is_real = is_equality ? gives_real(test[0]) || gives_real(test[1])
                                   : test.op == less_real || test.op == less_equal_real;
  const bool is_strict = test.op == less_int || test.op == less_real;
  const std::string_view sign = is_equality  ? ((test.op == equal) != is_negated ? "==" : "!=")
                                : is_negated ? (is_strict ? ">=" : ">")
                                             : (is_strict ? "<" : "<=");
  return fmt::format("{} {} {}", number(test[0], is_real, loosest), sign, number(test[1], is_real, loosest));
}

std::string greatspn_text::distribution(const symbolic& delay) const {
  using enum expr::distribution;
  if (is_draw_from(delay, uniform))
    return fmt::format("Uniform[{}, {}]", real(delay[0]), real(delay[1]));
  const bool is_fixed = std::ranges::all_of(delay.parts, &symbolic::is_constant);
  const auto value = [&](std::size_t part) { return expr::as_real(delay[part].bits); };
  if (is_draw_from(delay, triangular) && is_fixed &&
      std::abs(value(0) + value(2) - (2 * value(1))) <= 1e-12 * value(2))
    return fmt::format("Triangular[{}, {}]", real(delay[0]), real(delay[2]));
  if (is_draw_from(delay, erlang) && is_fixed)
    return fmt::format("Erlang[{}, {}]", real_literal(static_cast<double>(delay[0].bits) / value(1)),
                       whole(delay[0]));
  if (is_draw_from(delay, pareto))
    return fmt::format("Pareto[{}, {}]", real(delay[1]), real(delay[0]));
  if (delay.op == opcode::minimum_real && is_draw_from(delay[0], exponential_rate))
    return fmt::format("TruncatedExp[{}, {}]", real(delay[0][0]), real(delay[1]));
  return fmt::format("I[{}]", real(delay));
}

std::string greatspn_text::measured(const measure_step& step) const {
  using enum measure_step::kind;
  if (step.does == place_mean)
    return fmt::format("E{{#{}}}", place_name(step.index));
  if (step.does == throughput)
    return fmt::format("X{{{}}}", transition_name(step.index));
  if (step.does != monitor_mean)
    throw misfit("a measure other than a mean or a throughput");
  const marking_function& function = model_.monitors[step.index].function;
  const symbolic_ptr tree = decompile(*function.value, function.constants, function.places);
  const symbolic& value = tree->op == opcode::to_real ? (*tree)[0] : *tree;
  const auto is_share = [](const auto& self, const symbolic& part) -> bool {
    return part.op == opcode::jump_if   ? self(self, part[1]) && self(self, part[2])
           : part.op == opcode::to_real ? is_test(part[0])
                                        : is_test(part) || part.is_real(0) || part.is_real(1);
  };
  if (is_share(is_share, value))
    return fmt::format("P{{{}}}", condition(value));
  if (gives_real(value))
    throw misfit("the mean of a real");
  return fmt::format("E{{{}}}", whole(value));
}

std::string greatspn_text::measure_text(const measure& source) const {
  using enum measure_step::kind;
  std::vector<linear_form> stack;
  for (const measure_step& step : source.steps) {
    if (step.does >= add && step.does <= divide) {
      combine(stack[stack.size() - 2], step.does, std::move(stack.back()));
      stack.pop_back();
    } else if (step.does == constant) {
      stack.push_back({{}, step.constant});
    } else {
      stack.push_back({{{1, measured(step)}}});
    }
  }
  linear_form& sum = stack.back();
  if (sum.constant != 0)
    sum.coefficients.emplace_back(sum.constant, "P{True}");
  // The first term can have no sign.
  std::ranges::stable_partition(sum.coefficients, [](const auto& term) { return term.first >= 0; });
  if (sum.coefficients.empty() || sum.coefficients.front().first < 0)
    throw misfit("a measure that is never positive");
  std::string text;
  for (const auto& [factor, term] : sum.coefficients)
    text += fmt::format("{}{}{}",
                        text.empty() ? ""
                        : factor < 0 ? " - "
                                     : " + ",
                        std::abs(factor) == 1 ? "" : real_literal(std::abs(factor)) + " ", term);
  return text;
}

} // namespace tokenwarp::cli
