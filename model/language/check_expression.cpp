#include "model/language/expression_checker.hpp"
#include "model/language/habits.hpp"
#include "model/language/limits.hpp"

#include <fmt/core.h>

#include <charconv>

namespace tokenwarp::language {
namespace {

bool is_number(type_id type) {
  return type == int_type || type == real_type;
}

/// Where the first operation in `value` that has `wanted` by itself is written.
source_span culprit(const node& value, expr::trait_set wanted) {
  if (value.op != operation::field)
    for (const node* operand : value.operands)
      if (operand->has(wanted))
        return culprit(*operand, wanted);
  return value.span;
}

struct trait_description {
  expr::trait_set which;
  std::string_view doing;
  std::string_view advice;
};

constexpr std::array<trait_description, 5> trait_descriptions{{
    {trait::draws, "draw a random value", "draws belong in delays, `let` and `put`"},
    {trait::reads_now, "read `now`", "to wait for a time, use `from` or `during`"},
    {trait::reads_lets, "use a `let`", "a `let` is evaluated when the transition fires"},
    {trait::reads_binding, "depend on a token", ""},
    {trait::reads_marking, "depend on the marking", ""},
}};

} // namespace

source_span head_of(const phrase& written) {
  const auto characters =
      std::ranges::count_if(written.text, [](char byte) { return (byte & 0xC0) != 0x80; });
  return {written.span.begin, written.span.begin.column + static_cast<std::uint32_t>(characters)};
}

expression_checker::expression_checker(checker& whole, entity& subject)
    : expression_checker(whole, *subject.owner, subject.value_words) {
  const auto dimensions = subject.syntax->dimensions;
  if (subject.sizes.empty()) {
    const auto sizes = model.memory.array<node*>(dimensions.size());
    for (std::size_t position = 0; position < sizes.size(); ++position)
      sizes[position] = constant((*dimensions[position])[0], int_type, "the size of an array");
    subject.sizes = sizes;
  }
  value_words_ = scope_.value_words;
  for (const phrase* dimension : dimensions) {
    if (local(dimension->text) != nullptr)
      fail(head_of(*dimension), fmt::format("there is already an index named `{}`", dimension->text));
    bind(dimension->text,
         model.nodes.make(operation::constant, int_type, dimension->span, {}, value_words_++));
  }
}

node* expression_checker::check(const phrase& written, hint wanted) {
  const nesting_guard guard(model.depth, max_check_depth, written.span);
  if (max_parts.is_passed_by(++model.checked_phrases))
    fail(written.span, max_parts, "with functions written out, the expressions have more than {} parts");
  switch (written.kind) {
  case phrase_kind::integer:
  case phrase_kind::real:
  case phrase_kind::string:
  case phrase_kind::boolean:
    return literal(written);
  case phrase_kind::name:
    return name(written);
  case phrase_kind::count:
    return count(written);
  case phrase_kind::negation: {
    node* operand = number(written[0]);
    return model.nodes.make(operation::negate, operand->type, written.span, {operand});
  }
  case phrase_kind::logical_not:
    return model.nodes.make(operation::logical_not, bool_type, written.span,
                            {check_as(written[0], bool_type)});
  case phrase_kind::chain:
    if (written[1].joined_by == operation::all || written[1].joined_by == operation::any)
      return logic(written);
    return written[1].joined_by >= operation::equal ? comparison(written) : arithmetic(written);
  case phrase_kind::conditional:
    return conditional(written, wanted);
  case phrase_kind::tuple:
    return tuple(written, wanted);
  case phrase_kind::list:
    return list(written, wanted);
  case phrase_kind::record:
    return record(written);
  case phrase_kind::update:
    return update(written);
  case phrase_kind::field: {
    node* whole = check(written[0]);
    const type_member& field = field_of(whole->type, written.text, written.span);
    return model.nodes.field(whole, field.type, field.at, written.span);
  }
  case phrase_kind::index:
    return element(written);
  case phrase_kind::call:
    return call(written, wanted);
  case phrase_kind::labelled:
    fail(written.span, "this argument takes no name");
  case phrase_kind::wildcard:
    fail(written.span, "`_` is a pattern, and has no value");
  default:
    fail(written.span, "expected a value");
  }
}

void expression_checker::mismatch(const node& found, std::string_view wanted) const {
  const bool needs_rounding = found.type == real_type && wanted == "`int`";
  fail(found.span, fmt::format("expected {}, but this is `{}`", wanted, model.types.name_of(found.type)),
       needs_rounding ? "use `round`, `floor` or `ceil`, or `div` in place of `/`" : "");
}

node* expression_checker::convert(node* value, type_id type) {
  if (value->type == type)
    return value;
  if (model.types.join(value->type, type, value->span) != type)
    mismatch(*value, fmt::format("`{}`", model.types.name_of(type)));
  if (model.types.fits(value->type, type))
    return model.nodes.make(operation::compose, type, value->span, {value});
  if (type == real_type && value->is_literal())
    return model.nodes.literal(type, value->span,
                               expr::from_real(static_cast<double>(expr::as_int(*value->words))));
  if (type == real_type)
    return model.nodes.make(operation::to_real, type, value->span, {value});
  return sharing(value, [&](node* whole) {
    std::vector<node*> parts;
    for (const type_member& part : model.types[value->type].members)
      parts.push_back(convert(model.nodes.field(whole, part.type, part.at, value->span),
                              model.types[type].members[parts.size()].type));
    return model.nodes.make(operation::compose, type, value->span, parts);
  });
}

node* expression_checker::without(expr::trait_set forbidden, node* value, std::string_view what) {
  for (const trait_description& description : trait_descriptions)
    if (value->has(forbidden & description.which))
      fail(culprit(*value, description.which), fmt::format("{} cannot {}", what, description.doing),
           std::string(description.advice));
  return value;
}

void expression_checker::require_constant(const node& value, std::string_view what) {
  if (value.is_constant())
    return;
  for (const trait_description& description : trait_descriptions)
    if (value.has(description.which))
      fail(culprit(value, description.which),
           fmt::format("{} must be constant: it cannot {}", what, description.doing));
  fail(value.span, fmt::format("{} must be constant", what));
}

node* expression_checker::constant(const phrase& written, hint type, std::string_view what) {
  node* value = check(written, type);
  require_constant(*value, what);
  return convert(value, type.value_or(value->type));
}

node* expression_checker::number(const phrase& written) {
  node* value = check(written);
  if (!is_number(value->type))
    mismatch(*value, "a number");
  return value;
}

node* expression_checker::literal(const phrase& written) {
  const std::string_view text = written.text;
  if (written.kind == phrase_kind::string)
    return model.nodes.literal(string_type, written.span, model.types.string_number(text));
  if (written.kind == phrase_kind::boolean)
    return model.nodes.literal(bool_type, written.span, text == "true" ? 1 : 0);
  if (written.kind == phrase_kind::integer) {
    std::int64_t value = 0;
    if (std::from_chars(text.data(), text.data() + text.size(), value).ec != std::errc())
      fail(written.span, "this number does not fit in 64 bits", "a real is written with `.0` or an exponent");
    return model.nodes.literal(int_type, written.span, expr::from_int(value));
  }
  double value = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), value).ec != std::errc())
    fail(written.span, "this number is beyond the range of `real`");
  return model.nodes.literal(real_type, written.span, expr::from_real(value));
}

