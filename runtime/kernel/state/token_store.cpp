#include "runtime/kernel/state/token_store.hpp"

#include "runtime/kernel/state/token_index.hpp"

#include <algorithm>
#include <new>

namespace tokenwarp {

token_store::token_store(std::uint32_t node_words, std::uint32_t inline_nodes)
    : nodes_(inline_room()), node_words_(node_words), capacity_(inline_nodes) {}

token_store::~token_store() {
  if (nodes_ != inline_room())
    delete[] nodes_;
}

void token_store::grow() {
  if (capacity_ >= std::uint32_t{1} << 31)
    throw std::bad_alloc();
  const std::uint32_t capacity = std::max(2 * capacity_, 4U);
  word* nodes = new word[std::size_t{capacity} * node_words_];
  std::copy_n(nodes_, std::size_t{used_} * node_words_, nodes);
  if (nodes_ != inline_room())
    delete[] nodes_;
  nodes_ = nodes;
  capacity_ = capacity;
}

} // namespace tokenwarp
