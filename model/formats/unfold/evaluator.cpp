#include "model/formats/unfold/evaluator.hpp"

#include "model/formats/unfold/limits.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace tokenwarp::formats::unfold {
namespace {

using maybe_whole = std::optional<std::int64_t>;

/// Listing a token takes about as long as this many operations.
constexpr std::int64_t steps_per_token = 4;

/// Empty if there is no such whole number. Division rounds towards zero.
maybe_whole calculated(std::int64_t x, char op, std::int64_t y) {
  std::int64_t result = 0;
  switch (op) {
  case '+':
    return __builtin_add_overflow(x, y, &result) ? maybe_whole() : result;
  case '-':
    return __builtin_sub_overflow(x, y, &result) ? maybe_whole() : result;
  case '*':
    return __builtin_mul_overflow(x, y, &result) ? maybe_whole() : result;
  default:
    if (y == 0 || x == std::numeric_limits<std::int64_t>::min())
      return std::nullopt;
    return op == '/' ? x / y : x % y;
  }
}

maybe_whole whole_power(std::int64_t x, std::int64_t exponent) {
  maybe_whole result = exponent >= 0 && exponent < 64 ? maybe_whole(1) : std::nullopt;
  for (; result && exponent > 0; --exponent)
    result = calculated(*result, '*', x);
  return result;
}

bool holds(std::int64_t x, std::string_view op, std::int64_t y) {
  if (x == y)
    return op[0] != '!' && op.size() == 2;
  return op[0] == '!' || op[0] == (x < y ? '<' : '>');
}

std::int64_t token_count(std::int64_t x, char op, std::int64_t y) {
  const maybe_whole result = calculated(x, op, y);
  if (!result)
    throw formula_error("a number of tokens is too large");
  return *result;
}

void multiply(portion& tokens, std::int64_t factor) {
  tokens.fixed = token_count(tokens.fixed, '*', factor);
  if (tokens.varying && factor != 1)
    tokens.varying =
        factor == -1 ? negated(*tokens.varying) : infix(whole_number(factor), "*", *tokens.varying);
  tokens.is_reduced = tokens.is_reduced || factor < 0;
}

void multiply(portion& tokens, const formula& factor) {
  const bool is_one = tokens.fixed == 1 && !tokens.varying;
  tokens.varying = is_one ? factor : infix(factor, "*", tokens.count());
  tokens.fixed = 0;
}

/// Sorts and adds up, and drops the colours of which there is certainly none.
void settle(multiset& tokens) {
  if (!std::ranges::is_sorted(tokens, {}, &portion::token))
    std::ranges::stable_sort(tokens, {}, &portion::token);
  std::size_t kept = 0;
  for (portion& next : tokens) {
    if (kept == 0 || tokens[kept - 1].token != next.token) {
      std::swap(tokens[kept++], next);
      continue;
    }
    portion& total = tokens[kept - 1];
    total.fixed = token_count(total.fixed, '+', next.fixed);
    total.is_reduced = total.is_reduced || next.is_reduced;
    if (next.varying)
      total.varying = total.varying ? infix(*std::move(total.varying), "+", *next.varying) : *next.varying;
  }
  tokens.resize(kept);
  std::erase_if(tokens, [](const portion& each) { return each.fixed <= 0 && !each.varying; });
}

} // namespace

formula portion::count() const {
  if (!varying)
    return whole_number(fixed);
  const formula total = fixed == 0 ? *varying : infix(*varying, "+", whole_number(fixed));
  return is_reduced ? call("max", {{"", whole_number(0)}, {"", total}}, total.estimate) : total;
}

void evaluator::count_steps(std::int64_t steps) {
  if (steps > max_steps.value() - steps_)
    throw formula_error(max_steps.refusal("unfolding the net takes more than {} steps"));
  steps_ += steps;
}

maybe_whole evaluator::known(const expression& term) {
  count_steps(1);
  switch (term.does) {
  case operation::number:
  case operation::colour:
    return term.value;
  case operation::foreign:
    return term.is_known ? maybe_whole(term.value) : std::nullopt;
  case operation::variable: {
    const std::int64_t colour = binding[static_cast<std::size_t>(term.value)];
    return colour != unbound ? maybe_whole(colour) : std::nullopt;
  }
  case operation::component:
    return component_of(*filtered_domain_, filtered_token_, static_cast<std::size_t>(term.value));
  case operation::arithmetic:
  case operation::comparison:
    return known_row(term);
  case operation::all_of:
  case operation::any_of:
    return known_connective(term);
  case operation::function:
    return known_function(term);
  case operation::negation:
  case operation::ordinal:
  case operation::shift:
  case operation::part_of:
    return known_of_one(term);
  case operation::cardinality:
  case operation::lookup:
  case operation::inclusion:
    return known_of_multisets(term);
  case operation::tuple:
    return known_tuple(term);
  default:
    return std::nullopt;
  }
}

