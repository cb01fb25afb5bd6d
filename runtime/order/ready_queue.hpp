#pragma once

#include "runtime/order/event_key.hpp"

#include <algorithm>
#include <functional>
#include <vector>

namespace tokenwarp {

/// Says that a transition, or a rival with the same turn, may fire at this instant.
class ready_hint {
public:
  ready_hint(turn at, std::uint32_t cell) : bits_(word{index_of(at)} << 32 | cell) {}

  [[nodiscard]] turn its_turn() const { return static_cast<turn>(bits_ >> 32); }
  [[nodiscard]] std::uint32_t cell() const { return static_cast<std::uint32_t>(bits_); }

  auto operator<=>(const ready_hint&) const = default;

private:
  word bits_;
};

/// The hints of one instant, earliest turn first. Nearly always there are only one or two.
class ready_queue {
public:
  [[nodiscard]] bool empty() const { return heap_.empty(); }
  [[nodiscard]] ready_hint top() const { return heap_.front(); }

  void push(ready_hint hint) {
    heap_.push_back(hint);
    if (heap_.size() > 1)
      std::ranges::push_heap(heap_, std::greater{});
  }

  ready_hint pop() {
    const ready_hint first = heap_.front();
    if (heap_.size() == 2)
      heap_.front() = heap_.back();
    else if (heap_.size() > 2)
      std::ranges::pop_heap(heap_, std::greater{});
    heap_.pop_back();
    return first;
  }

private:
  std::vector<ready_hint> heap_;
};

} // namespace tokenwarp
