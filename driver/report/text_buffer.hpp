#pragma once

#include <string>
#include <string_view>
#include <utility>

namespace tokenwarp {

/// Gathers text in memory. A derived class passes it on in pieces.
class text_buffer {
public:
  text_buffer() = default;
  text_buffer(const text_buffer&) = delete;
  text_buffer& operator=(const text_buffer&) = delete;
  virtual ~text_buffer() = default;

  text_buffer& operator<<(std::string_view text) {
    buffer_ += text;
    if (buffer_.size() >= piece_bytes)
      spill();
    return *this;
  }

  /// What has been gathered and not passed on.
  [[nodiscard]] std::string take() { return std::exchange(buffer_, {}); }

protected:
  /// There is enough to be worth passing on.
  virtual void spill() {}

  std::string buffer_;

private:
  static constexpr std::size_t piece_bytes = 1 << 16;
};

} // namespace tokenwarp