maybe_whole evaluator::known_row(const expression& term) {
  maybe_whole result = known(term.operands[0]);
  for (std::size_t i = 1; result && i < term.operands.size(); ++i) {
    const maybe_whole next = known(term.operands[i]);
    if (!next)
      return std::nullopt;
    if (term.does == operation::comparison)
      return holds(*result, term.text, *next) ? 1 : 0;
    result = calculated(*result, term.text[i - 1], *next);
  }
  return result;
}

/// One operand can decide it while others are still open, which is what prunes the bindings.
maybe_whole evaluator::known_connective(const expression& term) {
  const std::int64_t decisive = term.does == operation::any_of ? 1 : 0;
  maybe_whole result = 1 - decisive;
  for (const expression& part : term.operands) {
    const maybe_whole value = known(part);
    if (value == decisive)
      return decisive;
    if (!value)
      result.reset();
  }
  return result;
}

maybe_whole evaluator::known_function(const expression& term) {
  const maybe_whole x = known(term.operands[0]);
  if (x && term.operands.size() == 3 && term.text == "If")
    return known(term.operands[*x != 0 ? 1 : 2]);
  if (x && term.operands.size() == 1 && (term.text == "Abs" || term.text == "-"))
    return *x < 0 || term.text == "-" ? calculated(0, '-', *x) : x;
  const maybe_whole y = x && term.operands.size() == 2 ? known(term.operands[1]) : std::nullopt;
  if (!x || !y)
    return std::nullopt;
  if (term.text == "Min" || term.text == "Max")
    return (*x < *y) == (term.text == "Min") ? x : y;
  if (term.text == "Mod" || term.text == "Fract")
    return calculated(*x, term.text == "Mod" ? '%' : '/', *y);
  return term.text == "Pow" ? whole_power(*x, *y) : std::nullopt;
}

maybe_whole evaluator::known_of_one(const expression& term) {
  const expression& operand = term.operands[0];
  const maybe_whole x = known(operand);
  if (!x)
    return std::nullopt;
  if (term.does == operation::negation)
    return *x == 0 ? 1 : 0;
  if (term.does == operation::ordinal)
    return *x + operand.colours[0]->first_number;
  const colour_class& owner = *term.colours[0];
  if (term.does == operation::shift)
    return (((*x + term.value) % owner.size()) + owner.size()) % owner.size();
  const std::uint32_t part = owner.part_of[static_cast<std::size_t>(*x)];
  return part != no_part ? maybe_whole(part) : std::nullopt;
}

maybe_whole evaluator::known_of_multisets(const expression& term) {
  const std::optional<multiset> second = known_tokens(term.operands.back());
  if (!second)
    return std::nullopt;
  if (term.does == operation::cardinality) {
    std::int64_t total = 0;
    for (const portion& each : *second)
      total = token_count(total, '+', each.fixed);
    return total;
  }
  if (term.does == operation::lookup) {
    const auto is_listed = [&](const portion& each) {
      return std::ranges::binary_search(*term.table, each.token);
    };
    return std::ranges::all_of(*second, is_listed) ? 1 : 0;
  }
  const std::optional<multiset> first = known_tokens(term.operands[0]);
  if (!first)
    return std::nullopt;
  const auto is_there = [&](const portion& wanted) {
    const auto found = std::ranges::lower_bound(*first, wanted.token, {}, &portion::token);
    return found != first->end() && found->token == wanted.token && found->fixed >= wanted.fixed;
  };
  return std::ranges::all_of(*second, is_there) ? 1 : 0;
}

maybe_whole evaluator::known_tuple(const expression& term) {
  std::int64_t token = 0;
  for (const expression& part : term.operands) {
    const maybe_whole colour = known(part);
    if (!colour)
      return std::nullopt;
    token = token_count(token_count(token, '*', size_of(part.colours)), '+', *colour);
  }
  return token;
}

std::optional<multiset> evaluator::known_tokens(const expression& term) {
  const bool was_probing = std::exchange(is_probing_, true);
  const bool had_failed = std::exchange(probe_failed_, false);
  multiset found = tokens(term);
  is_probing_ = was_probing;
  if (std::exchange(probe_failed_, had_failed))
    return std::nullopt;
  return found;
}

maybe_whole evaluator::required(const expression& term) {
  const maybe_whole value = known(term);
  if (!value && !is_probing_)
    throw formula_error("a colour, count or condition in it cannot be worked out from the variables alone");
  probe_failed_ = probe_failed_ || !value;
  return value;
}

