#include "model/expr/distributions.hpp"
#include "model/language/expression_checker.hpp"
#include "model/language/habits.hpp"
#include "model/language/limits.hpp"
#include "model/language/model_files.hpp"

#include <fmt/core.h>

namespace tokenwarp::language {
namespace {

using expr::distribution;

struct built_in {
  std::string_view name;
  operation op;
};

constexpr std::array<built_in, 11> built_ins{{{"min", operation::minimum},
                                              {"max", operation::maximum},
                                              {"pow", operation::power},
                                              {"abs", operation::absolute},
                                              {"floor", operation::floor},
                                              {"ceil", operation::ceiling},
                                              {"round", operation::round},
                                              {"sqrt", operation::square_root},
                                              {"exp", operation::exponential},
                                              {"log", operation::logarithm},
                                              {"length", operation::length}}};

struct distribution_form {
  std::string_view name;
  distribution kind;
  std::array<std::string_view, 3> parameters;
  /// Tools disagree on what bare numbers mean for these.
  bool needs_names;

  [[nodiscard]] std::size_t arity() const { return std::ranges::find(parameters, "") - parameters.begin(); }
};

constexpr std::array<distribution_form, 14> distribution_forms{{
    {"exponential", distribution::exponential_rate, {"rate"}, true},
    {"exponential", distribution::exponential_mean, {"mean"}, true},
    {"uniform", distribution::uniform, {"min", "max"}, false},
    {"triangular", distribution::triangular, {"min", "mode", "max"}, false},
    {"erlang", distribution::erlang, {"k", "mean"}, true},
    {"gamma", distribution::gamma, {"shape", "scale"}, true},
    {"normal", distribution::normal, {"mean", "sd"}, true},
    {"lognormal", distribution::lognormal, {"mean", "sd"}, true},
    {"weibull", distribution::weibull, {"shape", "scale"}, true},
    {"pareto", distribution::pareto, {"shape", "scale"}, true},
    {"beta", distribution::beta, {"alpha", "beta"}, true},
    {"poisson", distribution::poisson, {"mean"}, false},
    {"bernoulli", distribution::bernoulli, {"p"}, false},
    {"integer", distribution::integer, {"min", "max"}, false},
}};

constexpr std::array<std::string_view, 8> measure_names{"mean",    "probability", "throughput", "count",
                                                        "observe", "at_end",      "ever",       "first"};

/// The arguments in the form's order; none if they do not suit it.
std::vector<const phrase*> arrange(const phrase& call, const distribution_form& form) {
  if (call.parts.size() != form.arity())
    return {};
  std::vector<const phrase*> arranged(form.arity());
  for (std::size_t given = 0; given < arranged.size(); ++given) {
    const bool is_named = call[given].kind == phrase_kind::labelled;
    const std::size_t position =
        is_named ? std::ranges::find(form.parameters, call[given].text) - form.parameters.begin() : given;
    if ((form.needs_names && !is_named) || position >= arranged.size() || arranged[position] != nullptr)
      return {};
    arranged[position] = is_named ? &call[given][0] : &call[given];
  }
  return arranged;
}

std::string usage_of(std::string_view name) {
  std::string usage;
  for (const distribution_form& form : distribution_forms) {
    if (form.name != name)
      continue;
    usage += fmt::format("{} `{}(", usage.empty() ? "write" : " or", name);
    for (std::size_t position = 0; position < form.arity(); ++position)
      usage += fmt::format("{}{}{}", position == 0 ? "" : ", ", form.parameters[position],
                           form.needs_names ? " = ..." : "");
    usage += ")`";
  }
  return usage;
}

/// Such an argument is written wherever an inline function uses it.
bool is_cheap(const node& argument) {
  if (argument.is_constant())
    return argument.size <= 1000;
  return argument.size <= 16 && !argument.has(trait::draws | trait::repeats);
}

} // namespace

void expect_arguments(const phrase& call, std::size_t count) {
  if (call.parts.size() != count)
    fail(call.span, fmt::format("`{}` takes {} argument{}, not {}", call.text, count, count == 1 ? "" : "s",
                                call.parts.size()));
}

void expect_range(const phrase& written) {
  if (written.kind != phrase_kind::chain || written[1].joined_by != operation::less ||
      written[0].kind != phrase_kind::name)
    fail(written.span, "expected an index and its bound", "as in `sum(i < 10, #queue[i])`");
}

node* expression_checker::call(const phrase& written, hint wanted) {
  const std::string_view callee = written.text;
  if (const auto made = model.types.constructors().find(callee); made != model.types.constructors().end())
    return construct(written, made->second);
  if (function_table::family* function = model.functions.find(callee))
    return call_function(written, *function, wanted);
  if (std::ranges::find(built_ins, callee, &built_in::name) != built_ins.end())
    return mathematics(written);
  if (std::ranges::find(distribution_forms, callee, &distribution_form::name) != distribution_forms.end())
    return distribution(written);
  if (callee == "sum")
    return sum(written, 0);
  if (callee == "choose")
    return choose(written, wanted);
  if (callee == "truncated")
    return truncated(written);
  if (callee == "empirical")
    return empirical(written);
  unknown_function(written);
}

void expression_checker::unknown_function(const phrase& written) const {
  if (std::ranges::find(measure_names, written.text) != measure_names.end())
    fail(head_of(written), fmt::format("`{}` is a measure", written.text),
         "it can only be combined with others by `+ - * /`, in a `measure`");
  suggestion nearest(written.text);
  nearest.consider_keys(model.functions.families());
  nearest.consider_keys(model.types.constructors());
  for (const built_in& known : built_ins)
    nearest.consider(known.name);
  for (const distribution_form& known : distribution_forms)
    nearest.consider(known.name);
  for (const std::string_view known : measure_names)
    nearest.consider(known);
  for (const std::string_view known : {"sum", "choose", "truncated", "empirical"})
    nearest.consider(known);
  fail(head_of(written), fmt::format("no function named `{}`", written.text),
       advice_on(wanted_word::function, written.text, nearest.hint()));
}

node* expression_checker::construct(const phrase& written, constructor made) {
  const type_layout& type = model.types[made.type];
  const type_layout& arguments = model.types[type.members[made.tag].type];
  expect_arguments(written, arguments.members.size());
  if (arguments.members.empty()) {
    std::vector<word> words(type.width);
    words[0] = made.tag;
    return model.nodes.literal(made.type, written.span, words);
  }

  std::vector<node*> parts{model.nodes.literal(int_type, written.span, made.tag)};
  for (const type_member& argument : arguments.members)
    parts.push_back(check_as(written[parts.size() - 1], argument.type));
  if (type.boxed)
    return model.nodes.make(operation::term, made.type, written.span,
                            {model.nodes.make(operation::compose, nothing_type, written.span, parts)});
  if (const std::vector<word> padding(type.width - 1 - arguments.width); !padding.empty())
    parts.push_back(model.nodes.literal(nothing_type, written.span, padding));
  return model.nodes.make(operation::compose, made.type, written.span, parts);
}

node* expression_checker::call_function(const phrase& written, function_table::family& function,
                                        hint wanted) {
  const declaration& first = *function.equations.front();
  expect_arguments(written, first.patterns.size());
  std::vector<node*> arguments;
  for (const phrase* argument : written.parts)
    arguments.push_back(check(*argument));
  if (!model.functions.is_inline(function))
    return model.functions.call(function, arguments, written.span);
  return expand(first, arguments, wanted);
}

node* expression_checker::expand(const declaration& equation, std::span<node* const> arguments, hint wanted) {
  expression_checker inside(model, model.top(), value_words_, access_);
  std::vector<checked_let> bound;
  for (std::size_t position = 0; position < arguments.size(); ++position) {
    node* argument = arguments[position];
    if (!is_cheap(*argument)) {
      bound.push_back({model.new_variable(argument->type, argument->span), argument});
      argument = bound.back().variable;
    }
    inside.bind(equation.patterns[position]->text, argument);
  }
  node* body = inside.check(*equation.value, wanted);
  for (; !bound.empty(); bound.pop_back())
    body = model.nodes.make(operation::bind, body->type, body->span, {bound.back().value, body},
                            bound.back().variable->index);
  return body;
}

node* expression_checker::mathematics(const phrase& written) {
  const operation op = std::ranges::find(built_ins, written.text, &built_in::name)->op;
  if (op == operation::minimum || op == operation::maximum || op == operation::power) {
    if (op == operation::power || written.parts.size() < 2)
      expect_arguments(written, 2);
    node* result = number(written[0]);
    for (const phrase* argument : written.parts.subspan(1))
      result = combine(op, result, number(*argument), written.span);
    return result;
  }
  expect_arguments(written, 1);
  if (op == operation::length) {
    node* whole = check(written[0]);
    if (model.types[whole->type].kind != type_kind::list)
      mismatch(*whole, "a list");
    return model.nodes.make(op, int_type, written.span, {whole});
  }
  node* argument = number(written[0]);
  if (op == operation::absolute)
    return model.nodes.make(op, argument->type, written.span, {argument});
  if (op == operation::floor || op == operation::ceiling || op == operation::round)
    return argument->type == int_type ? argument : model.nodes.make(op, int_type, written.span, {argument});
  return model.nodes.make(op, real_type, written.span, {convert(argument, real_type)});
}

/// The sum over the indices from the argument at `position` on.
node* expression_checker::sum(const phrase& written, std::size_t position) {
  const nesting_guard guard(model.depth, max_check_depth, written.span);
  if (position > 0 && position + 1 == written.parts.size())
    return number(written[position]);
  const phrase* range = written.parts.size() < 2 ? &written : written.parts[position];
  expect_range(*range);

  // The places in a term must be known at load, so a sum over places is spelt out.
  const bool is_unrolled = std::ranges::any_of(written.parts.subspan(position + 1), [&](const phrase* part) {
    return model.functions.reads_marking(*part);
  });
  node* bound = is_unrolled ? constant((*range)[1], int_type, "the bound of a sum over places")
                            : check_as((*range)[1], int_type);
  node* index = is_unrolled ? model.nodes.make(operation::constant, int_type, range->span, {}, value_words_++)
                            : model.new_variable(int_type, range->span);
  bind((*range)[0].text, index);
  node* term = sum(written, position + 1);
  names.pop_back();
  return model.nodes.make(is_unrolled ? operation::unrolled_sum : operation::loop_sum, term->type,
                          written.span, {bound, term}, index->index);
}

node* expression_checker::distribution(const phrase& written) {
  for (const distribution_form& form : distribution_forms) {
    const auto arranged = form.name == written.text ? arrange(written, form) : std::vector<const phrase*>();
    if (arranged.empty())
      continue;
    std::vector<node*> parameters;
    for (const phrase* argument : arranged) {
      const bool is_whole = form.kind == distribution::integer || form.parameters[parameters.size()] == "k";
      parameters.push_back(check_as(*argument, is_whole ? int_type : real_type));
    }
    const type_id whole_or_real = expr::is_whole(form.kind) ? int_type : real_type;
    return model.nodes.make(operation::draw, form.kind == distribution::bernoulli ? bool_type : whole_or_real,
                            written.span, parameters, static_cast<std::uint32_t>(form.kind));
  }
  if (written.text == "exponential" && written.parts.size() == 1 && written[0].kind != phrase_kind::labelled)
    fail(written[0].span, "is this the rate or the mean of `exponential`?", usage_of(written.text));
  fail(written.span, fmt::format("these are not the arguments of `{}`", written.text),
       usage_of(written.text));
}

node* expression_checker::truncated(const phrase& written) {
  if (written.parts.size() != 2 && written.parts.size() != 3)
    fail(written.span, "these are not the arguments of `truncated`",
         "write `truncated(DRAW, min)` or `truncated(DRAW, min, max)`");
  std::vector<node*> operands;
  for (const phrase* argument : written.parts)
    operands.push_back(number(*argument));
  const type_id type = common_type(operands, {});
  for (node*& operand : operands)
    operand = convert(operand, type);
  return model.nodes.make(operation::truncated, type, written.span, operands);
}

node* expression_checker::empirical(const phrase& written) {
  if (written.parts.empty())
    fail(written.span, "`empirical` needs values to draw from",
         R"(write `empirical("file.csv", "column")` or `empirical(1.5, 2, 4)`)");
  std::vector<node*> arguments;
  for (const phrase* argument : written.parts) {
    arguments.push_back(constant(*argument, {}, "an argument of `empirical`"));
    if (arguments.back()->has(trait::reads_constants))
      fail(argument->span, "an argument of `empirical` cannot depend on an index or a module's parameter",
           "choose between several with `if`");
  }
  std::vector<word> table(1);
  if (arguments[0]->type == string_type) {
    if (arguments.size() > 2)
      expect_arguments(written, 2);
    const std::string column = arguments.size() > 1 ? model.text_of(*convert(arguments[1], string_type)) : "";
    for (const double value : model.files.samples(model.text_of(*arguments[0]), column, written[0].span))
      table.push_back(expr::from_real(value));
  } else {
    for (node* argument : arguments)
      table.push_back(model.constants.evaluate(*convert(argument, real_type))[0]);
  }
  table[0] = table.size() - 1;
  node* made = model.nodes.make(operation::draw, real_type, written.span, {},
                                static_cast<std::uint32_t>(distribution::empirical));
  made->words = model.memory.copy(table).data();
  return made;
}

node* expression_checker::choose(const phrase& written, hint wanted) {
  const auto is_weighted = [](const phrase* argument) { return argument->kind == phrase_kind::weighted; };
  if (written.parts.empty() || !std::ranges::all_of(written.parts, is_weighted))
    fail(written.span, "`choose` takes values with weights", "as in `choose(1: 0.7, 2: 0.3)`");
  std::vector<node*> values;
  std::vector<node*> weights;
  for (const phrase* argument : written.parts) {
    values.push_back(check((*argument)[0], wanted));
    weights.push_back(check_as((*argument)[1], real_type));
  }
  const type_id type = common_type(values, wanted);
  for (node*& value : values)
    value = convert(value, type);
  values.insert(values.begin(), model.nodes.make(operation::draw, int_type, written.span, weights,
                                                 static_cast<std::uint32_t>(distribution::choice)));
  return model.nodes.make(operation::select, type, written.span, values);
}

} // namespace tokenwarp::language
