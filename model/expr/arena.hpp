#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <type_traits>
#include <vector>

namespace tokenwarp::expr {

/// Memory for many small objects that die together.
class arena {
public:
  template <class T>
  std::span<T> array(std::size_t count) {
    static_assert(std::is_trivially_destructible_v<T> && alignof(T) <= alignment);
    auto* first = static_cast<T*>(allocate(count * sizeof(T))); // NOLINT(bugprone-sizeof-expression)
    std::uninitialized_value_construct_n(first, count);
    return {first, count};
  }

  template <class T>
  T* make(const T& value) {
    return &(array<T>(1)[0] = value);
  }

  template <class Range>
  auto copy(const Range& values) {
    const auto result = array<typename Range::value_type>(values.size());
    std::copy(values.begin(), values.end(), result.begin());
    return result;
  }

  /// Ends the life of every object, and keeps one block for the next ones.
  void clear() {
    if (blocks_.empty())
      return;
    blocks_.resize(1);
    free_ = blocks_.front();
  }

private:
  static constexpr std::size_t alignment = 8;
  static constexpr std::size_t block_bytes = std::size_t{1} << 16;

  void* allocate(std::size_t bytes) {
    bytes = (bytes + alignment - 1) / alignment * alignment;
    if (bytes > free_.size())
      free_ = blocks_.emplace_back(std::max(bytes, block_bytes));
    void* result = free_.data();
    free_ = free_.subspan(bytes);
    return result;
  }

  std::vector<std::vector<std::byte>> blocks_;
  std::span<std::byte> free_;
};

} // namespace tokenwarp::expr