multiset evaluator::tokens(const expression& term) {
  multiset found;
  append(term, found);
  settle(found);
  return found;
}

void evaluator::append(const expression& term, multiset& out) {
  switch (term.does) {
  case operation::sum:
    return append_sum(term, out);
  case operation::scaled:
    return append_scaled(term, out);
  case operation::tuple:
    return append_product(term, out);
  case operation::filtered:
    return append_filtered(term, out);
  case operation::everything:
  case operation::members:
  case operation::marking:
    return append_each_colour(term, out);
  default:
    if (const maybe_whole token = required(term))
      out.push_back({*token, 1});
  }
}

void evaluator::append_sum(const expression& term, multiset& out) {
  const bool is_set = term.value == 1;
  multiset set;
  multiset& total = is_set ? set : out;
  for (std::size_t i = 0; i < term.operands.size(); ++i) {
    const std::size_t first = total.size();
    append(term.operands[i], total);
    if (i > 0 && term.text[i - 1] == '-')
      for (std::size_t at = first; at < total.size(); ++at)
        multiply(total[at], -1);
    count_steps(steps_per_token * static_cast<std::int64_t>(set.size()));
    settle(set);
    for (portion& each : set)
      each = {each.token, 1};
  }
  out.insert(out.end(), set.begin(), set.end());
}

void evaluator::append_scaled(const expression& term, multiset& out) {
  const expression& factor = term.operands[0];
  // A parameter keeps its name, unless the value is all that is asked for.
  const bool stays_open = write_factor && !is_probing_;
  maybe_whole times;
  if (!stays_open)
    times = required(factor);
  else if (factor.has_colours || factor.does == operation::number)
    times = known(factor);
  if (times == 0 || (!times && !stays_open))
    return;
  const formula written = times ? formula{} : write_factor(factor);
  const std::size_t first = out.size();
  append(term.operands[1], out);
  for (std::size_t at = first; at < out.size(); ++at) {
    if (times)
      multiply(out[at], *times);
    else
      multiply(out[at], written);
  }
}

void evaluator::append_product(const expression& term, multiset& out) {
  if (const maybe_whole token = known_tuple(term)) {
    out.push_back({*token, 1});
    return;
  }
  multiset product{{0, 1}};
  for (const expression& part : term.operands) {
    const multiset factors = tokens(part);
    const std::int64_t size = size_of(part.colours);
    if (max_colours.is_passed_by(product.size() * factors.size()))
      throw formula_error(max_colours.refusal("it has more than the {} colours that can be unfolded"));
    count_steps(steps_per_token * static_cast<std::int64_t>(product.size() * factors.size()));
    multiset longer;
    longer.reserve(product.size() * factors.size());
    for (const portion& head : product) {
      for (const portion& tail : factors) {
        portion& both = longer.emplace_back(head);
        both.token = token_count(token_count(head.token, '*', size), '+', tail.token);
        if (tail.varying)
          multiply(both, tail.count());
        else
          multiply(both, tail.fixed);
      }
    }
    product = std::move(longer);
  }
  out.insert(out.end(), product.begin(), product.end());
}

void evaluator::append_filtered(const expression& term, multiset& out) {
  const domain* outer_domain = filtered_domain_;
  const std::int64_t outer_token = filtered_token_;
  for (portion& each : tokens(term.operands[0])) {
    filtered_domain_ = &term.colours;
    filtered_token_ = each.token;
    if (required(term.operands[1]) == 1)
      out.push_back(std::move(each));
  }
  filtered_domain_ = outer_domain;
  filtered_token_ = outer_token;
}

void evaluator::append_each_colour(const expression& term, multiset& out) {
  const std::int64_t size = size_of(term.colours);
  if (max_colours.is_passed_by(size))
    throw formula_error(max_colours.refusal("it has more than the {} colours that can be unfolded"));
  if (max_arcs.is_passed_by(out.size()))
    throw formula_error(max_arcs.refusal("it has more than the {} tokens that can be unfolded"));
  count_steps(steps_per_token * size);
  const maybe_whole part = term.does == operation::members ? required(term.operands[0]) : std::nullopt;
  if (term.does == operation::marking && is_probing_) {
    probe_failed_ = true;
    return;
  }
  for (std::int64_t token = 0; token < size; ++token) {
    if (term.does == operation::marking)
      out.push_back({token, 0, write_tokens(term.value, token)});
    else if (term.does == operation::everything ||
             part == term.operands[0].colours[0]->part_of[static_cast<std::size_t>(token)])
      out.push_back({token, 1});
  }
}

} // namespace tokenwarp::formats::unfold