node* expression_checker::local(std::string_view name) const {
  for (std::size_t position = names.size(); position-- > 0;)
    if (names[position].name == name)
      return names[position].value;
  return nullptr;
}

bool expression_checker::is_value(std::string_view name) const {
  return local(name) != nullptr || scope_.values.contains(name) || model.is_global_value(name);
}

node* expression_checker::name(const phrase& written) {
  const node* found = local(written.text);
  if (const auto value = scope_.values.find(written.text); found == nullptr && value != scope_.values.end())
    found = value->second;
  if (found == nullptr)
    found = model.parameter(written.text, written.span);
  if (found != nullptr) {
    node* use = model.nodes.copy(*found);
    use->span = written.span;
    return use;
  }
  if (const auto made = model.types.constructors().find(written.text);
      made != model.types.constructors().end())
    return construct(written, made->second);
  if (written.text == "now")
    return model.nodes.make(operation::now, real_type, written.span, {});

  suggestion nearest(written.text);
  for (const named_value& known : names)
    nearest.consider(known.name);
  nearest.consider_keys(scope_.values);
  model.suggest_values(nearest);
  nearest.consider("now");
  std::string advice = nearest.hint();
  if (advice.empty())
    advice =
        advice_on(wanted_word::value, written.text, "declare it with `param`, or put text in double quotes");
  if (find(written.text, declaration_kind::place) != nullptr)
    advice = fmt::format("the number of tokens in the place is `#{}`", written.text);
  else if (written.text == "deadlock")
    advice = "it can only be the whole condition of `ever`, `first`, `probability` or `at_end`";
  fail(written.span, fmt::format("no value named `{}`", written.text), advice);
}

