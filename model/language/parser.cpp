#include "model/language/parser.hpp"

#include "model/language/habits.hpp"
#include "model/language/limits.hpp"
#include "model/language/phrase_parser.hpp"

#include <fmt/core.h>

#include <array>
#include <optional>

namespace tokenwarp::language {
namespace {

/// In the order of `declaration_kind`.
constexpr auto declaration_words = std::to_array<std::string_view>(
    {"place", "transition", "instance", "measure", "param", "net", "resolution", "ties", "type", "fun",
     "module", "calendar", "until", "import"});

/// In the order of `clause_kind`.
constexpr auto clause_words = std::to_array<std::string_view>(
    {"take",   "read",   "inhibit",  "drain",    "put",      "let",    "when",
     "from",   "during", "after",    "hold",     "priority", "weight", "servers",
     "memory", "case",   "activity", "resource", "started",  "at",     "colour"});

/// For a declaration or clause that starts with `first`, and goes on with `excess` where it should end.
std::string advice_on_excess(const token& first, const token& excess) {
  std::string advice = advice_on(wanted_word::end, excess.text, advice_on(wanted_word::unit, excess.text));
  if (first.is("place"))
    return advice_on(wanted_word::end_of_place, excess.text,
                     excess.kind == token_kind::integer ? "initial tokens are written `place p = 3`"
                     : excess.is_name()
                         ? "a name with spaces needs backquotes, and declarations need `;` between them"
                         : advice);
  if (first.is("take") || first.is("put") || first.is("read") || first.is("drain"))
    return advice_on(wanted_word::end_of_arc, excess.text,
                     excess.kind == token_kind::integer ? "a number of tokens is written `take p * 2`"
                                                        : advice);
  if (first.is("after") || first.is("hold"))
    return advice_on(wanted_word::end_of_delay, excess.text, advice);
  if (first.is("net") && excess.is("{"))
    return "`net NAME` only names the net; its declarations follow without braces";
  return advice;
}

/// Of a file that states none, it is 1 for ever.
constexpr std::string_view language_version = "1";

class parser {
public:
  parser(std::string_view text, std::uint32_t file, expr::arena& memory)
      : in_(text, file, memory), memory_(memory) {}

  std::vector<const declaration*> model() {
    if (in_.accept("language"))
      version();
    auto result = declarations();
    if (in_.peek().kind != token_kind::end)
      fail(in_.peek().span, "this `}` closes nothing", "remove it, or add the `{` that is missing above");
    return result;
  }

  const phrase* lone_expression() {
    const phrase* result = in_.expression();
    expect_end();
    return result;
  }

  const declaration* lone_measure() {
    declaration result;
    result.kind = declaration_kind::measure;
    definition(result);
    expect_end();
    return memory_.make(result);
  }

private:
  void version() {
    const token found = in_.peek();
    if (!in_.on_line() || found.kind != token_kind::integer || found.text.starts_with('0'))
      in_.expected("the version of the language", fmt::format("write `language {}`", language_version));
    if (found.text != language_version)
      fail(found.span,
           fmt::format("the model is in version {} of the language, and this program reads up to version {}",
                       found.text, language_version),
           "use a later release of tokenwarp");
    end_statement(in_.advance());
  }

  void end_statement(const token& first) {
    if (in_.on_line() && !in_.peek().is(";") && !in_.peek().is("}"))
      in_.expected("`;` or the end of the line", advice_on_excess(first, in_.peek()));
  }

  void expect_end() {
    if (in_.peek().kind != token_kind::end)
      fail(in_.peek().span, fmt::format("unexpected `{}`", in_.peek().text),
           in_.peek().is(",")
               ? "give one value, with a point as its decimal mark; repeat the flag for another"
               : advice_on(wanted_word::unit, in_.peek().text));
  }

