#pragma once

#include "cli/system/write_faults.hpp"
#include "driver/report/text_buffer.hpp"

#include <cstdint>
#include <string>
#include <string_view>

namespace tokenwarp::cli {

/// Buffered writing that never loses an error: after the first, it drops text until `finish` reports it.
/// So it can be used from an engine's thread, where nothing may throw.
class output final : public text_buffer {
public:
  /// Writes to standard output.
  output() = default;

  /// Takes over `descriptor`. Messages call it `name`.
  output(std::string name, int descriptor) : name_(std::move(name)), descriptor_(descriptor) {}

  output(const output&) = delete;
  output& operator=(const output&) = delete;

  ~output() override;

  output& operator<<(std::string_view text) {
    text_buffer::operator<<(text);
    return *this;
  }

  [[nodiscard]] bool failed() const { return error_ != 0; }

  [[nodiscard]] int descriptor() const { return descriptor_; }

  /// Writes what the buffer holds.
  void flush();

  /// Flushes, and throws `write_error` if it has `failed`.
  void check();

  /// Puts all that was written to a file on its disk, and returns its length. Throws `write_error`.
  std::uint64_t make_durable();

  /// Writes what is left and closes. Throws `write_error`.
  void finish();

private:
  static constexpr int standard_output = 1;

  void spill() override { flush(); }
  void close();

  std::string name_ = "standard output";
  int descriptor_ = standard_output;
  int error_ = 0;
};

/// Writes to standard error. A failure there has nowhere to be reported.
void write_to_stderr(std::string_view text);

} // namespace tokenwarp::cli
