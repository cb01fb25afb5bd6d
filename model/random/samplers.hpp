#pragma once

#include "model/random/stream.hpp"

#include <array>

/// The same bits on every machine: nothing here calls libm, but for the exactly rounded `sqrt`.
/// Callers check the parameters.
namespace tokenwarp::sample {

/// Marsaglia and Tsang's ziggurat: the exponential density under 256 layers of equal area. The low byte of a
/// draw picks a layer, and its top 53 bits a step along it.
namespace ziggurat {

inline constexpr std::size_t layer_count = 256;

struct layer {
  /// Steps below this lie under the curve at the layer's every height.
  word inner_steps = 0;
  double step_width = 0;
};

extern const std::array<layer, layer_count> layers;

/// Finishes the one draw in 45 that falls outside its layer's inner part.
double beyond_inner_part(random_stream& stream, word bits);

} // namespace ziggurat

/// Mean 1.
[[gnu::always_inline]] inline double exponential(random_stream& stream) {
  const word bits = stream.next();
  const ziggurat::layer& layer = ziggurat::layers[bits % ziggurat::layer_count];
  const word step = bits >> 11;
  if (step < layer.inner_steps) [[likely]]
    return static_cast<double>(static_cast<std::int64_t>(step)) * layer.step_width;
  return ziggurat::beyond_inner_part(stream, bits);
}

/// Mean 0, standard deviation 1.
double normal(random_stream& stream);

double uniform(random_stream& stream, double low, double high);
double triangular(random_stream& stream, double low, double mode, double high);
double gamma(random_stream& stream, double shape, double scale);
double weibull(random_stream& stream, double shape, double scale);
double pareto(random_stream& stream, double shape, double scale);
double beta(random_stream& stream, double a, double b);
std::int64_t poisson(random_stream& stream, double mean);

/// `mean` and `sd` are those of the value, not of its logarithm.
double lognormal(random_stream& stream, double mean, double sd);

/// Both ends included.
std::int64_t integer(random_stream& stream, std::int64_t low, std::int64_t high);

} // namespace tokenwarp::sample