  /// Calls `item` for each declaration or clause up to a `}` or the end of the text.
  template <class Item>
  void statements(Item item) {
    while (in_.peek().kind != token_kind::end && !in_.peek().is("}")) {
      if (in_.accept(";"))
        continue;
      const token first = in_.peek();
      item();
      end_statement(first);
    }
  }

  /// Reads one of `words`, and returns its position.
  std::size_t keyword(std::span<const std::string_view> words, std::string_view role,
                      std::optional<wanted_word> wanted = {}) {
    const token found = in_.peek();
    for (std::size_t position = 0; position < words.size(); ++position)
      if (in_.accept(words[position]))
        return position;
    suggestion nearest(found.text);
    std::string all;
    for (const std::string_view word : words) {
      nearest.consider(word);
      all += fmt::format("{}`{}`", all.empty() ? "there are " : ", ", word);
    }
    if (found.kind == token_kind::end)
      in_.expected(role);
    const std::string hint = nearest.hint().empty() ? all : nearest.hint();
    fail(found.span, fmt::format("expected {}, not `{}`", role, found.text),
         wanted ? advice_on(*wanted, found.text, hint) : hint);
  }

  const phrase* value() {
    if (!in_.on_line())
      in_.expected("a value");
    return in_.expression();
  }

  std::vector<const declaration*> declarations() {
    std::vector<const declaration*> result;
    statements([&] { result.push_back(one_declaration()); });
    return result;
  }

  const declaration* one_declaration() {
    if (in_.peek().is("language"))
      fail(in_.peek().span, "`language` must come first in its file", "move it to the top");
    declaration result;
    result.span = in_.peek().span;
    result.kind =
        static_cast<declaration_kind>(keyword(declaration_words, "a declaration", wanted_word::declaration));
    // clang-format off
    switch (result.kind) {
    case declaration_kind::place: place(result); break;
    case declaration_kind::transition: transition(result); break;
    case declaration_kind::instance: case declaration_kind::measure: definition(result); break;
    case declaration_kind::parameter: parameter(result); break;
    case declaration_kind::net: name(result); break;
    case declaration_kind::resolution: result.value = value(); break;
    case declaration_kind::ties: ties(result); break;
    case declaration_kind::type: type(result); break;
    case declaration_kind::function: function(result); break;
    case declaration_kind::module: subnet(result); break;
    case declaration_kind::calendar: calendar(result); break;
    case declaration_kind::until: until(); break;
    case declaration_kind::import: imported_file(result); break;
    }
    // clang-format on
    in_.count_part();
    return memory_.make(result);
  }

  void name(declaration& result) {
    if (!in_.peek().is_name() || !in_.on_line())
      in_.expected("a name");
    const token found = in_.advance();
    result.name = found.text;
    result.span = found.span;
  }

  void array_name(declaration& result) {
    name(result);
    if (!in_.accept_on_line("["))
      return;
    std::vector<const phrase*> dimensions;
    in_.items("]", [&] {
      if (!in_.peek().is_name())
        in_.expected("the name of an index", "an array is declared as `name[i < 10]`");
      const phrase* index = in_.name("the name of an index");
      if (!in_.accept("<"))
        in_.expected("`<`", "an array is declared as `name[i < 10]`");
      dimensions.push_back(in_.wrap(phrase_kind::labelled, index->span, in_.expression(), index->text));
    });
    if (dimensions.empty() || dimensions.size() > max_dimensions)
      fail(result.span, fmt::format("an array has from 1 to {} indices", max_dimensions),
           dimensions.empty()
               ? "write one, as in `p[i < 3]`, or leave out the brackets"
               : "no flag raises this; for more, make an array of instances of a module that holds an array");
    result.dimensions = memory_.copy(dimensions);
  }

  void definition(declaration& result) {
    array_name(result);
    if (!in_.accept("="))
      in_.expected("`=`", result.kind == declaration_kind::measure
                              ? "a measure starts with its name, as in `queue = mean(#waiting)`"
                              : "as in `instance first = Stage(speed = 1)`");
    result.value = in_.expression();
  }

