#pragma once

#include "driver/report/text_buffer.hpp"
#include "model/base/errors.hpp"

#include <cstdint>
#include <string>
#include <string_view>

namespace tokenwarp::cli {

/// Whoever read the output has gone, as `head` does once it has enough.
class pipe_closed : public run_error {
public:
  using run_error::run_error;
};

/// Buffered writing that never loses an error: after the first, it drops text until `finish` reports it.
/// So it can be used from an engine's thread, where nothing may throw.
class output final : public text_buffer {
public:
  /// Writes to standard output.
  output() = default;

  /// Creates the file, or cuts it down to its first `kept_bytes`. Throws `model_error`.
  explicit output(const std::string& path, std::uint64_t kept_bytes = 0);

  output(const output&) = delete;
  output& operator=(const output&) = delete;

  /// Writes what is left, so that the trace of a failed run is complete.
  ~output() override;

  output& operator<<(std::string_view text) {
    text_buffer::operator<<(text);
    return *this;
  }

  [[nodiscard]] bool failed() const { return error_ != 0; }

  /// Puts all that was written to a file on its disk, and returns its length. Throws `run_error`.
  std::uint64_t make_durable();

  /// Writes what is left and closes. Throws `run_error`, or `pipe_closed` for standard output.
  void finish();

private:
  static constexpr int standard_output = 1;

  void spill() override { flush(); }
  void flush();
  void close();

  std::string name_ = "standard output";
  int descriptor_ = standard_output;
  int error_ = 0;
};

/// Writes to standard error. A failure there has nowhere to be reported.
void write_to_stderr(std::string_view text);

} // namespace tokenwarp::cli
