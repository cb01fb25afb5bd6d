#include "model/formats/pnml/pipe_expression.hpp"

#include "model/formats/names.hpp"
#include "model/formats/scanner.hpp"

#include <fmt/core.h>

#include <cmath>

namespace tokenwarp::formats::pnml {
namespace {

void calculate(pipe_value& left, std::string_view op, const pipe_value& right) {
  left.value = infix(std::move(left.value), op, right.value);
  left.is_whole = left.is_whole && right.is_whole && op != "/";
}

class pipe_parser {
public:
  pipe_parser(std::string_view text, const pipe_scope& scope) : in_(text), scope_(scope) {}

  pipe_value whole_text() {
    pipe_value result = sum();
    in_.expect_end();
    return result;
  }

private:
  pipe_value sum() {
    return read_arithmetic(in_, [this] { return factor(); }, calculate);
  }

  pipe_value factor() {
    const scanner::nesting level;
    if (in_.accept("-")) {
      const pipe_value positive = factor();
      return {negated(positive.value), positive.is_whole};
    }
    if (in_.accept("("))
      return closed(sum());
    if (in_.accept("#")) {
      in_.expect("(");
      // In an inscription, where commas part the token classes, `@` stands for one.
      const std::string_view place = in_.until_one_of(",@)");
      const std::string_view token_class = in_.accept(",") || in_.accept("@") ? in_.until_one_of(")") : "";
      return closed({scope_.tokens(place, token_class), true});
    }
    if (const std::string_view digits = in_.number(); !digits.empty()) {
      const std::optional<std::int64_t> whole = parse_whole(digits);
      return {whole ? whole_number(*whole) : real_number(digits), whole.has_value()};
    }
    const std::string_view word = in_.word();
    if (word.empty())
      in_.fail("a value");
    return in_.accept("(") ? closed(function(word)) : scope_.parameter(word);
  }

  pipe_value closed(pipe_value inner) {
    in_.expect(")");
    return inner;
  }

  /// After the opening bracket.
  pipe_value function(std::string_view name) {
    if (name == "cap")
      return {scope_.capacity(in_.until_one_of(")")), true};
    if (name != "floor" && name != "ceil")
      throw formula_error(fmt::format("there is no function {}", shown(name)));
    pipe_value x = sum();
    if (x.is_whole)
      return x;
    return {name == "floor" ? call("floor", {{"", x.value}}, std::floor(x.value.estimate))
                            : call("ceil", {{"", x.value}}, std::ceil(x.value.estimate)),
            true};
  }

  scanner in_;
  const pipe_scope& scope_;
};

} // namespace

pipe_value parse_pipe_expression(std::string_view text, const pipe_scope& scope) {
  return pipe_parser(text, scope).whole_text();
}

} // namespace tokenwarp::formats::pnml