node* expression_checker::count(const phrase& written) {
  if (access_ == marking_access::refused)
    fail(written.span, "a function with patterns, several equations or recursion cannot read the marking",
         "pass the count as an argument");
  model.counted.push_back(resolve(written[0], declaration_kind::place, true));
  return model.nodes.make(operation::count, int_type, written.span, {},
                          static_cast<std::uint32_t>(model.counted.size() - 1));
}

node* expression_checker::logic(const phrase& written) {
  std::vector<node*> operands;
  const std::size_t known_names = names.size();
  for (const phrase* part : written.parts) {
    try {
      operands.push_back(check_as(*part, bool_type));
    } catch (const unknown_result&) {
      names.resize(known_names);
      if (operands.empty())
        throw;
    }
  }
  return model.nodes.make(written[1].joined_by, bool_type, written.span, operands);
}

node* expression_checker::comparison(const phrase& written) {
  const operation op = written[1].joined_by;
  node* left = check(written[0]);
  node* right = check(written[1], left->type);
  const auto type = model.types.join(left->type, right->type, written.span);
  if (!type)
    fail(written.span, fmt::format("cannot compare `{}` with `{}`", model.types.name_of(left->type),
                                   model.types.name_of(right->type)));
  if (op >= operation::less && !is_number(*type) && !model.types.is_enumeration(*type))
    fail(written.span, fmt::format("`{}` has no order", model.types.name_of(*type)),
         "only numbers and enumerations do");
  return model.nodes.make(op, bool_type, written.span, {convert(left, *type), convert(right, *type)});
}

node* expression_checker::combine(operation op, node* left, node* right, source_span span) {
  type_id type = left->type == real_type || right->type == real_type ? real_type : int_type;
  if (op == operation::divide || op == operation::power)
    type = real_type;
  if (op == operation::quotient)
    type = int_type;
  return model.nodes.make(op, type, span, {convert(left, type), convert(right, type)});
}

/// A run of `+` becomes one node, so that a sum of thousands of terms is not thousands deep.
node* expression_checker::arithmetic(const phrase& written) {
  std::vector<node*> terms{number(written[0])};
  bool is_constant = terms[0]->is_constant();
  const auto so_far = [&] {
    return terms.size() == 1 ? terms[0]
                             : model.nodes.make(operation::add, terms[0]->type,
                                                spanning(written.span, terms.back()->span), terms);
  };
  for (const phrase* part : written.parts.subspan(1)) {
    node* next = number(*part);
    const bool keeps_type = next->type == int_type || terms[0]->type == real_type;
    if (part->joined_by == operation::add && keeps_type && (!is_constant || next->is_constant()))
      terms.push_back(convert(next, terms[0]->type));
    else
      terms = {combine(part->joined_by, so_far(), next, spanning(written.span, part->span))};
    is_constant = is_constant && next->is_constant();
  }
  return so_far();
}

type_id expression_checker::common_type(std::span<node* const> values, hint wanted) {
  type_id type = nothing_type;
  for (const node* value : values) {
    const auto joined = model.types.join(type, value->type, value->span);
    if (!joined)
      mismatch(*value, fmt::format("`{}`", model.types.name_of(type)));
    type = *joined;
  }
  return wanted && model.types.join(type, *wanted, {}) == wanted ? *wanted : type;
}

node* expression_checker::conditional(const phrase& written, hint wanted) {
  node* condition = check_as(written[0], bool_type);
  std::vector<node*> branches;
  const std::size_t known_names = names.size();
  for (const phrase* branch : written.parts.subspan(1)) {
    try {
      branches.push_back(check(*branch, wanted));
    } catch (const unknown_result&) {
      names.resize(known_names);
    }
  }
  if (branches.empty())
    throw unknown_result();
  const type_id type = common_type(branches, wanted);
  return model.nodes.make(operation::conditional, type, written.span,
                          {condition, convert(branches.front(), type), convert(branches.back(), type)});
}

