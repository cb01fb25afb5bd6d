#pragma once

#include <string_view>

namespace tokenwarp::formats {

/// Steps through an expression in another tool's syntax. It skips white space, and throws `formula_error`.
class scanner {
public:
  /// Counts one level of the parser's recursion while it lives.
  class nesting {
  public:
    explicit nesting(scanner& owner);
    ~nesting() { --owner_.depth_; }
    nesting(const nesting&) = delete;
    nesting& operator=(const nesting&) = delete;

  private:
    scanner& owner_;
  };

  explicit scanner(std::string_view text) : rest_(text) {}

  [[nodiscard]] bool at_end();
  [[nodiscard]] bool sees(std::string_view symbol);
  bool accept(std::string_view symbol);
  void expect(std::string_view symbol);
  void expect_end();

  /// Each is empty if something else comes next.
  std::string_view word();
  std::string_view number();

  /// Everything before the next of `stops`, trimmed.
  std::string_view until_one_of(std::string_view stops);

  /// The next word, however far off; empty at the end.
  std::string_view find_word();

  /// Says that `wanted` should have come next.
  [[noreturn]] void fail(std::string_view wanted);

private:
  void skip_space();
  std::string_view take(std::size_t length);

  std::string_view rest_;
  int depth_ = 0;
};

} // namespace tokenwarp::formats
