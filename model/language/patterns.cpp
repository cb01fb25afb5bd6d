#include "model/language/patterns.hpp"

#include "model/language/limits.hpp"

#include <fmt/core.h>

namespace tokenwarp::language {
namespace {

/// It reads the binding's variable `first`, or one introduced after it.
bool reads_from(const node& value, std::uint32_t first) {
  if (!value.has(trait::reads_binding))
    return false;
  if (value.op == operation::variable)
    return value.index >= first;
  return std::ranges::any_of(value.operands,
                             [&](const node* operand) { return reads_from(*operand, first); });
}

} // namespace

bool pattern_checker::is_new_name(const phrase& pattern) const {
  return pattern.kind == phrase_kind::name && !names_.is_value(pattern.text);
}

/// It is more than an expression: it has a new name or `_`, or leaves fields out.
bool pattern_checker::is_open(const phrase& pattern) const {
  const bool is_structure =
      pattern.kind == phrase_kind::tuple || pattern.kind == phrase_kind::list ||
      pattern.kind == phrase_kind::spread ||
      (pattern.kind == phrase_kind::call && model_.types.constructors().contains(pattern.text));
  if (is_structure)
    return std::ranges::any_of(pattern.parts, [&](const phrase* part) { return is_open(*part); });
  return pattern.kind == phrase_kind::wildcard || pattern.kind == phrase_kind::record || is_new_name(pattern);
}

void pattern_checker::match(const phrase& pattern, node* subject) {
  const nesting_guard guard(model_.depth, max_check_depth, pattern.span);
  const type_layout& type = model_.types[subject->type];
  if (pattern.kind == phrase_kind::wildcard || is_impossible)
    return;
  if (is_new_name(pattern)) {
    bind(pattern, subject);
  } else if (pattern.kind == phrase_kind::tuple) {
    if (type.kind != type_kind::tuple || type.members.size() != pattern.parts.size())
      mismatch(pattern, *subject);
    match_parts(pattern.parts, subject, subject->type, 0);
  } else if (pattern.kind == phrase_kind::record) {
    match_record(pattern, subject);
  } else if (!is_open(pattern)) {
    compare(pattern, subject);
  } else if (pattern.kind == phrase_kind::list) {
    match_list(pattern, subject);
  } else {
    match_constructor(pattern, subject);
  }
}

void pattern_checker::mismatch(const phrase& pattern, const node& subject) const {
  fail(pattern.span, fmt::format("this pattern cannot match `{}`", model_.types.name_of(subject.type)));
}

void pattern_checker::bind(const phrase& pattern, node* subject) {
  if (pattern.text == "now")
    fail(pattern.span, "a pattern cannot read `now`", "to wait for a time, use `from` or `during`");
  const type_layout& type = model_.types[subject->type];
  // A short name is a variable, however close it comes to a constructor.
  if (type.kind == type_kind::variant && pattern.text.size() > 3) {
    suggestion nearest(pattern.text);
    for (const type_member& known : type.members)
      nearest.consider(known.name);
    if (const std::string advice = nearest.hint(); !advice.empty())
      model_.warnings.add(pattern.span, fmt::format("`{}` is a new variable, and matches any token; {}",
                                                    pattern.text, advice));
  }
  names_.bind(pattern.text, subject);
}

void pattern_checker::compare(const phrase& pattern, node* subject) {
  if (pattern.kind == phrase_kind::name && !pattern.is_parenthesised &&
      !model_.types.constructors().contains(pattern.text)) {
    const node* local = names_.local(pattern.text);
    if (local == nullptr || (suspects_indices && local->op == operation::constant))
      model_.warnings.add(pattern.span,
                          fmt::format("`{0}` is {1}, so this pattern compares with it and binds nothing; "
                                      "choose another name, or write `({0})` if that is meant",
                                      pattern.text, local == nullptr ? "a parameter" : "an index"));
  }
  node* value = names_.check(pattern, subject->type);
  expression_checker::without(trait::draws | trait::reads_now | trait::reads_lets, value, "a pattern");
  const auto type = model_.types.join(subject->type, value->type, pattern.span);
  // A function may be called with `[]`, or with an `int` where an equation names a `real`.
  if (token == nullptr && type)
    require_equal(names_.convert(subject, *type), names_.convert(value, *type));
  else
    require_equal(subject, names_.convert(value, subject->type));
}

void pattern_checker::require_equal(node* subject, node* value) {
  const bool is_field = subject->op == operation::field;
  const node& whole = is_field ? (*subject)[0] : *subject;
  const bool is_in_token = token != nullptr && whole.op == operation::variable && whole.index == token->index;
  if (is_in_token && !value->has(trait::reads_marking) && !reads_from(*value, token->index))
    keys.push_back({is_field ? subject->index : 0, value});
  else
    tests_.push_back(model_.nodes.make(operation::equal, bool_type, value->span, {subject, value}));
}

void pattern_checker::match_parts(std::span<const phrase* const> patterns, node* subject, type_id parts,
                                  std::uint32_t at) {
  for (std::size_t position = 0; position < patterns.size(); ++position) {
    const type_member& part = model_.types[parts].members[position];
    match(*patterns[position],
          model_.nodes.field(subject, part.type, at + part.at, patterns[position]->span));
  }
}

void pattern_checker::match_record(const phrase& pattern, node* subject) {
  if (model_.types.resolve_name(pattern.text, head_of(pattern)) != subject->type ||
      model_.types[subject->type].kind != type_kind::record)
    mismatch(pattern, *subject);
  std::set<std::string_view> seen;
  for (const phrase* given : pattern.parts) {
    const type_member& field = names_.field_of(subject->type, given->text, given->span);
    if (!seen.insert(given->text).second)
      fail(given->span, fmt::format("the field `{}` is given twice", given->text));
    match((*given)[0], model_.nodes.field(subject, field.type, field.at, given->span));
  }
}

node* pattern_checker::unpack(node* subject, type_id parts, source_span span) {
  node* variable = assigned.emplace_back(model_.new_variable(parts, span, role_));
  tests_.push_back(model_.nodes.make(operation::assign, bool_type, span,
                                     {model_.nodes.make(operation::unpack, parts, span, {subject})},
                                     variable->index));
  return variable;
}

void pattern_checker::match_constructor(const phrase& pattern, node* subject) {
  const constructor made = model_.types.constructors().at(pattern.text);
  if (made.type != subject->type)
    mismatch(pattern, *subject);
  const type_layout& type = model_.types[made.type];
  const type_id arguments = type.members[made.tag].type;
  expect_arguments(pattern, model_.types[arguments].members.size());
  if (type.members.size() > 1)
    require_equal(type.boxed ? model_.nodes.make(operation::tag, int_type, pattern.span, {subject})
                             : model_.nodes.field(subject, int_type, 0, pattern.span),
                  model_.nodes.literal(int_type, pattern.span, made.tag));
  if (type.boxed)
    match_parts(pattern.parts, unpack(subject, arguments, pattern.span), arguments, 0);
  else
    match_parts(pattern.parts, subject, arguments, 1);
}

void pattern_checker::match_list(const phrase& pattern, node* subject) {
  if (model_.types[subject->type].kind != type_kind::list)
    mismatch(pattern, *subject);
  const type_id list = subject->type;
  const type_id element = model_.types[list].members[0].type;
  const auto empty = [&] { return model_.nodes.literal(list, pattern.span, 0); };
  for (const phrase* part : pattern.parts) {
    if (part->kind == phrase_kind::spread) {
      match((*part)[0], subject);
      return;
    }
    if (element == nothing_type) {
      is_impossible = true;
      return;
    }
    tests_.push_back(model_.nodes.make(operation::not_equal, bool_type, part->span, {subject, empty()}));
    node* cell = unpack(subject, model_.types.tuple_of(std::array{element, list}, part->span), part->span);
    match(*part, model_.nodes.field(cell, element, 0, part->span));
    subject = model_.nodes.field(cell, list, model_.types[element].width, part->span);
  }
  require_equal(subject, empty());
}

node* pattern_checker::test(source_span span) {
  if (tests_.empty())
    return nullptr;
  return model_.nodes.make(operation::all, bool_type, span, tests_);
}

void destructure(expression_checker& names, const phrase& pattern, node* subject, std::string_view what) {
  // A lone name cannot be meant to compare.
  if (pattern.kind == phrase_kind::name) {
    names.bind(pattern.text, subject);
    return;
  }
  pattern_checker patterns(names, 0);
  patterns.match(pattern, subject);
  if (patterns.is_impossible || patterns.test(pattern.span) != nullptr)
    fail(pattern.span, fmt::format("the pattern of {} must match every value", what),
         "use new names, `_`, tuples and records");
}

} // namespace tokenwarp::language
