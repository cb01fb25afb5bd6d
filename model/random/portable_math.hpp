#pragma once

/// libm picks its code by processor, and the variants differ in the last bit. These do not.
namespace tokenwarp::portable {

double exp(double x);
double log(double x);
double pow(double base, double exponent);

} // namespace tokenwarp::portable
