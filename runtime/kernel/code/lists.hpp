#pragma once

#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

namespace tokenwarp {

/// Millions of short lists in one allocation.
template <class Item>
class lists {
public:
  /// `produce(add)` calls `add(list, item)` for every item, and does the same when called again.
  template <class Produce>
  static lists grouped(std::size_t count, Produce produce) {
    lists result;
    result.starts_.assign(count + 2, 0);
    produce([&](std::size_t list, const Item&) { ++result.starts_[list + 2]; });
    std::partial_sum(result.starts_.begin(), result.starts_.end(), result.starts_.begin());
    result.items_.resize(result.starts_.back());
    produce([&](std::size_t list, const Item& item) { result.items_[result.starts_[list + 1]++] = item; });
    result.starts_.pop_back();
    return result;
  }

  void append(std::span<const Item> list) {
    items_.insert(items_.end(), list.begin(), list.end());
    starts_.push_back(items_.size());
  }

  [[nodiscard]] std::size_t size() const { return starts_.size() - 1; }

  [[nodiscard]] std::span<const Item> operator[](std::size_t list) const {
    return {items_.data() + starts_[list], items_.data() + starts_[list + 1]};
  }

  [[nodiscard]] std::span<Item> operator[](std::size_t list) {
    return {items_.data() + starts_[list], items_.data() + starts_[list + 1]};
  }

private:
  std::vector<std::size_t> starts_{0};
  std::vector<Item> items_;
};

} // namespace tokenwarp
