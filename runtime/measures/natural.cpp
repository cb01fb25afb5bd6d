#include "runtime/measures/natural.hpp"

#include <algorithm>

namespace tokenwarp {
namespace {

__extension__ using double_word = unsigned __int128;

} // namespace

void natural::add_at(std::size_t position, word digit) {
  for (; digit != 0; ++position) {
    digits_.resize(std::max(digits_.size(), position + 1));
    digits_[position] += digit;
    digit = digits_[position] < digit ? 1 : 0;
  }
}

void natural::add(std::span<const word> digits, std::size_t shift) {
  std::size_t position = shift / 64;
  for (const word digit : digits) {
    const double_word shifted = double_word{digit} << (shift % 64);
    add_at(position, static_cast<word>(shifted));
    add_at(++position, static_cast<word>(shifted >> 64));
  }
}

void natural::subtract(const natural& other) {
  word borrow = 0;
  for (std::size_t i = 0; i < digits_.size(); ++i) {
    const double_word difference = double_word{digits_[i]} - other.digit_at(i) - borrow;
    digits_[i] = static_cast<word>(difference);
    borrow = static_cast<word>(difference >> 127);
  }
}

void natural::divide(word divisor) {
  double_word rest = 0;
  for (std::size_t i = digits_.size(); i-- > 0;) {
    rest = rest << 64 | digits_[i];
    digits_[i] = static_cast<word>(rest / divisor);
    rest %= divisor;
  }
}

natural natural::times(const natural& other) const {
  natural result;
  for (std::size_t i = 0; i < digits_.size(); ++i) {
    for (std::size_t j = 0; j < other.digits_.size(); ++j) {
      const double_word product = double_word{digits_[i]} * other.digits_[j];
      result.add_at(i + j, static_cast<word>(product));
      result.add_at(i + j + 1, static_cast<word>(product >> 64));
    }
  }
  return result;
}

bool natural::is_less_than(const natural& other) const {
  for (std::size_t i = std::max(digits_.size(), other.digits_.size()); i-- > 0;)
    if (digit_at(i) != other.digit_at(i))
      return digit_at(i) < other.digit_at(i);
  return false;
}

natural::rounded natural::round() const {
  std::size_t size = digits_.size();
  while (size > 0 && digits_[size - 1] == 0)
    --size;
  const std::size_t low = std::max<std::size_t>(size, 2) - 2;
  double_word top = double_word{digit_at(low + 1)} << 64 | digit_at(low);
  // What lies below can only break a tie.
  for (std::size_t i = 0; i < low; ++i)
    top |= digits_[i] != 0 ? 1 : 0;
  return {static_cast<double>(top), static_cast<int>(64 * low)};
}

} // namespace tokenwarp
