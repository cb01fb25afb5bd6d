#pragma once

#include "model/random/stream.hpp"

/// The same bits on every machine: nothing here calls libm, but for the exactly rounded `sqrt`.
/// Callers check the parameters.
namespace tokenwarp::sample {

/// Mean 1.
double exponential(random_stream& stream);

/// Mean 0, standard deviation 1.
double normal(random_stream& stream);

double uniform(random_stream& stream, double low, double high);
double triangular(random_stream& stream, double low, double mode, double high);
double gamma(random_stream& stream, double shape, double scale);
double weibull(random_stream& stream, double shape, double scale);

/// `mean` and `sd` are those of the value, not of its logarithm.
double lognormal(random_stream& stream, double mean, double sd);

/// Both ends included.
std::int64_t integer(random_stream& stream, std::int64_t low, std::int64_t high);

} // namespace tokenwarp::sample