  void typed_name(declaration& result) {
    name(result);
    if (in_.accept(":"))
      result.type = in_.type();
  }

  void parameter(declaration& result) {
    typed_name(result);
    if (in_.accept("="))
      result.value = in_.expression();
  }

  void until() {
    if (!in_.accept("deadlock"))
      in_.expected("`deadlock`", "a time is given to the command: `tokenwarp run MODEL --until 100`");
  }

  void ties(declaration& result) {
    constexpr std::array<std::string_view, 3> policies{"ordered", "weighted", "global"};
    result.name = policies[keyword(policies, "`ordered`, `weighted` or `global`")];
  }

  void calendar(declaration& result) {
    name(result);
    if (in_.accept_on_line("from"))
      result.value = value();
  }

  void imported_file(declaration& result) {
    if (depth_ > 0)
      fail(result.span, "`import` cannot be used in a module", "move it to the top level");
    if (in_.peek().kind != token_kind::string)
      in_.expected("a file's name in quotes", R"(as in `import "parts.tw"`)");
    const token path = in_.advance();
    result.name = path.text;
    result.span = path.span;
  }

  clause capacity(source_span start) {
    if (in_.accept_on_line("of"))
      return {clause_kind::capacity_of, start, value()};
    const phrase* most = value();
    return {in_.accept_on_line("each") ? clause_kind::capacity_each : clause_kind::capacity, start, most};
  }

  clause position(source_span start) {
    const phrase* pair = value();
    if (pair->kind != phrase_kind::tuple || pair->parts.size() != 2)
      fail(pair->span, "expected a position", "as in `at (120, 40)`");
    return {clause_kind::at, start, pair->parts[0], pair->parts[1]};
  }

  clause colour(source_span start) {
    in_.expect("of");
    return {clause_kind::colour, start, in_.name("a name")};
  }

  void place(declaration& result) {
    array_name(result);
    if (in_.accept(":")) {
      if (in_.peek().kind == token_kind::integer)
        in_.expected("a type", "initial tokens are written `place p = 3`");
      result.type = in_.type();
    }
    clauses_.clear();
    while (true) {
      const source_span start = in_.peek().span;
      if (result.value == nullptr && in_.accept("="))
        result.value = in_.expression();
      else if (in_.accept_on_line("capacity"))
        clauses_.push_back(capacity(start));
      else if (in_.accept_on_line("order"))
        clauses_.push_back(order(start));
      else if (in_.accept_on_line("at"))
        clauses_.push_back(position(start));
      else if (in_.accept_on_line("colour"))
        clauses_.push_back(colour(start));
      else
        break;
    }
    result.clauses = memory_.copy(clauses_);
  }

  clause order(source_span start) {
    constexpr std::array<std::string_view, 4> orders{"fifo", "lifo", "random", "by"};
    const std::string_view chosen = orders[keyword(orders, "an order")];
    if (chosen != "by")
      return {clause_kind::order, start, in_.make(phrase_kind::name, start, {}, chosen)};
    const phrase* pattern = value();
    in_.expect("=>");
    return {clause_kind::order, start, pattern, in_.expression()};
  }

  void transition(declaration& result) {
    array_name(result);
    if (!in_.accept("{"))
      in_.expected("`{`", "as in `transition serve { take queue; after 1; put done }`");
    clauses_.clear();
    statements([&] {
      clauses_.push_back(one_clause());
      while (clauses_.back().kind == clause_kind::inhibit && in_.accept(",")) {
        clauses_.back().with_next = true;
        arc(clauses_.emplace_back(clause{clause_kind::inhibit, in_.peek().span}));
      }
    });
    in_.expect("}");
    result.clauses = memory_.copy(clauses_);
  }

