#include "model/formats/timenet/expression.hpp"

#include "model/formats/names.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace tokenwarp::formats::timenet {
namespace {

/// As written, and in our own spelling. Longer ones come first.
constexpr auto comparisons = std::to_array<std::pair<std::string_view, std::string_view>>({{"==", "=="},
                                                                                           {"!=", "!="},
                                                                                           {"/=", "!="},
                                                                                           {"<>", "!="},
                                                                                           {"<=", "<="},
                                                                                           {">=", ">="},
                                                                                           {"<", "<"},
                                                                                           {">", ">"},
                                                                                           {"=", "=="}});

/// A name with the page that its path leads to, such as `/Line[1].Buffer`.
struct path_name {
  const page* home = nullptr;
  std::string_view name;
  /// Without a path, the pages around are searched too.
  bool looks_outwards = true;
};

class expression_reader {
public:
  expression_reader(scanner& in, reading& state, context& at) : in_(in), state_(state), at_(at) {}

  value expression() {
    const scanner::nesting level;
    if (!state_.is_coloured && accept_word(in_, "IF"))
      return cases();
    return logic("||", "OR", "or", [&] { return logic("&&", "AND", "and", [&] { return negation(); }); });
  }

  value factor() {
    const scanner::nesting level;
    if (in_.accept("+"))
      return factor();
    if (in_.accept("!"))
      return averaged({logical_not(converted(factor(), truth_type)), truth_type});
    if (in_.accept("-")) {
      const value number = factor();
      if (number.code.is_literal && !number.average && number.type == real_type)
        return {real_number(-number.code.estimate), real_type};
      return arithmetic({whole_number(0), whole_type}, "-", number, false);
    }
    value base = primary();
    return in_.accept("^") ? arithmetic(std::move(base), "^", factor(), false) : base;
  }

private:
  [[nodiscard]] bool takes_means() const { return at_.is_measure && !state_.is_coloured; }

  [[nodiscard]] value averaged(value whole) const {
    if (takes_means() && whole.code.reads_marking)
      whole.average = average_of(whole);
    return whole;
  }

  /// `IF c: 1 IF d: 2 ELSE 3`, after the first `IF`.
  value cases() {
    const formula condition = converted(expression(), truth_type);
    in_.expect(":");
    const value then = expression();
    in_.accept(";");
    if (!accept_word(in_, "ELSE") && !in_.sees("IF"))
      in_.fail("`IF` or `ELSE`");
    in_.accept(":");
    const value otherwise = expression();
    const data_type type = then.type == otherwise.type ? then.type : real_type;
    return averaged({choice(condition, converted(then, type), converted(otherwise, type)), type});
  }

  template <class Operand>
  value logic(std::string_view symbol, std::string_view word, std::string_view op, Operand operand) {
    const auto goes_on = [&] { return in_.accept(symbol) || accept_word(in_, word); };
    value first = operand();
    if (!goes_on())
      return first;
    formula all = converted(first, truth_type);
    do
      all = infix(std::move(all), op, converted(operand(), truth_type));
    while (goes_on());
    return averaged({std::move(all), truth_type});
  }

  value negation() {
    if (accept_word(in_, "NOT")) {
      const scanner::nesting level;
      return averaged({logical_not(converted(negation(), truth_type)), truth_type});
    }
    value left = sum();
    while (true) {
      const auto* op =
          std::ranges::find_if(comparisons, [&](const auto& known) { return in_.accept(known.first); });
      if (op == comparisons.end())
        return left;
      left = averaged(comparison(left, op->second, sum()));
    }
  }

  /// The first of `symbols` that comes next; empty if none does.
  std::string_view operator_among(std::initializer_list<std::string_view> symbols) {
    for (const std::string_view symbol : symbols)
      if (!in_.sees("/=") && in_.accept(symbol))
        return symbol;
    return {};
  }

  value sum() {
    value left = product();
    for (std::string_view op; !(op = operator_among({"+", "-"})).empty();)
      left = arithmetic(std::move(left), op, product(), false);
    return left;
  }

  value product() {
    value left = factor();
    for (std::string_view op; !(op = operator_among({"*", "/", "%"})).empty();) {
      left = arithmetic(std::move(left), op, factor(), state_.is_coloured);
      if (op == "/" && left.type == whole_type)
        state_.note(fmt::format(
            "{}: as in TimeNET, `/` between two whole numbers drops the fraction; write 2.0 for 2 "
            "to keep it",
            state_.file.name()));
    }
    return left;
  }

