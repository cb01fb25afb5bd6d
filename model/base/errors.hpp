#pragma once

#include <stdexcept>

namespace tokenwarp {

/// A bad model or bad usage, found before the run (exit code 2). `what()` is the whole message.
class model_error : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// A failure while running (exit code 1). `what()` is the whole message.
class run_error : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

} // namespace tokenwarp
