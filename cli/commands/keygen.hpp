#pragma once

#include <string>

namespace tokenwarp::cli {

struct keygen_request {
  std::string folder = "keys";
  bool json = false;
};

/// Writes a cluster's keys and reports who needs which. Throws `model_error`.
void keygen(const keygen_request& request);

} // namespace tokenwarp::cli
