#pragma once

#include "model/base/ids.hpp"

#include <bit>
#include <initializer_list>

/// The arithmetic behind `portable`, without its special cases. It is `constexpr` so that the samplers'
/// tables can be made by the compiler.
namespace tokenwarp::series {

/// The unevaluated sum of two doubles: about 106 bits.
struct twofold {
  double high = 0;
  double low = 0;
};

constexpr twofold exact_sum(double a, double b) {
  const double sum = a + b;
  const double from_b = sum - a;
  return {sum, (a - (sum - from_b)) + (b - from_b)};
}

/// Two halves of 26 bits, whose products are exact. `|x|` is below 2^996.
constexpr twofold halves(double x) {
  const double shifted = x * (0x1p27 + 1);
  const double high = shifted - (shifted - x);
  return {high, x - high};
}

/// Dekker's product: not every processor has a fused multiply-add.
constexpr twofold exact_product(double a, double b) {
  const twofold x = halves(a);
  const twofold y = halves(b);
  const double product = a * b;
  return {product, ((x.high * y.high - product) + x.high * y.low + x.low * y.high) + x.low * y.low};
}

constexpr twofold operator+(twofold a, twofold b) {
  const twofold sum = exact_sum(a.high, b.high);
  return exact_sum(sum.high, sum.low + (a.low + b.low));
}

constexpr twofold operator*(twofold a, twofold b) {
  const twofold product = exact_product(a.high, b.high);
  return exact_sum(product.high, product.low + (a.high * b.low + a.low * b.high));
}

constexpr twofold operator/(twofold a, twofold b) {
  const double quotient = a.high / b.high;
  const twofold rest = a + b * twofold{-quotient};
  return exact_sum(quotient, rest.high / b.high);
}

/// `ln2_high` ends in 21 zero bits, so its multiples by an exponent are exact.
inline constexpr double ln2_high = 0x1.62e42feep-1;
inline constexpr double ln2_low = 0x1.a39ef35793c76p-33;

/// `exponent` is from -1022 to 1023.
constexpr double power_of_two(int exponent) {
  return std::bit_cast<double>(static_cast<word>(exponent + 1023) << 52);
}

/// Highest degree first.
constexpr double polynomial(double x, std::initializer_list<double> coefficients) {
  double sum = 0;
  for (const double coefficient : coefficients)
    sum = sum * x + coefficient;
  return sum;
}

/// `|x|` is below 750.
constexpr double exp(twofold x) {
  const int twos = static_cast<int>(x.high * 1.4426950408889634 + (x.high < 0 ? -0.5 : 0.5));
  const twofold rest = exact_sum(x.high - twos * ln2_high, x.low - twos * ln2_low);
  const double r = rest.high;
  const double tail =
      polynomial(r, {1.0 / 6227020800, 1.0 / 479001600, 1.0 / 39916800, 1.0 / 3628800, 1.0 / 362880,
                     1.0 / 40320, 1.0 / 5040, 1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6, 1.0 / 2});
  const double mantissa = 1 + (r + (rest.low + r * r * tail));
  // In two steps, because 2^twos itself may be out of range.
  return mantissa * power_of_two(twos / 2) * power_of_two(twos - twos / 2);
}

/// `mantissa * 2^twos`, with the mantissa between the square roots of 1/2 and 2.
struct reduced {
  double mantissa = 1;
  int twos = 0;
};

/// `x` is positive and finite.
constexpr reduced reduce(double x) {
  const bool subnormal = x < 0x1p-1022;
  const auto bits = std::bit_cast<word>(subnormal ? x * 0x1p54 : x);
  const int twos = static_cast<int>(bits >> 52) - 1023 - (subnormal ? 54 : 0);
  const auto mantissa = std::bit_cast<double>((bits & ((word{1} << 52) - 1)) | word{1023} << 52);
  return mantissa > 1.4142135623730951 ? reduced{mantissa / 2, twos + 1} : reduced{mantissa, twos};
}

/// log((1 + s) / (1 - s)) is 2s + 2s^3/3 + s^5 times this, of s^2.
constexpr double log_tail(double square) {
  return polynomial(square, {2.0 / 25, 2.0 / 23, 2.0 / 21, 2.0 / 19, 2.0 / 17, 2.0 / 15, 2.0 / 13, 2.0 / 11,
                             2.0 / 9, 2.0 / 7, 2.0 / 5});
}

/// `x` is positive and finite.
constexpr double log(double x) {
  const auto [mantissa, twos] = reduce(x);
  const double f = mantissa - 1;
  const double s = f / (2 + f);
  const double square = s * s;
  // 2s is f - sf, and f is exact, so only a small correction is rounded.
  const double correction = s * (f - square * (2.0 / 3 + square * log_tail(square)));
  return twos * ln2_high + (f - (correction - twos * ln2_low));
}

/// To about 65 bits, since a power magnifies the error of the logarithm up to 700 times.
constexpr twofold precise_log(double x) {
  const auto [mantissa, twos] = reduce(x);
  const twofold s = twofold{mantissa - 1} / exact_sum(mantissa, 1);
  const twofold square = s * s;
  const twofold tail = twofold{2} / twofold{3} + twofold{square.high * log_tail(square.high)};
  return exact_sum(twos * ln2_high, twos * ln2_low) + s * (twofold{2} + square * tail);
}

} // namespace tokenwarp::series
