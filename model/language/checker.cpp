#include "model/language/checker.hpp"

#include "model/base/errors.hpp"
#include "model/language/calendar.hpp"
#include "model/language/expression_checker.hpp"
#include "model/language/limits.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>

namespace tokenwarp::language {
namespace {

bool is_entity(const declaration& d) {
  return static_cast<std::size_t>(d.kind) < entity_kinds;
}

bool is_setting(const declaration& d) {
  return d.kind == declaration_kind::net || d.kind == declaration_kind::resolution ||
         d.kind == declaration_kind::ties || d.kind == declaration_kind::calendar ||
         d.kind == declaration_kind::until;
}

const clause* colour_clause(const declaration& d) {
  const auto found = std::ranges::find(d.clauses, clause_kind::colour, &clause::kind);
  return found == d.clauses.end() ? nullptr : &*found;
}

/// Parsed, since that is exact everywhere.
double power_of_ten(int exponent) {
  const std::string text = fmt::format("1e{}", exponent);
  double value = 0;
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

} // namespace

checker::checker(net& result, expr::arena& storage, model_files& texts)
    : memory(storage), nodes(storage, result.types), types(result.types),
      constants(storage, result.terms, meter), functions(*this), warnings(result), files(texts),
      net_(result) {}

void checker::check(std::span<const declaration* const> declarations,
                    std::span<const parameter_override> overrides) {
  std::vector<const declaration*> type_declarations;
  collect(declarations, nullptr, type_declarations);
  types.declare(type_declarations);
  declare_parameters(declarations);
  apply(overrides);

  scope& top_level = scopes_.emplace_back();
  top_level.is_top = true;
  declare_entities(top_level, declarations);
  declare_groups(top_level);
  for (const std::string_view name : parameter_order_)
    parameter(name, {});
  check_settings(declarations);

  // Checking an instance may add a scope.
  for (std::size_t done = 0; done < scopes_.size(); ++done) {
    for (entity* subject : scopes_[done].entities)
      check_entity(*subject);
    if (done + 1 == scopes_.size())
      check_unused_modules();
  }
}

/// Types, functions and modules have model-wide names wherever they are declared.
void checker::collect(std::span<const declaration* const> declarations, const declaration* module,
                      std::vector<const declaration*>& type_declarations) {
  for (const declaration* d : declarations) {
    if (d->kind == declaration_kind::type) {
      type_declarations.push_back(d);
    } else if (d->kind == declaration_kind::function) {
      const std::pair home{module, d->span.begin.file};
      if (function_homes_.try_emplace(d->name, home).first->second != home)
        fail(d->span, fmt::format("there is already a function named `{}`", d->name));
      functions.declare(*d);
    } else if (d->kind == declaration_kind::module) {
      if (!modules_.try_emplace(d->name, module_family{d, {}}).second)
        fail(d->span, fmt::format("there is already a module named `{}`", d->name));
      collect(d->body, d, type_declarations);
    } else if (module != nullptr && is_setting(*d)) {
      fail(d->span, "this is a setting of the whole net", "move it out of the module");
    } else if (const clause* colour = module != nullptr ? colour_clause(*d) : nullptr) {
      fail(colour->span, "`colour of` cannot be used in a module", "declare the colours at the top level");
    }
  }
}

void checker::declare_parameters(std::span<const declaration* const> declarations) {
  for (const declaration* d : declarations) {
    const bool is_constructor = types.constructors().contains(d->name);
    if (is_constructor && (d->kind == declaration_kind::parameter || d->kind == declaration_kind::function))
      fail(d->span, fmt::format("there is already a constructor named `{}`", d->name));
    if (d->kind != declaration_kind::parameter)
      continue;
    if (!parameters_.try_emplace(d->name, global_parameter{d}).second)
      fail(d->span, fmt::format("there is already a parameter named `{}`", d->name));
    parameter_order_.push_back(d->name);
  }
}

void checker::apply(std::span<const parameter_override> overrides) {
  for (const parameter_override& setting : overrides) {
    if (const auto found = parameters_.find(setting.name); found != parameters_.end()) {
      found->second.override = setting.value;
      continue;
    }
    std::string known;
    for (const std::string_view name : parameter_order_)
      known += fmt::format("{}`{}`", known.empty() ? "its parameters are " : ", ", name);
    throw model_error(fmt::format("--set {}: {} has no parameter named `{}`; {}", setting.name,
                                  net_.sources.front().name, setting.name,
                                  known.empty() ? "it has none" : known));
  }
}

node* checker::parameter(std::string_view name, source_span use) {
  const auto found = parameters_.find(name);
  if (found == parameters_.end())
    return nullptr;
  global_parameter& wanted = found->second;
  if (wanted.value != nullptr)
    return wanted.value;
  if (wanted.is_evaluating)
    fail(use, fmt::format("the parameter `{}` is defined by itself", name));
  wanted.is_evaluating = true;
  functions.apart([&] { wanted.value = evaluate(wanted); });
  return wanted.value;
}

node* checker::evaluate(const global_parameter& wanted) {
  const declaration& syntax = *wanted.syntax;
  if (syntax.value == nullptr && wanted.override == nullptr)
    fail(syntax.span, fmt::format("the parameter `{}` has no value", syntax.name),
         fmt::format("give it one with --set {}=VALUE", syntax.name));
  std::uint32_t value_words = 0;
  expression_checker names(*this, top(), value_words);
  std::optional<type_id> type =
      syntax.type != nullptr ? std::optional(types.resolve(*syntax.type)) : std::nullopt;
  node* value = syntax.value != nullptr ? names.constant(*syntax.value, type, "a parameter") : nullptr;

  if (wanted.override != nullptr) {
    if (value != nullptr)
      type = value->type;
    // The shell strips the quotes from `--set side="north"`.
    phrase given = *wanted.override;
    if (type == string_type && given.kind == phrase_kind::name && !is_global_value(given.text))
      given.kind = phrase_kind::string;
    value = names.check(given, type);
    expression_checker::require_constant(*value, "a parameter");
    // `--set n=1e5` means a whole number, and `--set rate=0.5` is no mistake where the default is 1.
    const double real = value->type == real_type ? constants.real(*value) : 0.5;
    if (type == int_type && real == std::floor(real) && std::abs(real) <= 0x1p31)
      value = nodes.literal(int_type, value->span, expr::from_int(static_cast<std::int64_t>(real)));
    else if (type && syntax.type == nullptr)
      type = types.join(*type, value->type, value->span).value_or(*type);
    value = names.convert(value, type.value_or(value->type));
  }
  return nodes.literal(value->type, value->span, constants.evaluate(*value));
}

bool checker::is_global_value(std::string_view name) const {
  return parameters_.contains(name) || types.constructors().contains(name);
}

void checker::suggest_values(suggestion& nearest) const {
  nearest.consider_keys(parameters_);
  nearest.consider_keys(types.constructors());
}

std::vector<word> checker::parameter_words() const {
  std::vector<word> words;
  for (const std::string_view name : parameter_order_) {
    const node& value = *parameters_.at(name).value;
    words.insert(words.end(), value.words, value.words + value.width);
  }
  return words;
}

void checker::check_settings(std::span<const declaration* const> declarations) {
  std::set<declaration_kind> seen;
  for (const declaration* d : declarations) {
    if (!is_setting(*d))
      continue;
    if (!seen.insert(d->kind).second)
      fail(d->span, "this is set twice");
    if (d->kind == declaration_kind::net)
      net_.name = d->name;
    else if (d->kind == declaration_kind::ties)
      net_.ties = d->name == "ordered"    ? tie_policy::ordered
                  : d->name == "weighted" ? tie_policy::weighted
                                          : tie_policy::global;
    else if (d->kind == declaration_kind::calendar)
      net_.calendar = calendar_of(*d);
    else if (d->kind == declaration_kind::until)
      net_.runs_to_end = true;
    else
      set_resolution(*d->value);
  }
}

void checker::set_resolution(const phrase& written) {
  constexpr int widest = 30;
  std::uint32_t value_words = 0;
  const double tick = constants.real(
      *expression_checker(*this, top(), value_words).constant(written, real_type, "`resolution`"));
  for (int exponent = -widest; exponent <= widest; ++exponent)
    if (std::abs((tick / power_of_ten(exponent)) - 1) < 1e-12) {
      net_.scale.ticks_per_unit = power_of_ten(-exponent);
      return;
    }
  fail(written.span,
       fmt::format("`resolution` must be a power of ten from 1e-{0} to 1e{0}, not {1}", widest, tick));
}

void checker::declare_entity(scope& owner, const declaration& syntax, bool is_parameter) {
  entity* made = memory.array<entity>(1).data();
  made->syntax = &syntax;
  made->owner = &owner;
  made->ordinal = static_cast<std::uint32_t>(owner.entities.size());
  made->is_parameter = is_parameter;
  if (syntax.type != nullptr)
    made->colour = types.resolve(*syntax.type);
  if (!owner.names[static_cast<std::size_t>(syntax.kind)].try_emplace(syntax.name, made).second)
    fail(syntax.span, fmt::format("there is already {} named `{}`", a_noun_for(syntax.kind), syntax.name));
  owner.entities.push_back(made);
}

void checker::declare_entities(scope& owner, std::span<const declaration* const> declarations) {
  for (const declaration* d : declarations)
    if (is_entity(*d))
      declare_entity(owner, *d, false);
}

void checker::declare_groups(scope& top_level) {
  std::vector<std::pair<entity*, std::vector<entity*>>> groups;
  for (entity* member : top_level.entities) {
    const clause* colour = colour_clause(*member->syntax);
    if (colour == nullptr)
      continue;
    const phrase& name = *colour->first;
    entity*& group = top_level.names[static_cast<std::size_t>(member->kind())][name.text];
    if (group == nullptr) {
      declaration syntax;
      syntax.kind = member->kind();
      syntax.name = name.text;
      syntax.span = name.span;
      group = memory.array<entity>(1).data();
      group->syntax = memory.make(syntax);
      group->owner = &top_level;
      group->ordinal = static_cast<std::uint32_t>(groups.size());
      groups.emplace_back(group, std::vector<entity*>());
    } else if (group->ordinal >= groups.size() || groups[group->ordinal].first != group) {
      fail(name.span, fmt::format("there is already {} named `{}`", a_noun_for(member->kind()), name.text),
           "`colour of` takes a new name, which then stands for all its colours");
    }
    groups[group->ordinal].second.push_back(member);
  }
  for (const auto& [group, members] : groups) {
    group->members = memory.copy(members);
    top_level.groups.push_back(group);
  }
}

void checker::declare_value(scope& owner, const declaration& syntax, type_id type) {
  node* value = nodes.make(operation::constant, type, syntax.span, {}, owner.value_words);
  if (!owner.values.try_emplace(syntax.name, value).second)
    fail(syntax.span, fmt::format("there is already a parameter named `{}`", syntax.name));
  owner.value_words += value->width;
}

scope& checker::instantiate(module_family& module, const std::vector<type_id>& signature, source_span use) {
  scope*& known = module.signatures[signature];
  if (known != nullptr)
    return *known;
  if (max_signatures.is_passed_by(module.signatures.size()))
    fail(use, max_signatures, "`{1}` is used with more than {0} choices of types", module.syntax->name);
  scope& made = scopes_.emplace_back();
  known = &made;
  auto type = signature.begin();
  for (const declaration* formal : module.syntax->parameters)
    if (formal->kind == declaration_kind::place)
      declare_entity(made, *formal, true);
    else
      declare_value(made, *formal, *type++);
  declare_entities(made, module.syntax->body);

  for (const declaration* d : module.syntax->body) {
    if (d->kind != declaration_kind::parameter)
      continue;
    if (d->value == nullptr)
      fail(d->span, fmt::format("the parameter `{}` has no value", d->name));
    std::uint32_t value_words = made.value_words;
    const auto declared = d->type != nullptr ? std::optional(types.resolve(*d->type)) : std::nullopt;
    node* value = expression_checker(*this, made, value_words).constant(*d->value, declared, "a parameter");
    made.derived.push_back(value);
    declare_value(made, *d, value->type);
  }
  return made;
}

const scope& checker::module_of(entity& instance) {
  const phrase& call = *instance.syntax->value;
  if (instance.instance != nullptr && instance.instance->module == nullptr)
    fail(instance.syntax->span, fmt::format("the instance `{}` is defined by itself", instance.syntax->name));
  if (instance.instance != nullptr)
    return *instance.instance->module;
  if (call.kind != phrase_kind::call && call.kind != phrase_kind::name)
    fail(call.span, "expected a module and its arguments", "as in `Cell(size = 2)`");
  const auto module = modules_.find(call.text);
  if (module == modules_.end()) {
    suggestion nearest(call.text);
    nearest.consider_keys(modules_);
    fail(head_of(call), fmt::format("no module named `{}`", call.text), nearest.hint());
  }

  instance.instance = memory.array<checked_instance>(1).data();
  expression_checker names(*this, instance);
  const declaration& syntax = *module->second.syntax;
  const auto arguments = arguments_for(syntax, call);
  std::vector<node*> values;
  std::vector<type_id> signature;
  for (std::size_t position = 0; position < arguments.size(); ++position) {
    const declaration& formal = *syntax.parameters[position];
    if (formal.kind == declaration_kind::place)
      continue;
    const auto declared = formal.type != nullptr ? std::optional(types.resolve(*formal.type)) : std::nullopt;
    values.push_back(names.constant(*arguments[position], declared, "a module's argument"));
    signature.push_back(values.back()->type);
  }
  instance.instance->values = memory.copy(values);
  instance.instance->module = &instantiate(module->second, signature, call.span);
  return *instance.instance->module;
}

/// A module without instances is checked too, if it states the types of its parameters.
void checker::check_unused_modules() {
  for (auto& [name, module] : modules_) {
    std::vector<type_id> signature;
    bool is_typed = true;
    for (const declaration* formal : module.syntax->parameters) {
      if (formal->kind == declaration_kind::parameter && formal->type != nullptr)
        signature.push_back(types.resolve(*formal->type));
      is_typed = is_typed && (formal->kind == declaration_kind::place || formal->type != nullptr);
    }
    if (is_typed && module.signatures.empty())
      instantiate(module, signature, module.syntax->span);
  }
}

const checked_transition& checker::transition_of(entity& transition) {
  if (transition.transition == nullptr)
    check_transition(*this, transition);
  return *transition.transition;
}

void checker::check_entity(entity& subject) {
  if (subject.kind() == declaration_kind::transition) {
    transition_of(subject);
  } else if (subject.kind() == declaration_kind::instance) {
    module_of(subject);
    check_instance_places(*this, subject, *modules_.at(subject.syntax->value->text).syntax);
  } else if (subject.kind() == declaration_kind::measure) {
    check_measure(*this, subject);
  } else if (!subject.is_parameter) {
    check_place(*this, subject);
  }
}

} // namespace tokenwarp::language
