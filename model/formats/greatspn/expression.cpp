#include "model/formats/greatspn/expression.hpp"

#include "model/formats/formula.hpp"
#include "model/formats/names.hpp"
#include "model/formats/scanner.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

namespace tokenwarp::formats::greatspn {
namespace {

using unfold::expression;
using unfold::operation;

struct old_spelling {
  std::string_view legacy;
  std::string_view modern;
};

constexpr auto legacy_functions = std::to_array<old_spelling>({{"d", "Subclass"},
                                                               {"Z", "Subclass"},
                                                               {"sqrt", "Sqrt"},
                                                               {"pow", "Pow"},
                                                               {"min", "Min"},
                                                               {"max", "Max"},
                                                               {"fact", "Factorial"},
                                                               {"comb", "Binomial"}});

constexpr auto comparison_signs = std::to_array<old_spelling>({{"<>", "!="},
                                                               {"/=", "!="},
                                                               {"<=", "<="},
                                                               {">=", ">="},
                                                               {"==", "=="},
                                                               {"!=", "!="},
                                                               {"=", "=="},
                                                               {"<", "<"},
                                                               {">", ">"}});

bool is_distribution(std::string_view word) {
  constexpr auto known = std::to_array<std::string_view>(
      {"I", "Uniform", "R", "Triangular", "Erlang", "TruncatedExp", "Pareto"});
  return std::ranges::count(known, word) != 0;
}

/// Where a number is wanted, the marking of a coloured place is the number of all its tokens.
expression counted(expression tokens) {
  return tokens.is_number() ? std::move(tokens) : make(operation::cardinality, "", std::move(tokens));
}

/// One function per level of precedence, loosest first.
class expression_parser {
public:
  expression_parser(std::string_view text, name_scope& scope)
      : in_(text), scope_(scope), is_legacy_(scope.is_legacy()) {}

  expression whole_text() { return ended(equivalence()); }

  expression whole_multiset(const unfold::domain& colours) {
    wanted_ = &colours;
    expression tokens = ended(multiset());
    unfold::fit(tokens, colours);
    return tokens;
  }

  expression distribution() {
    if (in_.sees("FN:"))
      throw formula_error("hand-written code is not supported");
    expression mixture = make(operation::function, "+");
    do {
      mixture.add(mixture_weight());
      const std::string_view word = in_.word();
      if (!is_distribution(word) || !in_.accept("["))
        refuse_density();
      mixture.add(applied(word, "]"));
      if (mixture.operands.back().operands.size() != (word == "I" ? 1U : 2U))
        throw formula_error(
            fmt::format("{} takes {}", shown(word), word == "I" ? "one argument" : "two arguments"));
    } while (in_.accept("+"));
    if (!in_.at_end())
      refuse_density();
    return mixture;
  }

private:
  /// The factors before a distribution, each with its `*`.
  expression mixture_weight() {
    expression weight = unfold::constant(1);
    for (scanner ahead = in_; !(is_distribution(ahead.word()) && ahead.sees("[")); ahead = in_) {
      try {
        weight = chained(operation::arithmetic, std::move(weight), "*", factor());
        while (in_.accept("/"))
          weight = chained(operation::arithmetic, std::move(weight), "/", factor());
        in_.expect("*");
      } catch (const formula_error&) {
        refuse_density();
      }
    }
    return weight;
  }

  expression ended(expression read) {
    in_.expect_end();
    return read;
  }

  expression closed(expression read, std::string_view bracket) {
    in_.expect(bracket);
    return read;
  }

  expression equivalence() {
    expression left = implication();
    while (in_.accept("<->"))
      left = make(operation::comparison, "==", std::move(left), implication());
    return left;
  }

  expression implication() {
    expression left = disjunction();
    while (in_.accept("->"))
      left = make(operation::any_of, "", make(operation::negation, "", std::move(left)), disjunction());
    return left;
  }

