#include "model/random/portable_math.hpp"

#include "model/random/series.hpp"

#include <cmath>
#include <limits>

namespace tokenwarp::portable {
namespace {

using series::twofold;

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

double exp_of(twofold x) {
  if (x.high > 710)
    return infinity;
  return x.high < -746 ? 0 : series::exp(x);
}

bool is_whole(double x) {
  return std::abs(x) >= 0x1p52 || x == static_cast<double>(static_cast<std::int64_t>(x));
}

bool is_odd(double x) {
  return std::abs(x) < 0x1p53 && is_whole(x) && static_cast<std::int64_t>(x) % 2 != 0;
}

/// By squaring, with enough bits to be exact wherever the result is a double.
double whole_power(double base, int exponent) {
  twofold result{1};
  twofold factor{base};
  for (int rest = std::abs(exponent); rest != 0; rest /= 2) {
    if (rest % 2 != 0)
      result = result * factor;
    if (rest > 1)
      factor = factor * factor;
  }
  return exponent < 0 ? (twofold{1} / result).high : result.high;
}

/// Neither argument is NaN, and the exponent is not 0.
double power_of_magnitude(double base, double exponent) {
  if (base == 1)
    return 1;
  if (base == 0 || base == infinity || std::abs(exponent) > 0x1p70)
    return (base > 1) == (exponent > 0) ? infinity : 0;
  if (exponent == 1)
    return base;
  if (exponent == 0.5)
    return std::sqrt(base);
  const double bits_needed = std::abs(exponent) * (std::abs(series::reduce(base).twos) + 0.5);
  if (is_whole(exponent) && bits_needed < 900)
    return whole_power(base, static_cast<int>(exponent));
  return exp_of(series::precise_log(base) * twofold{exponent});
}

} // namespace

double exp(double x) {
  return std::isnan(x) ? x : exp_of({x});
}

double log(double x) {
  if (x > 0 && x < infinity) [[likely]]
    return series::log(x);
  if (x == 0)
    return -infinity;
  return x > 0 ? x : not_a_number;
}

double pow(double base, double exponent) {
  if (exponent == 0 || base == 1)
    return 1;
  if (std::isnan(base) || std::isnan(exponent) || (base < 0 && base > -infinity && !is_whole(exponent)))
    return not_a_number;
  const double magnitude = power_of_magnitude(std::abs(base), exponent);
  return std::signbit(base) && is_odd(exponent) ? -magnitude : magnitude;
}

} // namespace tokenwarp::portable
