#pragma once

#include "model/base/errors.hpp"
#include "model/base/ids.hpp"

#include <span>

namespace tokenwarp {

/// Reads words that came from another process or from a file, and never past their end.
class word_reader {
public:
  explicit word_reader(std::span<const word> words) : rest_(words) {}

  [[nodiscard]] bool empty() const { return rest_.empty(); }
  [[nodiscard]] std::span<const word> rest() const { return rest_; }

  /// Throws `run_error`.
  std::span<const word> take(std::size_t count) {
    if (rest_.size() < count)
      throw run_error("a saved state or a message is cut short");
    const std::span<const word> taken = rest_.first(count);
    rest_ = rest_.subspan(count);
    return taken;
  }

  word next() { return take(1).front(); }

private:
  std::span<const word> rest_;
};

} // namespace tokenwarp