  expression disjunction() {
    expression left = conjunction();
    while (in_.accept("||") || (is_legacy_ && (in_.accept_word("or") || in_.accept_word("o"))))
      left = chained(operation::any_of, std::move(left), "", conjunction());
    return left;
  }

  expression conjunction() {
    expression left = negation();
    while (in_.accept("&&") || (is_legacy_ && (in_.accept_word("and") || in_.accept("&"))))
      left = chained(operation::all_of, std::move(left), "", negation());
    return left;
  }

  expression negation() {
    if (!(is_legacy_ ? in_.accept("~") || in_.accept_word("not") : in_.accept("!")))
      return comparison();
    const scanner::nesting level;
    return make(operation::negation, "", negation());
  }

  expression comparison() {
    expression left = sum();
    if (in_.sees("<->"))
      return left;
    for (const auto& [sign, op] : comparison_signs)
      if ((is_legacy_ || sign == op) && in_.accept(sign))
        return compared(std::move(left), op, sum());
    const bool is_inside = in_.accept_word("in");
    if (!is_inside && !in_.accept("!in"))
      return left;
    expression set = colour();
    if (set.does == operation::everything)
      return foreign_value(is_inside ? "True" : "False", is_inside ? 1 : 0);
    return compared(std::move(left), is_inside ? "==" : "!=", std::move(set));
  }

  expression sum() {
    return read_arithmetic(
        in_, [this] { return factor(); },
        [](expression& left, std::string_view op, expression right) {
          left = chained(operation::arithmetic, std::move(left), op, std::move(right));
        });
  }

  expression factor() {
    const scanner::nesting level;
    if (in_.accept("-"))
      return make(operation::function, "-", factor());
    if (in_.accept("#"))
      return counted(scope_.marking_of(name("the name of a place")));
    if (in_.sees("<"))
      throw formula_error("a number is needed here, not coloured tokens");
    if (is_legacy_ && in_.accept("|"))
      return class_size();
    if (const std::string_view digits = in_.number(); !digits.empty()) {
      const std::optional<std::int64_t> whole = parse_whole(digits);
      return whole ? unfold::constant(*whole) : foreign_value(digits);
    }
    return colour();
  }

