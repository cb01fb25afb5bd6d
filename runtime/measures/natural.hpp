#pragma once

#include "model/base/ids.hpp"

#include <span>
#include <vector>

namespace tokenwarp {

/// A whole number of any size that is not negative, with just the arithmetic that an exact variance needs.
class natural {
public:
  /// `mantissa * 2^exponent`, since the number itself may be too large for a double.
  struct rounded {
    double mantissa = 0;
    int exponent = 0;
  };

  /// Adds `digits * 2^shift`. The lowest digit comes first.
  void add(std::span<const word> digits, std::size_t shift);
  /// `other` is no greater.
  void subtract(const natural& other);
  /// Rounds down.
  void divide(word divisor);

  [[nodiscard]] natural times(const natural& other) const;
  [[nodiscard]] bool is_less_than(const natural& other) const;

  /// To the nearest 53 bits. The exponent is even.
  [[nodiscard]] rounded round() const;

private:
  void add_at(std::size_t position, word digit);
  [[nodiscard]] word digit_at(std::size_t position) const {
    return position < digits_.size() ? digits_[position] : 0;
  }

  /// Base 2^64, lowest first.
  std::vector<word> digits_;
};

} // namespace tokenwarp
