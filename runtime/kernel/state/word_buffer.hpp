#pragma once

#include "model/base/ids.hpp"

#include <span>
#include <vector>

namespace tokenwarp {

/// Grows like a vector, but leaves new words unwritten and checks its room once for several.
class word_buffer {
public:
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::span<const word> words() const { return {room_.data(), size_}; }
  word& operator[](std::size_t at) { return room_[at]; }

  void clear() { size_ = 0; }

  /// Good until the next call.
  word* append(std::size_t count) {
    const std::size_t start = size_;
    size_ += count;
    if (size_ > room_.size()) [[unlikely]]
      room_.resize(2 * size_);
    return room_.data() + start;
  }

private:
  std::size_t size_ = 0;
  std::vector<word> room_;
};

} // namespace tokenwarp