  value primary() {
    if (in_.accept("("))
      return enclosed(")");
    if (in_.accept("#"))
      return count();
    if (in_.accept("$"))
      return state_.parameter(in_.word(), *at_.home);
    if (in_.accept("\"")) {
      value text = text_value(in_.until_one_of("\""));
      in_.expect("\"");
      return text;
    }
    if (const std::string_view digits = in_.number(); !digits.empty())
      return number(digits);
    return named();
  }

  /// In a measure, `x IF c` is the mean of `x` while `c` holds.
  value enclosed(std::string_view closer) {
    value inside = expression();
    if (takes_means() && accept_word(in_, "IF")) {
      const value condition{converted(expression(), truth_type), truth_type};
      const value gated{choice(condition.code, converted(inside, real_type), whole_number(0)), real_type};
      inside = {{}, real_type, infix(average_of(gated), "/", average_of(condition)), true};
    }
    in_.expect(closer);
    return inside;
  }

  value number(std::string_view digits) {
    if (state_.is_coloured && in_.sees(":"))
      throw formula_error("a date depends on the day on which the run starts, which the file does not hold");
    if (const auto whole = parse_whole(digits))
      return {whole_number(*whole), whole_type};
    if (const auto real = parse_real(digits))
      return {real_number(*real), real_type};
    throw formula_error(fmt::format("the number {} is too large", shown(digits)));
  }

  path_name path() {
    path_name result{at_.home, {}, !in_.accept("/")};
    while (!result.looks_outwards && result.home->parent != nullptr)
      result.home = result.home->parent;
    for (result.name = in_.word(); in_.sees("[") || in_.sees("."); result.name = in_.word()) {
      while (result.looks_outwards && result.home->parent != nullptr &&
             !result.home->subnets.contains(result.name))
        result.home = result.home->parent;
      const auto subnet = result.home->subnets.find(result.name);
      if (subnet == result.home->subnets.end())
        throw formula_error(
            fmt::format("no subnet, and no token on an input arc, is named {}", shown(result.name)));
      std::size_t index = 0;
      if (in_.accept("[")) {
        index = static_cast<std::size_t>(parse_whole(in_.number()).value_or(-1));
        in_.expect("]");
      }
      if (index >= subnet->second.size())
        throw formula_error(
            fmt::format("{} has replications 0 to {}", shown(result.name), subnet->second.size() - 1));
      in_.expect(".");
      result = {subnet->second[index], {}, false};
    }
    if (result.name.empty())
      in_.fail("a value");
    return result;
  }

  value count() {
    const path_name wanted = path();
    for (const page* home = wanted.home; home != nullptr;
         home = wanted.looks_outwards ? home->parent : nullptr) {
      for (const auto* nodes : {&home->places, &home->transitions}) {
        const auto found = nodes->find(wanted.name);
        if (found == nodes->end())
          continue;
        if (found->second == ambiguous)
          throw formula_error(fmt::format("several nodes are named {}", shown(wanted.name)));
        value result = nodes == &home->places ? tokens(found->second) : firings(found->second);
        ++state_.varying_terms;
        return result;
      }
      if (const auto found = home->definitions.find(wanted.name); found != home->definitions.end())
        return state_.definition(found->second, *home, at_);
    }
    throw formula_error(fmt::format("no place is named {}", shown(wanted.name)));
  }

  value tokens(std::uint32_t place) {
    if (!state_.is_coloured || !in_.accept("("))
      return averaged({tokens_in(state_.net.places[place].name, 1), whole_type});
    value matching = state_.filtered_count(place, *at_.home, in_);
    in_.expect(")");
    return matching;
  }

  value firings(std::uint32_t transition) {
    const std::string& name = state_.net.transitions[transition].name;
    if (!at_.is_measure)
      throw formula_error(
          fmt::format("{} is a transition, whose firings only a measure can count", shown(name)));
    if (!state_.is_coloured)
      return {{}, real_type, call("throughput", {{"", parameter_value(name, 0)}}, 0), true};
    at_.named_transitions.insert(transition);
    formula fires = whole_number(1);
    if (in_.accept("(")) {
      context binding{at_.home, &state_.tokens_of[transition]};
      fires = choice(converted(read_expression(in_, state_, binding), truth_type), fires, whole_number(0));
      // Like the marking, it differs from firing to firing.
      fires.reads_marking = true;
      in_.expect(")");
    }
    return {at_.firing == transition ? fires : whole_number(0), whole_type};
  }

