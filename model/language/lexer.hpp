#pragma once

#include "model/language/diagnostics.hpp"

namespace tokenwarp::language {

enum class token_kind : std::uint8_t {
  end,
  /// A plain name, which may be a word of the language.
  word,
  /// A name in backquotes, which never is.
  quoted_name,
  integer,
  real,
  string,
  symbol,
};

struct token {
  token_kind kind = token_kind::end;
  bool starts_line = false;
  /// Without quotes and escapes.
  std::string_view text;
  source_span span;

  /// It is this word or symbol.
  [[nodiscard]] bool is(std::string_view spelling) const {
    return (kind == token_kind::word || kind == token_kind::symbol) && text == spelling;
  }

  [[nodiscard]] bool is_name() const { return kind == token_kind::word || kind == token_kind::quoted_name; }
};

/// Cuts a text into tokens, one at a time. Columns count characters, not bytes.
class lexer {
public:
  lexer(std::string_view text, std::uint32_t file, expr::arena& memory);

  token next();

private:
  [[nodiscard]] char peek(std::size_t ahead = 0) const { return ahead < rest_.size() ? rest_[ahead] : '\0'; }
  [[nodiscard]] source_span here() const { return {at_, at_.column + 1}; }

  /// The character ahead, and its length in bytes.
  [[nodiscard]] std::pair<char32_t, std::size_t> decode() const;
  void advance();
  bool skip_blanks();
  void skip_digits();
  [[nodiscard]] bool at_letter() const;
  token_kind number();
  std::string_view quoted(char quote);
  char escaped();
  void symbol();

  std::string_view rest_;
  source_location at_;
  expr::arena& memory_;
};

} // namespace tokenwarp::language
