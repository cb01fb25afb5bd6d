#pragma once

#include "model/language/lexer.hpp"
#include "model/language/syntax.hpp"

namespace tokenwarp::language {

/// Reads expressions, patterns, paths and types. No declaration or clause starts with an operator, so an
/// expression may go on over a line end on either side of one.
class phrase_parser {
public:
  phrase_parser(std::string_view text, std::uint32_t file, expr::arena& memory);

  phrase* expression();
  phrase* path();
  phrase* type();
  /// `name: TYPE, ...}`, after the opening brace.
  phrase* record_type(source_span start);
  phrase* name(std::string_view role);

  [[nodiscard]] const token& peek() const { return ahead_; }
  /// The next token belongs to the present declaration or clause.
  [[nodiscard]] bool on_line() const {
    return ahead_.kind != token_kind::end && (!ahead_.starts_line || brackets_ > 0);
  }
  token advance();
  bool accept(std::string_view spelling);
  bool accept_on_line(std::string_view spelling) { return on_line() && accept(spelling); }
  void expect(std::string_view spelling);
  [[noreturn]] void expected(std::string_view what, std::string hint = {}) const;

  /// Calls `item` for each of a list with commas, from after its opening bracket to after `close`.
  template <class Item>
  void items(std::string_view close, Item item) {
    ++brackets_;
    while (!ahead_.is(close)) {
      item();
      if (!accept(","))
        break;
    }
    --brackets_;
    expect(close);
  }

  /// It spans from `start` to the last token read.
  phrase* make(phrase_kind kind, source_span start, std::span<const phrase* const> parts,
               std::string_view text = {});
  phrase* wrap(phrase_kind kind, source_span start, const phrase* part, std::string_view text = {}) {
    return make(kind, start, {&part, 1}, text);
  }

  /// Refuses a text that has too many. Phrases count themselves.
  void count_part();

private:
  using phrase_list = std::vector<const phrase*>;

  phrase* binary(int precedence);
  phrase* unary();
  phrase* postfix(phrase* base);
  phrase* selector(phrase* base);
  phrase* primary();
  phrase* conditional(source_span start);
  phrase* parenthesised(source_span start);
  phrase* list(source_span start);
  phrase* named();
  phrase* argument();
  void fields(phrase_list& parts);

  lexer lexer_;
  expr::arena& memory_;
  token ahead_;
  source_span last_;
  std::uint32_t brackets_ = 0;
  std::uint32_t depth_ = 0;
  std::uint32_t parts_ = 0;
};

} // namespace tokenwarp::language