  /// A name or bracket, with the steps to other colours that go with it.
  expression colour() {
    const scanner::nesting level;
    if (is_legacy_ && in_.accept("!"))
      return shifted(colour(), 1);
    if (is_legacy_ && in_.accept("^")) {
      const std::int64_t steps = parse_whole(in_.number()).value_or(1);
      return shifted(colour(), -(steps % 1'000'000'000));
    }
    expression value = in_.accept("(")   ? closed(equivalence(), ")")
                       : in_.accept("@") ? component()
                                         : named(name("a value"));
    while (!value.is_number() && (in_.sees("++") || in_.sees("--")))
      value = shifted(std::move(value), in_.accept("++") || !in_.accept("--") ? 1 : -1);
    return value;
  }

  std::string_view name(std::string_view wanted) {
    const std::string_view word = in_.word();
    if (word.empty())
      in_.fail(wanted);
    return word;
  }

  expression named(std::string_view word) {
    if (word == "True" || word == "False")
      return foreign_value(word, word == "True" ? 1 : 0);
    if (word == "when" || (is_legacy_ && word == "ever"))
      return when_ever(word);
    if (word == "All" || (is_legacy_ && word == "S" && wanted_ != nullptr)) {
      const std::string_view subclass = is_legacy_ ? in_.word() : "";
      return subclass.empty() ? leaf(operation::everything, unfold::domain{nullptr})
                              : scope_.value_of(subclass);
    }
    if (is_legacy_ && in_.accept("(")) {
      if (word == "inv")
        return make(operation::arithmetic, "/", foreign_value("1.0"), closed(sum(), ")"));
      const auto* known = std::ranges::find(legacy_functions, word, &old_spelling::legacy);
      return function(known != legacy_functions.end() ? known->modern : word, ")");
    }
    if (!scope_.is_constant(word) && in_.accept("["))
      return function(word, "]");
    return scope_.value_of(is_legacy_ && word.starts_with('_') && !scope_.is_constant(word) ? word.substr(1)
                                                                                            : word);
  }

  /// After the opening bracket.
  expression function(std::string_view word, std::string_view bracket) {
    if (word.starts_with("From") || word == "Call" || word == "FBA")
      throw formula_error(
          fmt::format("{} needs outside files or code, which are not supported", shown(word)));
    if (word == "CN")
      return ordinal_of(closed(colour(), bracket));
    if (word == "Subclass") {
      expression member = closed(colour(), bracket);
      if (member.colours.size() != 1 || member.colours[0] == nullptr ||
          member.colours[0]->subclasses == nullptr)
        throw formula_error("only a colour has a subclass");
      const unfold::colour_class& subclasses = *member.colours[0]->subclasses;
      return part_of(std::move(member), subclasses);
    }
    if (word != "Card")
      return applied(word, bracket);
    const unfold::domain* outer = std::exchange(wanted_, nullptr);
    expression tokens = closed(multiset(), bracket);
    wanted_ = outer;
    unfold::fit(tokens, own_domain(tokens));
    return counted(std::move(tokens));
  }

  expression applied(std::string_view word, std::string_view bracket) {
    expression made = make(operation::function, word);
    do
      made.add(equivalence());
    while (in_.accept(","));
    return closed(std::move(made), bracket);
  }

  /// `when C: A; ever B;`. The older syntax has any number of `when`s, and may bracket their conditions.
  expression when_ever(std::string_view word) {
    const scanner::nesting level;
    if (word == "ever") {
      in_.accept(":");
      return closed(equivalence(), ";");
    }
    if (word != "when")
      in_.fail("`ever`");
    expression test = closed(in_.accept("[") ? closed(equivalence(), "]") : equivalence(), ":");
    expression then = closed(equivalence(), ";");
    return make(operation::function, "If", std::move(test), std::move(then), when_ever(in_.word()));
  }

  /// `|CLASS|` or `|CLASS.SUBCLASS|`, after the first bar.
  expression class_size() {
    expression set = scope_.value_of(name("a colour class"));
    const unfold::domain whole = set.colours;
    if (in_.accept("."))
      set = scope_.value_of(name("a subclass"));
    unfold::fit(set, whole);
    return closed(counted(std::move(set)), "|");
  }

  /// `@`, `@[1]`, `@CLASS` or `@CLASS[1]`: a part of the token that a filter looks at.
  expression component() {
    const std::string_view owner = in_.word();
    std::int64_t skipped = 0;
    if (in_.accept("[")) {
      skipped = parse_whole(in_.number()).value_or(-1);
      in_.expect("]");
    }
    if (filtered_ == nullptr)
      throw formula_error("`@` has a meaning only in the condition after a tuple");
    for (std::size_t i = 0; i < filtered_->size(); ++i)
      if ((owner.empty() || (*filtered_)[i]->name == owner) && skipped-- == 0)
        return leaf(operation::component, unfold::domain{(*filtered_)[i]}, static_cast<std::int64_t>(i));
    throw formula_error(fmt::format("{} has no such part for `@`", describe(*filtered_)));
  }

  expression multiset() {
    const scanner::nesting level;
    expression left = multiple();
    for (std::string_view op = in_.sign("+-"); !op.empty(); op = in_.sign("+-"))
      left = chained(operation::sum, std::move(left), op, multiple());
    return left;
  }

  static bool follows_a_factor(scanner ahead) {
    return ahead.sees("<") || ahead.sees("[") || ahead.sees("*") || ahead.sees("/") || ahead.accept_word("S");
  }

  /// `FACTOR [CONDITION] <TUPLE> [FILTER]`, of which only the tuple is needed, or a multiset by another name.
  expression multiple() {
    if (in_.sees("(") && !follows_a_factor(in_.after_brackets()) && in_.accept("("))
      return closed(multiset(), ")");
    scanner ahead = in_;
    const bool is_marking = ahead.accept("#");
    const std::string_view word = ahead.word();
    if (scope_.is_multiset(word) && !follows_a_factor(ahead)) {
      in_ = ahead;
      return is_marking ? scope_.marking_of(word) : scope_.value_of(word);
    }
    std::optional<expression> times;
    if (!in_.sees("<") && !in_.sees("[") && !(is_legacy_ && word == "S" && !is_marking))
      times = sum();
    if (in_.accept("["))
      times = make(operation::function, "If", closed(equivalence(), "]"),
                   std::move(times).value_or(unfold::constant(1)), unfold::constant(0));
    expression tokens = is_legacy_ && wanted_ != nullptr && in_.accept_word("S")
                            ? leaf(operation::everything, *wanted_)
                            : filtered_tuple();
    return times ? scaled(*std::move(times), std::move(tokens)) : std::move(tokens);
  }

  expression filtered_tuple() {
    in_.expect("<");
    std::vector<expression> parts;
    do
      parts.push_back(tuple_part());
    while (in_.accept(","));
    expression tuple = closed(tuple_of(std::move(parts)), ">");
    unfold::domain colours = wanted_ != nullptr ? *wanted_ : own_domain(tuple);
    for (const unfold::colour_class*& each : colours)
      each = each->base != nullptr ? each->base : each;
    unfold::fit(tuple, colours);
    if (!in_.accept("["))
      return tuple;
    const unfold::domain* outer = std::exchange(filtered_, &colours);
    expression kept = make(operation::filtered, "", std::move(tuple), closed(equivalence(), "]"));
    filtered_ = outer;
    kept.colours = std::move(colours);
    return kept;
  }

  /// The editor joins sets here, where the older solvers add multisets.
  expression tuple_part() {
    const auto operand = [this] {
      const std::optional<std::int64_t> times = parse_whole(in_.number());
      expression set = colour();
      if (set.is_number() || set.colours.size() != 1)
        throw formula_error("each part of a tuple must be a colour or a set of colours");
      return times ? scaled(unfold::constant(*times), std::move(set)) : std::move(set);
    };
    expression left = operand();
    for (std::string_view op = in_.sign("+-"); !op.empty(); op = in_.sign("+-")) {
      left = chained(operation::sum, std::move(left), op, operand());
      left.value = is_legacy_ ? 0 : 1;
    }
    return left;
  }

  scanner in_;
  name_scope& scope_;
  bool is_legacy_;
  /// The domain of the multiset that is being read, if the context tells it.
  const unfold::domain* wanted_ = nullptr;
  const unfold::domain* filtered_ = nullptr;
};

} // namespace

void refuse_density() {
  throw formula_error(
      "a delay given as a density is not supported; use one of I[delay], Uniform[a,b], "
      "Triangular[a,b], Erlang[rate,stages], TruncatedExp[rate,limit], Pareto[scale,shape], or a "
      "sum of those with weights that add up to 1");
}

unfold::expression foreign_value(std::string_view text, std::optional<std::int64_t> whole) {
  unfold::expression made = make(unfold::operation::foreign, text);
  made.is_known = whole.has_value();
  made.value = whole.value_or(0);
  return made;
}

unfold::expression parse_expression(std::string_view text, name_scope& scope) {
  return expression_parser(text, scope).whole_text();
}

unfold::expression parse_multiset(std::string_view text, const unfold::domain& colours, name_scope& scope) {
  return expression_parser(text, scope).whole_multiset(colours);
}

unfold::expression parse_distribution(std::string_view text, name_scope& scope) {
  return expression_parser(text, scope).distribution();
}

} // namespace tokenwarp::formats::greatspn
