#include "runtime/memory/word_pool.hpp"

#include <cstring>

namespace tokenwarp {
namespace {

constexpr std::size_t largest_pooled_words = 1024;
constexpr std::size_t first_slab_words = std::size_t{1} << 15;
constexpr std::size_t slab_words = std::size_t{1} << 20;

} // namespace

word* word_pool::allocate(std::size_t words) {
  if (words > largest_pooled_words)
    return new word[words];
  if (const auto found = free_.find(words); found != free_.end() && found->second != nullptr) {
    word* block = found->second;
    std::memcpy(static_cast<void*>(&found->second), block, sizeof block);
    return block;
  }
  if (left_ < words) {
    left_ = slabs_.empty() ? first_slab_words : slab_words;
    next_ = slabs_.emplace_back(left_).data();
    if (left_ == slab_words)
      slabs_.back().use_huge_pages();
  }
  left_ -= words;
  next_ += words;
  return next_ - words;
}

void word_pool::release(word* block, std::size_t words) {
  if (words > largest_pooled_words) {
    delete[] block;
    return;
  }
  word*& first = free_[words];
  std::memcpy(block, static_cast<const void*>(&first), sizeof first);
  first = block;
}

} // namespace tokenwarp
