#include "model/formats/greatspn/measures.hpp"

#include "model/formats/decode.hpp"

#include <cmath>
#include <unordered_set>

namespace tokenwarp::formats::greatspn {
namespace {

/// Arithmetic on `P{CONDITION}`, `E{NUMBER}`, `E{NUMBER / CONDITION}` and `X{TRANSITION}`.
class measure_parser {
public:
  measure_parser(std::string_view text, declarations& names) : in_(text), names_(names) {}

  formula whole_text() {
    formula result = sum();
    in_.expect_end();
    return result;
  }

private:
  formula sum() {
    return read_arithmetic(
        in_, [this] { return product(); },
        [](formula& left, std::string_view op, const formula& right) {
          left = infix(std::move(left), op, right);
        });
  }

  /// A coefficient needs no `*`.
  formula product() {
    formula result = factor();
    while (in_.sees("(") || !scanner(in_).word().empty())
      result = infix(std::move(result), "*", factor());
    return result;
  }

  formula factor() {
    const scanner::nesting level;
    if (in_.accept("(")) {
      formula inner = sum();
      in_.expect(")");
      return inner;
    }
    if (const std::string_view digits = in_.number(); !digits.empty())
      return real_number(digits);
    const std::string_view word = in_.word();
    if (word.empty())
      in_.fail("a measure");
    if (!in_.accept("{"))
      return names_.translate().real(names_.value_of(word));
    const std::string_view content = in_.until_one_of("}");
    in_.expect("}");
    const std::string letter = lower_case(word);
    if (letter == "p")
      return probability(content);
    if (letter == "e")
      return expectation(content);
    if (letter != "x" || content.find('/') != std::string_view::npos)
      throw formula_error("only P{..}, E{..} and X{transition} are read");
    return call("throughput", {{"", parameter_value(names_.transition_name(content), NAN)}}, NAN);
  }

  formula test(std::string_view text) { return names_.translate().condition(parse_expression(text, names_)); }
  formula number(std::string_view text) { return names_.translate().real(parse_expression(text, names_)); }
  formula probability(std::string_view text) { return call("probability", {{"", test(text)}}, NAN); }

  /// A `/` divides, unless a condition follows it; then the mean is over the time for which that holds.
  formula expectation(std::string_view text) {
    int open = 0;
    for (std::size_t at = 0; at < text.size(); ++at) {
      open += text[at] == '(' || text[at] == '[' ? 1 : 0;
      open -= text[at] == ')' || text[at] == ']' ? 1 : 0;
      if (text[at] != '/' || open != 0)
        continue;
      const std::string_view rest = text.substr(at + 1);
      const unfold::operation does = parse_expression(rest, names_).does;
      if (does < unfold::operation::comparison || does > unfold::operation::negation)
        break;
      const formula share = choice(test(rest), number(text.substr(0, at)), real_number(0));
      return infix(call("mean", {{"", share}}, NAN), "/", probability(rest));
    }
    return call("mean", {{"", number(text)}}, NAN);
  }

  scanner in_;
  declarations& names_;
};

} // namespace

void add_measures(const page& drawn, declarations& names, net_description& out) {
  std::unordered_set<std::string> seen;
  std::vector<name_request> requests;
  for (const page::measure& each : drawn.measures) {
    // Several pages of measures often ask for the same.
    if (!seen.insert(fmt::format("{}\n{}", each.name, each.text)).second)
      continue;
    try {
      out.measures.push_back({{}, measure_parser(each.text, names).whole_text(), each.where.line});
      requests.push_back({each.name, each.text});
    } catch (const formula_error& error) {
      out.notes.push_back(fmt::format("{}the measure {} is left out: {}; --measure adds one",
                                      each.where.prefix, shown(each.text), error.what()));
    }
  }
  std::vector<std::string> chosen = distinct_names(requests);
  for (std::size_t i = 0; i < chosen.size(); ++i)
    out.measures[i].name = std::move(chosen[i]);
}

} // namespace tokenwarp::formats::greatspn
