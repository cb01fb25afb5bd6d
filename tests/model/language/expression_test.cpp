#include "tests/model/language/fixture.hpp"

namespace tokenwarp::test {
namespace {

constexpr const char* library = R"(
  type Colour = red | green | blue
  type Point = record { x: int, y: real }
  type Shape = dot | box(Point, int) | ring(real)
  type Tree = leaf | fork(Tree, int, Tree)
  type Rose = rose(int, [Rose])
  param primes = [2, 3, 5, 7]
  fun twice(x) = x + x
  fun factorial(0) = 1
  fun factorial(n) = n * factorial(n - 1)
  fun fib(n) = if n < 2 then n else fib(n - 1) + fib(n - 2)
  fun halve(0) = 1
  fun halve(n) = halve(n - 1) / 2
  fun even(n) = n == 0 or odd(n - 1)
  fun odd(n) = n != 0 and even(n - 1)
  fun add(x, leaf) = fork(leaf, x, leaf)
  fun add(x, fork(l, y, r)) = if x < y then fork(add(x, l), y, r) else fork(l, y, add(x, r))
  fun flatten(leaf, rest) = rest
  fun flatten(fork(l, x, r), rest) = flatten(l, [x, ...flatten(r, rest)])
  fun reverse([], done) = done
  fun reverse([head, ...tail], done) = reverse(tail, [head, ...done])
  fun depth(rose(_, children)) = 1 + deepest(children)
  fun deepest([]) = 0
  fun deepest([first, ...rest]) = max(depth(first), deepest(rest))
  fun area(box(Point { x }, side)) = x * side
  fun area(ring(r)) = r
  fun area(_) = 0
  fun same(x, x) = true
  fun same(_, _) = false
  fun swap((a, b)) = (b, a)
  fun prime(i) = if i < 0 then prime(-i) else primes[i]
  fun forever(n) = if n < 0 then 0 else forever(n + 1)
  fun only_red(red) = 1
  place in: int = [1]
)";

/// `one` is a token's value in a run, and a constant at load. Both must give the same.
std::string value_of(const std::string& type, const std::string& text) {
  const std::string start = library + ("place out: " + type + "\n");
  const net at_run = load(start + "transition t { take in: one; put out: " + text + " }");
  probe run(at_run);
  run.offer(0);
  const net at_load = load(start + "param one = 1; transition t { put out: " + text + " }");
  probe folded(at_load);
  EXPECT_TRUE(folded.code.arcs[0].value->is_constant) << text;
  EXPECT_EQ(folded.output(), run.output()) << text;
  return run.output();
}

std::string failure_of(const std::string& text) {
  const net loaded =
      load(library + ("place out: real; transition t { take in: one; put out: " + text + " }"));
  probe run(loaded);
  run.offer(0);
  EXPECT_TRUE(run.code.arcs[1].value->can_fail) << text;
  try {
    return run.output();
  } catch (const evaluation_error& error) {
    return error.what();
  }
}

TEST(expression, operators_bind_as_usual_and_from_the_left) {
  EXPECT_EQ(value_of("int", "one + 2 * 3 - 4 - -one"), "4");
  EXPECT_EQ(value_of("real", "one / 2 / 4 + one + 0.5"), "1.625");
  EXPECT_EQ(value_of("bool", "not one == 2 and one < 0 or one >= 1"), "true");
  EXPECT_EQ(value_of("int", "if one > 1 then 1 else if one == 1 then 2 else 3"), "2");
}

TEST(expression, whole_division_rounds_down_and_the_remainder_follows_the_divisor) {
  EXPECT_EQ(value_of("(int, int, int, int)", "(-7 * one div 2, -7 * one % 2, 7 * one div -2, 7 * one % -2)"),
            "(-4, 1, -4, -1)");
  EXPECT_EQ(value_of("real", "-1.5 * one % 2"), "0.5");
  EXPECT_EQ(value_of("int", "(-9223372036854775807 - one) % -one"), "0");
}

TEST(expression, every_comparison_agrees_as_a_value_and_as_a_branch) {
  const std::vector<std::pair<std::string, std::string>> truths{{"<", "001"},  {"<=", "011"}, {">", "100"},
                                                                {">=", "110"}, {"==", "010"}, {"!=", "101"}};
  for (const auto& [op, truth] : truths)
    for (std::size_t right = 0; right < 3; ++right)
      for (const char* left : {"-one * -1 ", "one * 1.0 "}) {
        const std::string test = left + op + " " + std::to_string(right);
        std::string uses = "(" + test;
        uses.append(", if ")
            .append(test)
            .append(" then 1 else 0, if not ")
            .append(test)
            .append(" then 0 else 1)");
        EXPECT_EQ(value_of("(bool, int, int)", uses), truth[right] == '1' ? "(true, 1, 1)" : "(false, 0, 0)");
      }
}

TEST(expression, the_usual_functions_keep_or_give_whole_numbers) {
  EXPECT_EQ(value_of("(int, real, int, real)", "(min(3, one, 2), max(one, 0.5), abs(-one), abs(-0.5 * one))"),
            "(1, 1.0, 1, 0.5)");
  EXPECT_EQ(value_of("(int, int, int)", "(floor(-one / 2), ceil(one / 2), round(5 * one / 2))"),
            "(-1, 1, 3)");
  EXPECT_EQ(value_of("[real]", "[sqrt(4 * one), exp(one - 1), log(one), pow(2, 10 * one)]"),
            "[2.0, 1.0, 0.0, 1024.0]");
  EXPECT_EQ(value_of("int", "sum(i < 4 * one, j < i, i * j)"), "11");
}

TEST(expression, minus_zero_is_zero) {
  EXPECT_EQ(value_of("bool", "(one - 1.0) * -1 == 0 and -(one - 1.0) == 0"), "true");
}

TEST(expression, records_tuples_variants_and_strings_are_values) {
  EXPECT_EQ(value_of("Point", "Point { y: one, x: 2 } with { x: one + 4 }"), "Point { x: 5, y: 1.0 }");
  EXPECT_EQ(value_of("Shape", "box(Point { x: one, y: 2 }, 3)"), "box(Point { x: 1, y: 2.0 }, 3)");
  EXPECT_EQ(value_of("(real, real)", "swap((one, 2))"), "(2.0, 1.0)");
  EXPECT_EQ(value_of("string", R"(if one == 1 then "a \"b\"" else "c")"), R"("a \"b\"")");
  EXPECT_EQ(
      value_of("[bool]", "[ring(one) == ring(1), ring(one) != dot, (one, red) == (1, blue), red < blue]"),
      "[true, true, false, true]");
}

TEST(expression, lists_are_built_compared_and_indexed) {
  EXPECT_EQ(value_of("[int]", "[one, 0, ...primes]"), "[1, 0, 2, 3, 5, 7]");
  EXPECT_EQ(value_of("(int, int, bool)", "(length([one, ...primes]), prime(-one), [one] == [1])"),
            "(5, 3, true)");
  EXPECT_EQ(value_of("[[(int, real)]]", "[[], [(one, 2), (3, 4)]]"), "[[], [(1, 2.0), (3, 4.0)]]");
}

TEST(function, takes_its_types_from_each_call) {
  EXPECT_EQ(value_of("(int, real)", "(twice(one), twice(one / 4))"), "(2, 0.5)");
  EXPECT_EQ(value_of("([int], [Colour])", "(reverse([one, 2], []), reverse([red, blue], []))"),
            "([2, 1], [blue, red])");
  EXPECT_EQ(value_of("real", "halve(2 * one)"), "0.25");
}

TEST(function, tries_its_equations_from_the_top) {
  EXPECT_EQ(value_of("[real]", "[area(box(Point { x: 2, y: 0 }, 3 * one)), area(ring(one / 2)), area(dot)]"),
            "[6.0, 0.5, 0.0]");
  EXPECT_EQ(value_of("(bool, bool)", "(same(one, 1), same([one], []))"), "(true, false)");
}

TEST(function, may_recurse_directly_or_through_others) {
  EXPECT_EQ(value_of("(int, int, bool)", "(factorial(10 * one), fib(15 * one), even(9001 * one))"),
            "(3628800, 610, false)");
  EXPECT_EQ(value_of("[int]", "flatten(add(2, add(3, add(one, leaf))), [])"), "[1, 2, 3]");
  EXPECT_EQ(value_of("int", "depth(rose(one, [rose(2, []), rose(3, [rose(4, [])])]))"), "3");
}

TEST(function, draws_a_random_argument_once) {
  const net loaded = load("fun gap(x) = x - x; place p: real; transition t { put p: gap(uniform(0, 1)) }");
  EXPECT_EQ(probe(loaded).output(), "0.0");
}

TEST(function, of_one_plain_equation_may_read_the_marking) {
  const net loaded = load(R"(place q[i < 3] = i + 1; place out: int
    fun before(n) = sum(j < n, #q[j])
    transition t[i < 4] { put out: before(i) * 10 + #q[*] })");
  EXPECT_EQ(probe(loaded, 0).output(), "6");
  EXPECT_EQ(probe(loaded, 3).output(), "66");
}

TEST(expression, faults_are_errors_and_are_announced_by_can_fail) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"9223372036854775807 + one", "integer overflow"},
      {"abs(-9223372036854775807 - one)", "integer overflow"},
      {"(-9223372036854775807 - one) div -one", "integer overflow"},
      {"round(1e19 * one)", "integer overflow"},
      {"1e308 * (one + 1)", "real overflow"},
      {"exp(1000 * one)", "real overflow"},
      {"1 div (one - 1)", "division by zero"},
      {"1 % (one - 1)", "division by zero"},
      {"1 / (one - 1)", "division by zero"},
      {"sqrt(-one)", "no square root"},
      {"log(one - 1)", "logarithm"},
      {"pow(-one, 0.5)", "fractional power"},
      {"primes[4 * one]", "a list of length 4 has no element 4"},
      {"only_red(if one == 1 then blue else red)", "no equation of `only_red` matches"},
      {"forever(one)", "recursion is too deep"},
      {"sum(i < 20000000 * one, 0)", "more than 10000000"},
      {"uniform(one, 0)", "min <= max"},
      {"exponential(rate = one - 1)", "positive rate"},
      {"choose(1: -one, 2: 3)", "not negative"},
      {"if one == 1 then 1 div 0 else 0", "division by zero"}};
  for (const auto& [text, cause] : cases)
    EXPECT_THAT(failure_of(text), HasSubstr(cause)) << text;
}

TEST(distribution, each_has_the_mean_that_its_parameters_say) {
  const std::vector<std::pair<std::string, double>> cases{{"exponential(rate = 4)", 0.25},
                                                          {"exponential(mean = 4)", 4},
                                                          {"uniform(1, 3)", 2},
                                                          {"triangular(1, 2, 6)", 3},
                                                          {"erlang(mean = 6, k = 3)", 6},
                                                          {"gamma(shape = 2, scale = 3)", 6},
                                                          {"normal(mean = 5, sd = 1)", 5},
                                                          {"lognormal(mean = 2, sd = 1)", 2},
                                                          {"weibull(shape = 1, scale = 3)", 3},
                                                          {"if bernoulli(0.75) then 1 else 0", 0.75},
                                                          {"integer(1, 6)", 3.5},
                                                          {"choose(1: 1, 1000: 0, 5: 3)", 4}};
  constexpr int draws = 20'000;
  for (const auto& [text, mean] : cases) {
    const net loaded = load("place p: real; transition t { put p: " + text + " }");
    probe run(loaded);
    EXPECT_TRUE(run.code.arcs[0].value->is_random);
    double sum = 0;
    for (int draw = 0; draw < draws; ++draw)
      sum += run.real(*run.code.arcs[0].value);
    EXPECT_NEAR(sum / draws, mean, 0.03 * mean) << text;
  }
}

} // namespace
} // namespace tokenwarp::test
