#pragma once

#include <stdexcept>

namespace tokenwarp::v1 {

/// `what()` is the message that the program would print. It names an option by its flag, such as `--until`.
class [[gnu::visibility("default")]] error : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// A bad model, option or name.
class [[gnu::visibility("default")]] model_error : public error {
public:
  using error::error;
};

/// A failure while running.
class [[gnu::visibility("default")]] run_error : public error {
public:
  using error::error;
};

/// The run's stop token has ended it.
class [[gnu::visibility("default")]] run_cancelled : public error {
public:
  using error::error;
};

} // namespace tokenwarp::v1
