#include "model/language/habits.hpp"

#include <algorithm>
#include <array>
#include <cctype>

namespace tokenwarp::language {
namespace {

struct habit {
  wanted_word wanted;
  /// In lower case, with spaces between them.
  std::string_view words;
  std::string_view advice;
};

constexpr std::string_view comments = "a comment starts with `//`";

constexpr auto habits = std::to_array<habit>({
    {wanted_word::declaration, "# / - %", comments},
    {wanted_word::declaration, "const constant let var def define parameter int real double float",
     "a constant is declared as `param n = 3`"},
    {wanted_word::declaration, "trans tr", "write `transition`"},
    {wanted_word::declaration, "arc edge",
     "arcs are clauses of their transition, as in `transition t { take p; put q }`"},
    {wanted_word::declaration, "take put after hold when",
     "a clause belongs between the braces of its transition"},
    {wanted_word::declaration, "include use using", R"(write `import "parts.tw"`)"},
    {wanted_word::declaration, "function func fn", "a function is declared as `fun twice(x) = 2 * x`"},
    {wanted_word::declaration, "colset struct record enum",
     "a type is declared as `type Job = record { id: int }`"},
    {wanted_word::clause, "# / - %", comments},
    {wanted_word::clause, "place transition instance measure param type fun module",
     "the transition before it lacks its `}`"},
    {wanted_word::clause, "delay time wait duration",
     "write `after DELAY`, or `hold DELAY` to take the tokens first"},
    {wanted_word::clause, "rate", "write `after exponential(rate = ...)`"},
    {wanted_word::clause, "guard if where condition", "a guard is written `when CONDITION`"},
    {wanted_word::clause, "in input consume get pre", "an input arc is written `take PLACE`"},
    {wanted_word::clause, "out output produce give post to", "an output arc is written `put PLACE`"},
    {wanted_word::clause, "probability prob", "`weight` sets the odds in a conflict"},
    {wanted_word::clause, "immediate", "a transition without `after` or `hold` is immediate"},
    {wanted_word::function, "avg average e", "the average over time is `mean(...)`"},
    {wanted_word::function, "constant const det deterministic fixed",
     "a fixed delay is just its number, as in `after 3`"},
    {wanted_word::function, "random rand", "write `uniform(0, 1)`, or `integer(1, 6)`"},
    {wanted_word::function, "expo expon", "write `exponential(rate = ...)` or `exponential(mean = ...)`"},
    {wanted_word::function, "ln", "write `log`"},
    {wanted_word::function, "len size", "write `length(list)`, or `#p` for the tokens in a place"},
    {wanted_word::value, "inf infinity unlimited",
     "no value is infinite; for servers, write `servers infinite`"},
    {wanted_word::value, "time clock", "the clock is `now`"},
    {wanted_word::type, "float double number", "write `real`"},
    {wanted_word::type, "integer long nat", "write `int`"},
    {wanted_word::type, "boolean", "write `bool`"},
    {wanted_word::type, "str text", "write `string`"},
    {wanted_word::symbol, "^", "a power is written `pow(x, y)`"},
    {wanted_word::symbol, "?", "write `if c then a else b`"},
    {wanted_word::symbol, "' ‘ ’ “ ” „", R"(text stands in straight double quotes: "text")"},
    {wanted_word::symbol, "− – —", "write a plain `-`"},
    {wanted_word::symbol, "≤ ≥ ≠", "write `<=`, `>=` or `!=`"},
    {wanted_word::symbol, "× ·", "write `*`"},
    {wanted_word::symbol, "\u00A0", "it is a no-break space; type a plain one"},
    {wanted_word::unit,
     "ns us ms s sec secs second seconds m min mins minute minutes h hr hrs hour hours d day days week weeks",
     "numbers have no unit: write all times in the same one, which `calendar minutes` can name"},
    {wanted_word::unit, "_", "write the digits without separators, or as `1e6`"},
    {wanted_word::end, "=", "to compare, write `==`"},
    {wanted_word::end, "#", comments},
    {wanted_word::end, "take read inhibit drain put when after hold priority weight servers",
     "put `;` between clauses"},
    {wanted_word::end_of_place, ",", "declare each place by itself: `place a; place b`"},
    {wanted_word::end_of_place, "(", "initial tokens are written `place p = 3`"},
    {wanted_word::end_of_place, "-", "a name with `-` needs backquotes, or write `_`"},
    {wanted_word::end_of_arc, ",", "write a clause for each place: `take a; take b`"},
    {wanted_word::end_of_arc, "-", "write `take a; put b`"},
    {wanted_word::end_of_delay, ",", "the decimal mark is a point, and thousands are not set off"},
    {wanted_word::end_of_delay, ":", "a time is one number, in the model's unit"},
});

} // namespace

std::string advice_on(wanted_word wanted, std::string_view written, std::string otherwise) {
  std::string sought = " " + std::string(written) + " ";
  std::ranges::transform(sought, sought.begin(), [](unsigned char letter) { return std::tolower(letter); });
  for (const habit& known : habits)
    if (known.wanted == wanted && (" " + std::string(known.words) + " ").find(sought) != std::string::npos)
      return std::string(known.advice);
  return otherwise;
}

} // namespace tokenwarp::language
