#pragma once

#include "driver/job/bounds.hpp"

#include <cstdint>
#include <limits>
#include <string>

namespace tokenwarp::cli {

// The values of flags, variables and files. Each function refuses a text by throwing `invalid_argument` with
// what it expected.

/// Also takes "1e6".
std::uint64_t to_whole_between(const std::string& text, std::uint64_t least, std::uint64_t most);

template <class Whole>
Whole to_whole(const std::string& text, Whole least, Whole most = std::numeric_limits<Whole>::max()) {
  return static_cast<Whole>(to_whole_between(text, least, most));
}

/// Simulated time.
double to_time(const std::string& text);

/// Above 0 and below 1. `example` is one that users might mean.
double to_share(const std::string& text, const char* example);

/// Real time, up to a year.
double to_seconds(const std::string& text, double least);

/// "HOST:PORT", with a port that can be called.
std::string to_address(const std::string& text);

/// The same, or with port 0 for any free one.
std::string to_listen_address(const std::string& text);

/// "HOST" or "HOST:PORT".
std::string to_host(const std::string& text);

std::string to_folder(const std::string& text);

} // namespace tokenwarp::cli
