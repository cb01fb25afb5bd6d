#include "model/language/functions.hpp"

#include "model/language/limits.hpp"
#include "model/language/patterns.hpp"

#include <fmt/core.h>

namespace tokenwarp::language {
namespace {

constexpr std::size_t cheap_weight = 64;
/// A function that reads the marking can only be inline.
constexpr std::size_t heaviest_inline = 100'000;
constexpr int max_rounds = 32;

} // namespace

void function_table::declare(const declaration& equation) {
  auto& equations = families_[equation.name].equations;
  if (!equations.empty() && equations.front()->patterns.size() != equation.patterns.size())
    fail(equation.span,
         fmt::format("this equation of `{}` has {} parameters, but the first has {}", equation.name,
                     equation.patterns.size(), equations.front()->patterns.size()));
  equations.push_back(&equation);
}

function_table::family* function_table::find(std::string_view name) {
  const auto found = families_.find(name);
  return found == families_.end() ? nullptr : &found->second;
}

function_table::extent function_table::measure(const phrase& written) {
  const nesting_guard guard(model_.depth, max_check_depth, written.span);
  extent result{1, written.kind == phrase_kind::count};
  for (const phrase* part : written.parts) {
    const extent inner = measure(*part);
    result = {result.weight + inner.weight, result.reads_marking || inner.reads_marking};
  }
  family* callee = written.kind == phrase_kind::call ? find(written.text) : nullptr;
  if (callee != nullptr && is_inline(*callee))
    result = {result.weight + callee->weight, result.reads_marking || callee->reads_marking};
  return result;
}

bool function_table::reads_marking(const phrase& written) {
  return measure(written).reads_marking;
}

bool function_table::has_plain_parameters(const declaration& equation) const {
  std::set<std::string_view> seen;
  return std::ranges::all_of(equation.patterns, [&](const phrase* pattern) {
    return pattern->kind == phrase_kind::wildcard ||
           (pattern->kind == phrase_kind::name && !model_.is_global_value(pattern->text) &&
            seen.insert(pattern->text).second);
  });
}

bool function_table::is_inline(family& function) {
  function.is_recursive = function.is_recursive || function.is_measuring;
  if (function.is_measuring || function.weight != 0)
    return function.is_inline;
  if (function.equations.size() > 1 || !has_plain_parameters(*function.equations.front())) {
    function.weight = 1;
    return false;
  }
  function.is_measuring = true;
  const extent body = measure(*function.equations.front()->value);
  function.is_measuring = false;
  function.weight = body.weight;
  function.reads_marking = body.reads_marking;
  function.is_inline =
      !function.is_recursive && body.weight <= (body.reads_marking ? heaviest_inline : cheap_weight);
  return function.is_inline;
}

function_table::signature& function_table::signature_for(family& function, std::span<node* const> arguments,
                                                         source_span span) {
  std::vector<type_id> types;
  for (const node* argument : arguments)
    types.push_back(argument->type);
  signature*& known = function.signatures[types];
  if (known != nullptr)
    return *known;
  const std::string_view name = function.equations.front()->name;
  if (max_signatures.is_passed_by(function.signatures.size()))
    fail(span, max_signatures, "`{1}` is called with more than {0} choices of types", name);
  if (max_functions.is_passed_by(signatures_.size() + 1))
    fail(span, max_functions, "a model may call at most {} functions");
  known = &signatures_.emplace_back();
  known->first_call = span;
  known->code.name = name;
  known->code.parameters = model_.memory.array<node*>(types.size());
  for (std::size_t position = 0; position < types.size(); ++position)
    known->code.parameters[position] = model_.new_variable(types[position], span);
  return *known;
}

node* function_table::call(family& function, std::span<node* const> arguments, source_span span) {
  signature& callee = signature_for(function, arguments, span);
  if (!callee.is_final && open_ == nullptr)
    infer(function, callee);
  else if (!callee.is_final)
    visit(function, callee);
  if (!callee.result)
    throw unknown_result();
  return model_.nodes.call(callee.code, *callee.result, span, arguments);
}

void function_table::infer(const family& function, signature& root) {
  inference state;
  open_ = &state;
  for (int rounds = 0; rounds == 0 || state.has_changed; ++rounds) {
    if (rounds == max_rounds)
      fail(root.first_call, fmt::format("the result of `{}` has no one type", root.code.name));
    state = {++rounds_, false, {}};
    visit(function, root);
  }
  open_ = nullptr;
  for (signature* done : state.visited) {
    if (!done->result)
      fail(done->first_call, fmt::format("`{}` never returns for these arguments", done->code.name),
           "it needs an equation or a branch that matches them and ends the recursion");
    done->is_final = true;
  }
}

void function_table::visit(const family& function, signature& wanted) {
  if (wanted.round == open_->round)
    return;
  if (wanted.is_checking)
    fail(wanted.first_call, fmt::format("`{}` uses a parameter that is defined by it", wanted.code.name));
  wanted.round = open_->round;
  open_->visited.push_back(&wanted);
  wanted.is_checking = true;
  check_equations(function, wanted);
  wanted.is_checking = false;
}

void function_table::widen_result(signature& wanted, const node& result) {
  const auto joined = model_.types.join(wanted.result.value_or(result.type), result.type, result.span);
  if (!joined)
    fail(result.span, fmt::format("this is `{}`, but another equation of `{}` gives `{}`",
                                  model_.types.name_of(result.type), wanted.code.name,
                                  model_.types.name_of(*wanted.result)));
  open_->has_changed = open_->has_changed || joined != wanted.result;
  wanted.result = joined;
}

void function_table::check_equations(const family& function, signature& wanted) {
  std::uint32_t value_words = 0;
  expression_checker outer(model_, model_.top(), value_words, marking_access::refused);
  std::vector<node*> cases;
  for (const declaration* equation : function.equations) {
    try {
      expression_checker names = outer;
      pattern_checker patterns(names, 0);
      for (std::size_t position = 0; position < equation->patterns.size(); ++position)
        patterns.match(*equation->patterns[position], wanted.code.parameters[position]);
      if (patterns.is_impossible)
        continue;
      node* result = names.check(*equation->value);
      widen_result(wanted, *result);
      node* test = patterns.test(equation->span);
      cases.push_back(test != nullptr ? test : model_.nodes.literal(bool_type, equation->span, 1));
      cases.push_back(result);
    } catch (const unknown_result&) {
      // The other equations give the type, and the next round comes back to this one.
    }
  }
  if (cases.empty())
    return;
  for (std::size_t position = 1; position < cases.size(); position += 2)
    cases[position] = outer.convert(cases[position], *wanted.result);
  node* body = model_.nodes.make(operation::match, *wanted.result, function.equations.front()->span, cases);
  // Nested calls can reach the limits on depth and steps.
  const expr::trait_set traits =
      body->traits | wanted.code.traits | (body->has(trait::repeats) ? trait::can_fail : 0);
  open_->has_changed = open_->has_changed || traits != wanted.code.traits;
  wanted.code.traits = traits;
  wanted.code.body = body;
}

} // namespace tokenwarp::language