  value attributes_of(value token) {
    while (in_.accept("."))
      token = field_of(token, in_.word());
    return token;
  }

  /// Empty if the word has no meaning of its own.
  std::optional<value> built_in(std::string_view word) {
    if (word == "true" || word == "false")
      return value{truth(word == "true"), truth_type};
    if (takes_means() && (word == "P" || word == "E") && in_.accept("{")) {
      value inside = enclosed("}");
      if (!inside.is_average)
        inside = {{}, real_type, average_of({converted(inside, inside.type), inside.type}), true};
      return inside;
    }
    if (!state_.is_coloured)
      return std::nullopt;
    if (word == "NULL" || word == "ObjId" || word == "fireCount")
      throw formula_error(
          fmt::format("{} is not supported: tokens and firings have no identity here", shown(word)));
    if (word != "NOW")
      return std::nullopt;
    ++state_.varying_terms;
    return value{{.code = "now", .estimate = NAN, .reads_marking = true}, real_type};
  }

  value named() {
    const scanner start = in_;
    const std::string_view word = in_.word();
    if (std::optional<value> known = built_in(word))
      return *std::move(known);
    if (const value* token = named_token(word, at_))
      return attributes_of(*token);
    const record_type* filtered = at_.filtered ? at_.filtered->type.record : nullptr;
    if (filtered != nullptr &&
        std::ranges::any_of(filtered->fields, [&](const auto& field) { return field.first == word; }))
      return attributes_of(field_of(*at_.filtered, word));
    if (at_.filtered && !word.empty() && !is_defined(word))
      return attributes_of(*at_.filtered);

    in_ = start;
    const path_name wanted = path();
    for (const page* home = wanted.home; home != nullptr;
         home = wanted.looks_outwards ? home->parent : nullptr) {
      if (const auto found = home->definitions.find(wanted.name); found != home->definitions.end())
        return state_.definition(found->second, *home, at_);
      if (const auto found = home->measures.find(wanted.name); found != home->measures.end() && takes_means())
        return {{}, real_type, average_of(state_.definition(found->second, *home, at_)), true};
    }
    throw formula_error(fmt::format("no definition{} is named {}",
                                    state_.is_coloured ? ", and no token on an input arc," : "",
                                    shown(wanted.name)));
  }

  [[nodiscard]] bool is_defined(std::string_view name) const {
    for (const page* home = at_.home; home != nullptr; home = home->parent)
      if (home->definitions.contains(name) || home->subnets.contains(name))
        return true;
    return false;
  }

  scanner& in_;
  reading& state_;
  context& at_;
};

} // namespace

bool accept_word(scanner& in, std::string_view word) {
  scanner ahead = in;
  if (ahead.word() != word)
    return false;
  in = ahead;
  return true;
}

const value* named_token(std::string_view name, context& at) {
  if (at.tokens == nullptr || !at.tokens->contains(name))
    return nullptr;
  const std::vector<value>& tokens = at.tokens->at(name);
  if (tokens.empty())
    throw formula_error(fmt::format("{} stands for too many tokens to use their values", shown(name)));
  at.rounds = std::max(at.rounds, tokens.size());
  return &tokens[std::min(at.round, tokens.size() - 1)];
}

value read_expression(scanner& in, reading& state, context& at) {
  return expression_reader(in, state, at).expression();
}

value read_factor(scanner& in, reading& state, context& at) {
  return expression_reader(in, state, at).factor();
}

field_values read_fields(scanner& in, const record_type& type, std::string_view closer, reading& state,
                         context& at) {
  const scanner::nesting level;
  field_values fields;
  while (!in.accept(closer)) {
    const std::string_view name = in.word();
    if (name.empty())
      in.fail("the name of an attribute");
    if (std::ranges::count(fields, name, &field_values::value_type::first) > 0)
      throw formula_error(fmt::format("{} is given twice", shown(name)));
    in.expect("=");
    fields.emplace_back(name, read_token(in, type.type_of(name), state, at));
    if (!in.accept(";") && !in.accept(",") && !in.sees(closer))
      in.fail(shown(closer));
  }
  return fields;
}

formula read_token(scanner& in, data_type type, reading& state, context& at) {
  if (!in.accept("{"))
    return converted(read_expression(in, state, at), type);
  if (type.record != nullptr)
    return new_record(*type.record, read_fields(in, *type.record, "}", state, at));
  if (!in.accept("}"))
    throw formula_error(fmt::format("a token of `{}` has no attributes", type.spelling()));
  return default_of(type);
}

} // namespace tokenwarp::formats::timenet
