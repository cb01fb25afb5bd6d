#pragma once

#include <string_view>

namespace tokenwarp::formats {

/// Steps through an expression in another tool's syntax. It skips white space, and throws `formula_error`.
class scanner {
public:
  /// Counts one level of a parser's recursion while it lives. A parser that meets a name may start another on
  /// its definition, so all of a thread's scanners count together.
  class nesting {
  public:
    nesting();
    ~nesting() { --depth; }
    nesting(const nesting&) = delete;
    nesting& operator=(const nesting&) = delete;

  private:
    static inline thread_local int depth = 0;
  };

  explicit scanner(std::string_view text) : rest_(text) {}

  [[nodiscard]] bool at_end();
  [[nodiscard]] bool sees(std::string_view symbol);
  bool accept(std::string_view symbol);
  /// Only as a whole word.
  bool accept_word(std::string_view wanted);
  /// One of the characters in `signs`, unless it starts `->` or `/=`; else empty.
  std::string_view sign(std::string_view signs);
  void expect(std::string_view symbol);
  void expect_end();

  /// Each is empty if something else comes next.
  std::string_view word();
  std::string_view number();

  /// Everything before the next of `stops`, trimmed.
  std::string_view until_one_of(std::string_view stops);

  /// The next word, however far off; empty at the end.
  std::string_view find_word();

  /// What follows the round bracket that comes next and its partner.
  [[nodiscard]] scanner after_brackets() const;

  /// Says that `wanted` should have come next.
  [[noreturn]] void fail(std::string_view wanted);

private:
  void skip_space();
  std::string_view take(std::size_t length);

  std::string_view rest_;
};

/// Sums of products of what `factor()` reads. `join(left, op, right)` changes `left`.
template <class Factor, class Join>
auto read_arithmetic(scanner& in, Factor factor, Join join) {
  const auto row = [&](std::string_view signs, auto operand) {
    auto left = operand();
    for (std::string_view op = in.sign(signs); !op.empty(); op = in.sign(signs))
      join(left, op, operand());
    return left;
  };
  return row("+-", [&] { return row("*/", factor); });
}

} // namespace tokenwarp::formats