node* expression_checker::tuple(const phrase& written, hint wanted) {
  const bool is_guided = wanted && model.types[*wanted].kind == type_kind::tuple &&
                         model.types[*wanted].members.size() == written.parts.size();
  std::vector<node*> parts;
  std::vector<type_id> types;
  for (const phrase* part : written.parts) {
    const hint guide = is_guided ? hint(model.types[*wanted].members[parts.size()].type) : std::nullopt;
    node* value = check(*part, guide);
    types.push_back(common_type({&value, 1}, guide));
    parts.push_back(convert(value, types.back()));
  }
  return model.nodes.make(operation::compose, model.types.tuple_of(types, written.span), written.span, parts);
}

node* expression_checker::list(const phrase& written, hint wanted) {
  const bool has_tail = !written.parts.empty() && written.parts.back()->kind == phrase_kind::spread;
  node* tail = has_tail
                   ? check((*written.parts.back())[0], wanted)
                   : model.nodes.literal(model.types.list_of(nothing_type, written.span), written.span, 0);
  if (model.types[tail->type].kind != type_kind::list)
    mismatch(*tail, "a list");
  hint guide = model.types[tail->type].members[0].type;
  if (guide == nothing_type && wanted && model.types[*wanted].kind == type_kind::list)
    guide = model.types[*wanted].members[0].type;

  std::vector<node*> operands;
  for (const phrase* part : written.parts.first(written.parts.size() - (has_tail ? 1 : 0)))
    operands.push_back(check(*part, guide));
  if (operands.empty())
    return tail;
  const type_id element_type = common_type(operands, guide);
  const type_id type = model.types.list_of(element_type, written.span);
  for (node*& operand : operands)
    operand = convert(operand, element_type);
  operands.push_back(convert(tail, type));
  return model.nodes.make(operation::list, type, written.span, operands);
}

const type_member& expression_checker::field_of(type_id record, std::string_view name,
                                                source_span span) const {
  const type_layout& type = model.types[record];
  suggestion nearest(name);
  if (type.kind == type_kind::record) {
    if (const auto found = std::ranges::find(type.members, name, &type_member::name);
        found != type.members.end())
      return *found;
    for (const type_member& member : type.members)
      nearest.consider(member.name);
  }
  fail(span, fmt::format("`{}` has no field named `{}`", model.types.name_of(record), name), nearest.hint());
}

/// One for each field of the record; null where none is given.
std::vector<node*> expression_checker::given_fields(type_id type, std::span<const phrase* const> labelled) {
  const std::vector<type_member>& members = model.types[type].members;
  std::vector<node*> values(members.size());
  for (const phrase* given : labelled) {
    const type_member& field = field_of(type, given->text, given->span);
    node*& value = values[&field - members.data()];
    if (value != nullptr)
      fail(given->span, fmt::format("the field `{}` is given twice", given->text));
    value = check_as((*given)[0], field.type);
  }
  return values;
}

node* expression_checker::record(const phrase& written) {
  const type_id type = model.types.resolve_name(written.text, head_of(written));
  if (model.types[type].kind != type_kind::record)
    fail(head_of(written), fmt::format("`{}` is not a record", written.text));
  const std::vector<node*> values = given_fields(type, written.parts);
  if (const auto missing = std::ranges::find(values, nullptr); missing != values.end())
    fail(written.span,
         fmt::format("the field `{}` is missing", model.types[type].members[missing - values.begin()].name));
  return model.nodes.make(operation::compose, type, written.span, values);
}

node* expression_checker::update(const phrase& written) {
  node* original = check(written[0]);
  const type_id type = original->type;
  if (model.types[type].kind != type_kind::record)
    mismatch(*original, "a record");
  return sharing(original, [&](node* whole) {
    std::vector<node*> values = given_fields(type, written.parts.subspan(1));
    for (std::size_t position = 0; position < values.size(); ++position)
      if (const type_member& field = model.types[type].members[position]; values[position] == nullptr)
        values[position] = model.nodes.field(whole, field.type, field.at, written.span);
    return model.nodes.make(operation::compose, type, written.span, values);
  });
}

node* expression_checker::element(const phrase& written) {
  node* whole = check(written[0]);
  if (model.types[whole->type].kind != type_kind::list)
    mismatch(*whole, "a list");
  const type_id type = model.types[whole->type].members[0].type;
  if (written.parts.size() != 2)
    fail(written.span, "a list has one index");
  if (type == nothing_type)
    fail(written.span, "this list is always empty");
  return model.nodes.make(operation::element, type, written.span, {whole, check_as(written[1], int_type)});
}

} // namespace tokenwarp::language