  void arc(clause& result) {
    if (!in_.peek().is_name())
      in_.expected("the name of a place", "as in `take p`, `take p * 2` or `put p: VALUE`");
    result.first = in_.path();
    result.second = in_.accept("*") ? in_.expression() : nullptr;
    result.third = in_.accept(":") ? in_.expression() : nullptr;
  }

  clause one_clause() {
    clause result;
    result.span = in_.peek().span;
    result.kind = static_cast<clause_kind>(keyword(clause_words, "a clause", wanted_word::clause));
    if (result.kind <= clause_kind::put) {
      arc(result);
    } else if (result.kind == clause_kind::let) {
      result.first = value();
      in_.expect("=");
      result.second = in_.expression();
    } else if (result.kind == clause_kind::during) {
      in_.expect("every");
      result.first = value();
      in_.expect("from");
      result.second = value();
      in_.expect("to");
      result.third = value();
    } else if (result.kind == clause_kind::memory) {
      constexpr std::array<std::string_view, 3> policies{"enabling", "age", "resample"};
      result.first =
          in_.make(phrase_kind::name, result.span, {}, policies[keyword(policies, "a memory policy")]);
    } else if (result.kind == clause_kind::at) {
      result = position(result.span);
    } else if (result.kind == clause_kind::colour) {
      result = colour(result.span);
    } else if (result.kind != clause_kind::servers || !in_.accept("infinite")) {
      result.first = value();
    }
    return result;
  }

  void type(declaration& result) {
    name(result);
    in_.expect("=");
    const source_span start = in_.peek().span;
    const bool has_bar = in_.accept("|");
    const phrase* first = in_.type();
    if (first->text == "record" && in_.accept("{")) {
      result.type = in_.record_type(start);
    } else if (has_bar || in_.peek().is("|") || (in_.on_line() && in_.peek().is("("))) {
      std::vector<const phrase*> constructors{constructor(*first)};
      while (in_.accept("|"))
        constructors.push_back(constructor(*in_.type()));
      result.type = in_.make(phrase_kind::alternatives, start, constructors);
    } else {
      result.type = first;
    }
  }

  const phrase* constructor(const phrase& head) {
    if (head.kind != phrase_kind::name)
      fail(head.span, "expected the name of a constructor");
    std::vector<const phrase*> arguments;
    if (in_.accept_on_line("("))
      in_.items(")", [&] { arguments.push_back(in_.type()); });
    return in_.make(phrase_kind::call, head.span, arguments, head.text);
  }

  void function(declaration& result) {
    name(result);
    std::vector<const phrase*> patterns;
    in_.expect("(");
    in_.items(")", [&] { patterns.push_back(in_.expression()); });
    result.patterns = memory_.copy(patterns);
    in_.expect("=");
    result.value = in_.expression();
  }

  void subnet(declaration& result) {
    const nesting_guard guard(depth_, max_nesting, result.span);
    name(result);
    std::vector<const declaration*> parameters;
    if (in_.accept("("))
      in_.items(")", [&] {
        declaration formal;
        formal.kind = in_.accept("place") ? declaration_kind::place : declaration_kind::parameter;
        typed_name(formal);
        in_.count_part();
        parameters.push_back(memory_.make(formal));
      });
    result.parameters = memory_.copy(parameters);
    in_.expect("{");
    result.body = memory_.copy(declarations());
    in_.expect("}");
  }

  phrase_parser in_;
  expr::arena& memory_;
  std::vector<clause> clauses_;
  std::uint32_t depth_ = 0;
};

} // namespace

std::vector<const declaration*> parse_model(std::string_view text, std::uint32_t file, expr::arena& memory) {
  return parser(text, file, memory).model();
}

const phrase* parse_expression(std::string_view text, std::uint32_t file, expr::arena& memory) {
  return parser(text, file, memory).lone_expression();
}

const declaration* parse_measure(std::string_view text, std::uint32_t file, expr::arena& memory) {
  return parser(text, file, memory).lone_measure();
}

} // namespace tokenwarp::language
