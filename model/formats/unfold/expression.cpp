#include "model/formats/unfold/expression.hpp"

#include "model/formats/formula.hpp"
#include "model/formats/unfold/limits.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tokenwarp::formats::unfold {
namespace {

void require_one_colour(const expression& colour) {
  if (colour.is_number() || colour.does > operation::tuple || colour.colours.size() != 1 ||
      colour.colours[0] == nullptr)
    throw formula_error("a single colour is needed here");
}

bool is_part_of(const expression& part, const domain& whole) {
  return part.colours.size() == 1 && whole.size() == 1 && part.colours[0] != nullptr &&
         part.colours[0]->base == whole[0];
}

[[noreturn]] void refuse_domain(const expression& tokens, const domain& wanted) {
  throw formula_error(fmt::format("{} is needed, not {}", wanted.empty() ? "a plain token" : describe(wanted),
                                  tokens.is_number() ? "a number" : describe(tokens.colours)));
}

void fit_tuple(expression& tuple, const domain& wanted) {
  if (tuple.colours.size() != wanted.size())
    refuse_domain(tuple, wanted);
  auto next = wanted.begin();
  for (expression& part : tuple.operands) {
    const auto width = static_cast<std::ptrdiff_t>(part.colours.size());
    fit(part, domain(next, next + width));
    next += width;
  }
}

void fit_leaf(expression& tokens, const domain& wanted) {
  if (tokens.colours == wanted || (tokens.colours == domain{nullptr} && wanted.size() == 1))
    return;
  if (is_part_of(tokens, wanted)) {
    tokens = make(operation::members, "", std::move(tokens));
    return;
  }
  // Two classes may have a colour of the same name.
  if (tokens.does != operation::colour || wanted.size() != 1)
    refuse_domain(tokens, wanted);
  const std::vector<std::string>& names = wanted[0]->colours;
  const auto found = std::ranges::find(names, tokens.text);
  if (found == names.end())
    refuse_domain(tokens, wanted);
  tokens.value = found - names.begin();
}

} // namespace

void expression::add(expression operand) {
  has_colours = has_colours || operand.has_colours;
  depth = std::max(depth, operand.depth + 1);
  size += operand.size;
  if (max_term_depth.is_passed_by(depth))
    throw formula_error(max_term_depth.refusal("it is nested more than {} deep"));
  operands.push_back(std::move(operand));
}

expression constant(std::int64_t value) {
  return leaf(operation::number, {}, value);
}

expression leaf(operation does, domain colours, std::int64_t value) {
  expression made = make(does, "");
  made.colours = std::move(colours);
  made.value = value;
  return made;
}

expression colour_of(const colour_class& owner, std::int64_t position) {
  expression made = leaf(operation::colour, {&owner}, position);
  made.text = owner.colours[static_cast<std::size_t>(position)];
  return made;
}

expression shifted(expression colour, std::int64_t steps) {
  require_one_colour(colour);
  if (colour.does == operation::shift) {
    colour.value += steps;
    return colour;
  }
  expression made = leaf(operation::shift, colour.colours, steps);
  made.add(std::move(colour));
  return made;
}

expression ordinal_of(expression colour) {
  require_one_colour(colour);
  return make(operation::ordinal, "", std::move(colour));
}

expression part_of(expression colour, const colour_class& partition) {
  require_one_colour(colour);
  fit(colour, {partition.base});
  expression made = leaf(operation::part_of, {&partition});
  made.add(std::move(colour));
  return made;
}

expression tuple_of(std::vector<expression> parts) {
  expression made = make(operation::tuple, "");
  for (expression& part : parts) {
    made.colours.insert(made.colours.end(), part.colours.begin(), part.colours.end());
    made.add(std::move(part));
  }
  return made;
}

expression scaled(expression factor, expression tokens) {
  if (!factor.is_number())
    throw formula_error("a number is needed before the tokens");
  expression made = leaf(operation::scaled, tokens.colours);
  made.add(std::move(factor));
  made.add(std::move(tokens));
  return made;
}

expression chained(operation does, expression left, std::string_view op, expression right) {
  if (left.does != does || left.operands.empty()) {
    expression row = leaf(does, does == operation::sum ? left.colours : domain{});
    row.add(std::move(left));
    left = std::move(row);
  }
  if (does == operation::sum && std::ranges::count(left.colours, nullptr) != 0)
    left.colours = right.colours;
  left.text += op;
  left.add(std::move(right));
  return left;
}

expression compared(expression left, std::string_view op, expression right) {
  if (left.is_number() != right.is_number()) {
    expression& colour = left.is_number() ? right : left;
    colour = ordinal_of(std::move(colour));
  } else if (is_part_of(right, left.colours)) {
    left = part_of(std::move(left), *right.colours[0]);
  } else if (is_part_of(left, right.colours)) {
    right = part_of(std::move(right), *left.colours[0]);
  } else if (left.does == operation::colour && right.does != operation::colour) {
    fit(left, own_domain(right));
  } else if (!left.is_number()) {
    fit(right, own_domain(left));
  }
  return make(operation::comparison, op, std::move(left), std::move(right));
}

void fit(expression& tokens, const domain& wanted) {
  if (tokens.is_number() && tokens.colours.empty()) {
    if (!wanted.empty())
      refuse_domain(tokens, wanted);
    tokens = scaled(std::move(tokens), tuple_of({}));
  } else if (tokens.does == operation::sum) {
    for (expression& part : tokens.operands)
      fit(part, wanted);
  } else if (tokens.does == operation::scaled) {
    fit(tokens.operands[1], wanted);
  } else if (tokens.does == operation::tuple) {
    fit_tuple(tokens, wanted);
  } else {
    fit_leaf(tokens, wanted);
  }
  tokens.colours = wanted;
}

domain own_domain(const expression& tokens) {
  if (std::ranges::count(tokens.colours, nullptr) != 0)
    throw formula_error("nothing tells of which class `All` is meant");
  return tokens.colours;
}

expression copier::copy(const expression& named) {
  count(named.size);
  return named;
}

void copier::count(std::int64_t parts) {
  copied_ += parts;
  if (max_copied_terms.is_passed_by(copied_))
    throw formula_error(
        max_copied_terms.refusal("with named terms written out, the net's terms have over {} parts"));
}

} // namespace tokenwarp::formats::unfold
