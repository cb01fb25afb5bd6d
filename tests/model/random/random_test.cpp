#include "model/random/portable_math.hpp"
#include "model/random/samplers.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <limits>
#include <set>
#include <vector>

namespace tokenwarp {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

std::int64_t ulps_apart(double a, double b) {
  return std::abs(std::bit_cast<std::int64_t>(a) - std::bit_cast<std::int64_t>(b));
}

TEST(portable_math, exp_log_and_pow_are_within_two_ulps_of_libm) {
  random_stream stream{1};
  for (int i = 0; i < 100'000; ++i) {
    const double x = i % 2 == 0 ? sample::uniform(stream, -745, 709.7) : sample::uniform(stream, -1, 1);
    ASSERT_LE(ulps_apart(portable::exp(x), std::exp(x)), 2) << x;
    const double base = std::exp(x);
    ASSERT_LE(ulps_apart(portable::log(base), std::log(base)), 2) << base;
    const double any = sample::uniform(stream, -700, 700) / x;
    const double exponent = i % 3 == 0 ? std::trunc(any) : any;
    ASSERT_LE(ulps_apart(portable::pow(base, exponent), std::pow(base, exponent)), 2)
        << base << " " << exponent;
  }
}

TEST(portable_math, whole_powers_are_exact) {
  for (int base = -20; base <= 20; ++base) {
    double expected = 1;
    for (int exponent = 0; exponent <= 12; ++exponent, expected *= base)
      EXPECT_EQ(portable::pow(base, exponent), expected);
  }
  for (int exponent = -1074; exponent <= 1023; ++exponent)
    EXPECT_EQ(portable::pow(2, exponent), std::ldexp(1, exponent));
  EXPECT_EQ(portable::pow(10, 22), 1e22);
  EXPECT_EQ(portable::pow(10, -3), 0.001);
  EXPECT_EQ(portable::pow(81, 0.5), 9);
}

TEST(portable_math, the_edges_of_each_domain_are_those_of_libm) {
  const auto same = [](double a, double b) { return std::isnan(b) ? std::isnan(a) : ulps_apart(a, b) <= 1; };
  const std::vector<double> edges{0,     1,      -1,     0.5,      -0.5,      3,  -3,
                                  1e308, -1e308, 5e-324, infinity, -infinity, NAN};
  for (const double x : edges) {
    EXPECT_PRED2(same, portable::exp(x), std::exp(x));
    EXPECT_PRED2(same, portable::log(x), std::log(x));
    for (const double y : edges)
      EXPECT_PRED2(same, portable::pow(x, y), std::pow(x, y)) << x << " " << y;
  }
}

TEST(random_stream, every_part_of_the_key_changes_the_stream) {
  std::set<word> first_draws;
  for (word seed = 0; seed < 8; ++seed)
    for (word replication = 0; replication < 8; ++replication)
      for (const stream_owner owner : {stream_owner::transition, stream_owner::unit})
        for (const char* name : {"", "t[0]", "t[1]"})
          first_draws.insert(random_stream::named(seed, replication, owner, name).next());
  EXPECT_EQ(first_draws.size(), 8U * 8 * 2 * 3);
}

struct law {
  const char* name;
  std::function<double(random_stream&)> draw;
  std::function<double(double)> share_below;
  double mean;
  double variance;
  /// Of the bits of the first 10,000 draws.
  word digest;
};

double normal_share(double x) {
  return std::erfc(-x / std::sqrt(2)) / 2;
}

std::vector<law> laws() {
  const double log_variance = std::log(1.25);
  return {
      {"exponential", sample::exponential, [](double x) { return 1 - std::exp(-x); }, 1, 1,
       0x3e19e8847eed4bf3},
      {"normal", sample::normal, normal_share, 0, 1, 0xd919e877213a3960},
      {"uniform", [](random_stream& s) { return sample::uniform(s, 2, 8); },
       [](double x) { return (x - 2) / 6; }, 5, 3, 0x6a6dad300b3fce56},
      {"triangular", [](random_stream& s) { return sample::triangular(s, 1, 2, 5); },
       [](double x) { return x < 2 ? (x - 1) * (x - 1) / 4 : 1 - (5 - x) * (5 - x) / 12; }, 8.0 / 3,
       13.0 / 18, 0xf71391971e4c9e6b},
      {"gamma 3", [](random_stream& s) { return sample::gamma(s, 3, 2); },
       [](double x) { return 1 - std::exp(-x / 2) * (1 + x / 2 + x * x / 8); }, 6, 12, 0xcdbbc577022e4d81},
      {"gamma 1/2", [](random_stream& s) { return sample::gamma(s, 0.5, 1); },
       [](double x) { return std::erf(std::sqrt(x)); }, 0.5, 0.5, 0x1102e4c8ae4e5f9b},
      {"weibull", [](random_stream& s) { return sample::weibull(s, 2, 3); },
       [](double x) { return 1 - std::exp(-x * x / 9); }, 3 * std::tgamma(1.5), 9 * (1 - std::atan(1)),
       0x828485716689dd9c},
      {"lognormal", [](random_stream& s) { return sample::lognormal(s, 4, 2); },
       [=](double x) { return normal_share((std::log(x / 4) + log_variance / 2) / std::sqrt(log_variance)); },
       4, 4, 0x2c4b9fe48494b938},
  };
}

TEST(samplers, each_has_its_moments_and_passes_the_kolmogorov_smirnov_test) {
  constexpr int count = 200'000;
  for (const law& expected : laws()) {
    SCOPED_TRACE(expected.name);
    random_stream stream = random_stream::named(1, 0, stream_owner::transition, expected.name);
    std::vector<double> values(count);
    std::ranges::generate(values, [&] { return expected.draw(stream); });
    std::ranges::sort(values);
    double mean = 0;
    double variance = 0;
    double distance = 0;
    double seen = 0;
    for (const double value : values) {
      mean += value / count;
      variance += (value - expected.mean) * (value - expected.mean) / count;
      distance = std::max(distance, std::abs(expected.share_below(value) - ++seen / count));
    }
    EXPECT_NEAR(mean, expected.mean, 4 * std::sqrt(expected.variance / count));
    EXPECT_NEAR(variance, expected.variance, 0.035 * expected.variance);
    EXPECT_LT(distance * std::sqrt(count), 1.95);
  }
}

TEST(samplers, each_gives_the_same_bits_on_every_machine) {
  for (const law& expected : laws()) {
    random_stream stream = random_stream::named(7, 3, stream_owner::unit, "pinned");
    word digest = 0;
    for (int i = 0; i < 10'000; ++i)
      digest = fold(digest, std::bit_cast<word>(expected.draw(stream)));
    EXPECT_EQ(digest, expected.digest) << expected.name << " 0x" << std::hex << digest;
  }
}

TEST(samplers, the_exponential_is_right_in_its_wedges_and_its_tail) {
  constexpr int count = 4'000'000;
  constexpr double bins_per_unit = 40;
  std::vector<double> seen(400);
  random_stream stream{5};
  for (int i = 0; i < count; ++i)
    ++seen[std::min(static_cast<std::size_t>(sample::exponential(stream) * bins_per_unit), seen.size() - 1)];
  const auto share_above = [&](std::size_t bin) {
    return bin < seen.size() ? std::exp(-static_cast<double>(bin) / bins_per_unit) : 0;
  };
  double chi_square = 0;
  for (std::size_t bin = 0; bin < seen.size(); ++bin) {
    const double expected = count * (share_above(bin) - share_above(bin + 1));
    chi_square += (seen[bin] - expected) * (seen[bin] - expected) / expected;
  }
  EXPECT_NEAR(chi_square, 399, 4 * std::sqrt(2 * 399));
}

TEST(samplers, integers_are_even_over_small_and_huge_ranges) {
  constexpr std::int64_t least = std::numeric_limits<std::int64_t>::min();
  random_stream stream{9};
  std::vector<int> faces(6);
  int in_one_residue = 0;
  int negatives = 0;
  for (int i = 0; i < 60'000; ++i) {
    ++faces.at(static_cast<std::size_t>(sample::integer(stream, -2, 3) + 2));
    // Without rejection, one residue would come up half of the time in this range.
    in_one_residue += (sample::integer(stream, least, (std::int64_t{1} << 62) - 1) % 3 + 3) % 3 == 1 ? 1 : 0;
    negatives += sample::integer(stream, least, -(least + 1)) < 0 ? 1 : 0;
  }
  for (const int seen : faces)
    EXPECT_NEAR(seen, 10'000, 400);
  EXPECT_NEAR(in_one_residue, 20'000, 500);
  EXPECT_NEAR(negatives, 30'000, 500);
}

TEST(samplers, a_distribution_without_spread_gives_its_one_value) {
  random_stream stream{3};
  EXPECT_EQ(sample::uniform(stream, 2, 2), 2);
  EXPECT_EQ(sample::triangular(stream, 2, 2, 2), 2);
  EXPECT_EQ(sample::lognormal(stream, 2, 0), 2);
  EXPECT_EQ(sample::integer(stream, 2, 2), 2);
}

} // namespace
} // namespace tokenwarp
