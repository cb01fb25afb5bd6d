#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace tokenwarp::formats {

/// How tightly a formula holds together, loosest first.
enum class binding : std::uint8_t { disjunction, conjunction, negation, comparison, sum, product, atom };

/// An expression of the `.tw` language. It is built only by the functions below, from parsed numbers and
/// quoted names, so no text of a file can become code.
struct formula {
  std::string code;
  binding strength = binding::atom;
  /// A typical value, for choosing the clock's tick; NaN if unknown. Exact for a literal.
  double estimate = 0;
  bool is_literal = false;
  bool reads_marking = false;
  /// How deep its brackets go.
  std::uint16_t depth = 0;
  /// A bit for each of the reader's own functions that it calls.
  std::uint16_t own_calls = 0;
};

/// The cause alone: the reader adds the file, the line and the element.
class formula_error : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// Empty unless all of `text` is such a number.
std::optional<std::int64_t> parse_whole(std::string_view text);
std::optional<double> parse_real(std::string_view text);

formula whole_number(std::int64_t value);
formula real_number(double value);
/// What `scanner::number` read, as a real. Throws `formula_error` if it is out of range.
formula real_number(std::string_view digits);
formula truth(bool value);
formula parameter_value(std::string_view name, double estimate);
formula tokens_in(std::string_view place, double estimate);

/// `op` is one of `+ - * /`, a comparison, `and` or `or`. Appends to `left`, so long sums take linear time.
formula infix(formula left, std::string_view op, const formula& right);
formula negated(const formula& number);
formula logical_not(const formula& condition);
formula choice(const formula& condition, const formula& then, const formula& otherwise);

struct call_argument {
  /// Empty for a positional one.
  std::string_view label;
  const formula& value;
};

/// `function` is a name from our own code.
formula call(std::string_view function, std::initializer_list<call_argument> arguments, double estimate);

formula call_with_list(std::string_view function, std::span<const formula> arguments, double estimate);

/// One of the values, drawn by the weights that go with them, which add up to 1.
formula weighted_choice(std::span<const std::pair<formula, formula>> options);

/// The code of `value` as an operand that must bind at least as tightly as `needed`.
std::string operand(const formula& value, binding needed);

} // namespace tokenwarp::formats
