#include "model/language/specialiser.hpp"

#include "model/expr/distributions.hpp"
#include "model/language/limits.hpp"

namespace tokenwarp::language {
namespace {

constexpr std::size_t words_per_node = sizeof(node) / sizeof(word);

} // namespace

std::optional<std::vector<word>> literal_parameters(const node& draw) {
  if (!std::ranges::all_of(draw.operands, &node::is_literal))
    return std::nullopt;
  std::vector<word> parameters;
  for (const node* operand : draw.operands)
    parameters.push_back(*operand->words);
  return parameters;
}

void specialiser::clear() {
  memory_.clear();
  held_ = 0;
  is_conditional_ = is_delay_ = false;
}

/// Several sums, each within its limit, may be held at once.
void specialiser::hold(std::size_t nodes, source_span span) {
  model_.meter.spend(nodes, span);
  held_ += nodes;
  if (max_parts.is_passed_by(held_))
    fail(span, max_parts, "with its sums written out, this has more than {} parts");
}

node* specialiser::specialise(node& checked, context at) {
  hold(1 + (checked.width / words_per_node), checked.span);
  if (checked.is_constant())
    if (node* value = fold(checked, at.values))
      return value;
  switch (checked.op) {
  case operation::variable:
    return nodes_.copy(checked);
  case operation::count:
    return count(checked, at);
  case operation::unrolled_sum:
    return unrolled_sum(checked, at);
  case operation::foreign:
    return specialise(checked[0], observed);
  case operation::conditional:
    return conditional(checked, at);
  case operation::all:
  case operation::any:
    return logic(checked, at);
  default:
    return general(checked, at);
  }
}

node* specialiser::specialise_delay(node& checked, context at) {
  is_delay_ = true;
  node* residual = specialise(checked, at);
  is_delay_ = false;
  return residual;
}

/// Null if it fails where the run may never come.
node* specialiser::fold(node& constant, std::span<const word> values) {
  try {
    return nodes_.literal(constant.type, constant.span, model_.constants.evaluate(constant, values));
  } catch (const source_error&) {
    if (!is_conditional_)
      throw;
    return nullptr;
  }
}

node* specialiser::under_condition(node& checked, context at) {
  const bool was_conditional = std::exchange(is_conditional_, true);
  node* residual = specialise(checked, at);
  is_conditional_ = was_conditional;
  return residual;
}

node* specialiser::count(const node& checked, context at) {
  const path& counted = *model_.counted[checked.index];
  if (!counted.pools)
    return nodes_.make(operation::count, int_type, checked.span, {}, layout_.find(counted, at));
  const std::vector<std::uint32_t> places = layout_.find_all(counted, at);
  hold(places.size(), checked.span);
  std::vector<node*> terms;
  terms.reserve(places.size());
  for (const std::uint32_t place : places)
    terms.push_back(nodes_.make(operation::count, int_type, checked.span, {}, place));
  return total(checked, terms);
}

node* specialiser::unrolled_sum(const node& checked, context at) {
  const std::int64_t bound = model_.constants.integer(checked[0], at.values);
  std::vector<node*> terms;
  std::int64_t size = 0;
  for (std::int64_t index = 0; index < bound; ++index) {
    at.values[checked.index] = expr::from_int(index);
    const std::size_t rounds_before = rounds_;
    terms.push_back(specialise(checked[1], at));
    // The first term foretells the rest well enough to refuse a huge sum at once.
    const auto cost =
        static_cast<std::int64_t>(std::max<std::size_t>(terms.back()->size, ++rounds_ - rounds_before));
    size += cost;
    const std::int64_t most = expr::max_node_count.value();
    if (size > most || (index == 0 && bound > most / cost))
      fail(checked.span, expr::max_node_count, "a sum over places may have at most {} operations");
  }
  return total(checked, terms);
}

node* specialiser::total(const node& checked, const std::vector<node*>& terms) {
  if (terms.empty())
    return nodes_.literal(checked.type, checked.span, 0);
  if (terms.size() == 1)
    return terms.front();
  node* sum = nodes_.make(operation::add, checked.type, checked.span, terms);
  node* value = sum->is_constant() ? fold(*sum, {}) : nullptr;
  return value != nullptr ? value : sum;
}

node* specialiser::conditional(const node& checked, context at) {
  node* condition = specialise(checked[0], at);
  if (condition->is_literal())
    return specialise(checked[*condition->words != 0 ? 1 : 2], at);
  return nodes_.make(operation::conditional, checked.type, checked.span,
                     {condition, under_condition(checked[1], at), under_condition(checked[2], at)});
}

/// Operands that change nothing are dropped, as are those after one that decides.
node* specialiser::logic(const node& checked, context at) {
  const word decisive = checked.op == operation::any ? 1 : 0;
  std::vector<node*> kept;
  for (node* operand : checked.operands) {
    node* residual = kept.empty() ? specialise(*operand, at) : under_condition(*operand, at);
    if (residual->op == checked.op)
      kept.insert(kept.end(), residual->operands.begin(), residual->operands.end());
    else if (!residual->is_literal() || *residual->words == decisive)
      kept.push_back(residual);
    if (kept.empty() || !kept.back()->is_literal())
      continue;
    if (std::ranges::none_of(kept,
                             [](const node* part) { return part->has(trait::can_fail | trait::draws); }))
      return kept.back();
    break;
  }
  if (kept.empty())
    return nodes_.literal(bool_type, checked.span, 1 - decisive);
  return kept.size() == 1 ? kept.front() : nodes_.make(checked.op, bool_type, checked.span, kept);
}

node* specialiser::general(const node& checked, context at) {
  const bool has_branches = checked.op == operation::select || checked.op == operation::loop_sum;
  const auto operands = memory_.array<node*>(checked.operands.size());
  for (std::size_t position = 0; position < operands.size(); ++position)
    operands[position] = has_branches && position > 0 ? under_condition(checked[position], at)
                                                      : specialise(checked[position], at);
  node* residual = nodes_.remake(checked, operands);
  if (residual->op == operation::draw && !is_conditional_)
    check_parameters(*residual);
  // Deciding a condition can leave a part constant that was not.
  node* value = residual->is_constant() && !checked.is_constant() ? fold(*residual, {}) : nullptr;
  return value != nullptr ? value : residual;
}

void specialiser::check_parameters(const node& draw) const {
  const auto kind = static_cast<expr::distribution>(draw.index);
  const auto parameters = literal_parameters(draw);
  if (!parameters || expr::accepts(kind, *parameters))
    return;
  if (!is_delay_ || kind != expr::distribution::exponential_rate || parameters->front() != 0)
    fail(draw.span, expr::complaint(kind, *parameters));
}

} // namespace tokenwarp::language
