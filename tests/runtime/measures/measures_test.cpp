#include "model/base/errors.hpp"
#include "model/language/load.hpp"
#include "model/random/samplers.hpp"
#include "runtime/measures/result.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

namespace tokenwarp {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

distribution seen(const std::vector<double>& values) {
  distribution result;
  for (const double value : values)
    result.add(value);
  return result;
}

std::vector<word> packed(const distribution& values) {
  std::vector<word> out;
  values.pack(out);
  return out;
}

/// Of both signs and many sizes, with zeros among them.
std::vector<double> wild_values(std::size_t count) {
  random_stream stream{4};
  std::vector<double> values(count);
  std::ranges::generate(values, [&] {
    const auto sign = static_cast<double>(sample::integer(stream, -1, 3));
    return sign * std::exp(20 * sample::normal(stream));
  });
  return values;
}

TEST(distribution, reports_only_what_its_values_support) {
  const distribution none;
  EXPECT_EQ(none.count(), 0U);
  EXPECT_FALSE(none.mean() || none.sd() || none.min() || none.max() || none.percentile(50));
  const distribution one = seen({-0.3});
  EXPECT_EQ(one.mean(), -0.3);
  EXPECT_EQ(one.percentile(50), -0.3);
  EXPECT_FALSE(one.sd());
}

TEST(distribution, sums_are_exact_where_floating_point_would_cancel_or_overflow) {
  EXPECT_EQ(seen({1e300, 3, -1e300}).mean(), 1);
  EXPECT_EQ(seen({1e15 + 1, 1e15 + 2, 1e15 + 3}).sd(), 1);
  EXPECT_EQ(seen({1.7e308, 1.7e308}).mean(), 1.7e308);
  EXPECT_EQ(seen({5e-324, 1.5e-323}).mean(), 1e-323);
  EXPECT_FALSE(seen({1.7e308, -1.7e308}).sd());
}

TEST(distribution, equal_values_have_no_spread_however_many_there_are) {
  distribution many = seen({0.1, 0.1, 0.1});
  // Enough to carry into the top word of each sum.
  for (int i = 0; i < 40; ++i)
    many.merge(distribution{many});
  EXPECT_EQ(many.count(), 3ULL << 40);
  EXPECT_EQ(many.mean(), 0.1);
  EXPECT_EQ(many.sd(), 0);
  EXPECT_EQ(many.percentile(90), 0.1);
}

TEST(distribution, percentiles_are_within_one_percent_and_exact_for_small_whole_numbers) {
  std::vector<double> values = wild_values(10'000);
  const distribution wild = seen(values);
  std::ranges::sort(values);
  distribution whole;
  for (int i = 100; i > 0; --i)
    whole.add(i);
  for (std::uint32_t percent = 1; percent <= 100; ++percent) {
    const double exact = values[percent * 100 - 1];
    EXPECT_NEAR(wild.percentile(percent).value(), exact, 0.008 * std::abs(exact));
    EXPECT_EQ(whole.percentile(percent), percent);
  }
  EXPECT_EQ(wild.min(), values.front());
  EXPECT_DOUBLE_EQ(whole.sd().value(), std::sqrt(100.0 * 101 / 12));
}

TEST(distribution, neither_order_nor_splitting_nor_packing_changes_a_bit) {
  std::vector<double> values = wild_values(5'000);
  const distribution whole = seen(values);
  std::ranges::sort(values);
  std::vector<distribution> parts(7);
  for (std::size_t i = 0; i < values.size(); ++i)
    parts[i * i % parts.size()].add(values[i]);
  distribution merged;
  for (const distribution& part : parts)
    merged.merge(distribution::unpack(packed(part)));
  EXPECT_EQ(packed(merged), packed(whole));
  EXPECT_EQ(packed(seen({-0.0, 0.0})), packed(seen({0.0, -0.0})));
}

TEST(distribution, refuses_to_unpack_what_was_cut_short_or_padded) {
  std::vector<word> words = packed(seen({1, 2}));
  for (std::size_t size = 0; size < words.size(); ++size)
    EXPECT_THROW(distribution::unpack({words.data(), size}), run_error);
  words.push_back(0);
  EXPECT_THROW(distribution::unpack(words), run_error);
}

constexpr ticks second = 1'000'000'000;

net measured_by(std::vector<std::string> measures) {
  return compile_model({"test.tw", "place a; place b\ntransition t { take a; after 1; put b }\n", {}},
                       {{}, std::move(measures), ""});
}

/// Over 10 time units: `a` has the mean 0.2 and ends with 3 tokens, `b` 7.5 and 0, and `t` last fires at 4.
tally totals_of_ten_units() {
  tally first;
  first.places = {{place_id{1}, 0, 9, wide_int{75} * second}};
  first.digest = ~word{0};
  tally rest;
  rest.places = {{place_id{0}, 3, 3, wide_int{2} * second}};
  rest.transitions = {{transition_id{0}, 90}};
  rest.digest = 3;
  rest.last_firing = 4 * second;
  first.merge(std::move(rest));
  return first;
}

std::vector<std::optional<double>> values_of(const run_result& result) {
  std::vector<std::optional<double>> values(result.measures.size());
  std::ranges::transform(result.measures, values.begin(), &run_result::measure_result::value);
  return values;
}

TEST(summarise, a_dead_net_ends_at_its_last_firing_but_averages_to_the_horizon) {
  const net model = measured_by({"m = ever(deadlock)", "n = first(deadlock)"});
  tally totals = totals_of_ten_units();
  const run_result dead = summarise(model, totals, 10 * second);
  EXPECT_EQ(dead.reason, end_reason::deadlock);
  EXPECT_EQ(dead.end_time, 4);
  EXPECT_EQ(dead.digest, 2U);
  EXPECT_EQ(dead.firings, 90U);
  EXPECT_EQ(dead.places, (std::vector<run_result::place_result>{{0.2, 3, 3}, {7.5, 9, 0}}));
  EXPECT_EQ(dead.transitions[0].throughput, 9);
  EXPECT_THAT(values_of(dead), ElementsAre(1, 4));

  totals.alive = true;
  const run_result alive = summarise(model, totals, 10 * second);
  EXPECT_EQ(alive.reason, end_reason::until);
  EXPECT_EQ(alive.end_time, 10);
  EXPECT_THAT(values_of(alive), ElementsAre(0, std::nullopt));
}

TEST(summarise, arithmetic_without_an_answer_is_null) {
  const net model = measured_by({"m = -mean(#b) * 2 + count(t) / at_end(#a)", "n = count(t) / at_end(#b)",
                                 "o = 1 + observe(t, now)", "p = sqrt(0 - mean(#b))"});
  EXPECT_THAT(values_of(summarise(model, totals_of_ten_units(), 10 * second)),
              ElementsAre(15, std::nullopt, std::nullopt, std::nullopt));
}

TEST(summarise, a_horizon_of_zero_reports_the_marking_of_that_instant) {
  const net model = measured_by({"m = mean(#a)", "n = mean(#a * #a)", "o = throughput(t)"});
  EXPECT_THAT(values_of(summarise(model, totals_of_ten_units(), 0)), ElementsAre(3, 9, 0));
}

TEST(summarise, a_plain_observe_reports_the_spread_of_all_merged_tallies) {
  tally totals = totals_of_ten_units();
  for (const double value : {1, 2, 3}) {
    tally part;
    part.observed = {seen({value})};
    totals.merge(std::move(part));
  }
  const run_result result = summarise(measured_by({"m = observe(t, now)"}), totals, 10 * second);
  EXPECT_EQ(result.measures[0], (run_result::measure_result{2, run_result::spread{3, 1, 1, 3, 2, 3, 3, 3}}));
}

TEST(summarise, a_failing_at_end_names_its_measure) {
  EXPECT_THAT([] { summarise(measured_by({"share = at_end(#a div #b)"}), totals_of_ten_units(), second); },
              ThrowsMessage<run_error>(HasSubstr("`share`")));
}

} // namespace
} // namespace tokenwarp
