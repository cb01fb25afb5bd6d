#pragma once

#include "runtime/memory/arena.hpp"

#include <absl/container/flat_hash_map.h>

#include <deque>

namespace tokenwarp {

/// Small blocks for one thread, cut from slabs. Once there are many they lie in huge pages: on a large net,
/// translating the addresses of scattered blocks costs as much as fetching them.
class word_pool {
public:
  /// If all blocks have one size that is a power of two, they are aligned to it.
  word* allocate(std::size_t words);
  void release(word* block, std::size_t words);

private:
  std::deque<arena> slabs_;
  word* next_ = nullptr;
  std::size_t left_ = 0;
  /// By size; a free block starts with the address of the next.
  absl::flat_hash_map<std::size_t, word*> free_;
};

} // namespace tokenwarp
