#include "runtime/kernel/state/token_store.hpp"

#include "runtime/kernel/state/token_index.hpp"

#include <algorithm>
#include <new>

namespace tokenwarp {
namespace {

/// Whether each of the `used` slots is once either in the chain of tokens or among the free ones.
bool is_linked(const token_store& store, std::uint32_t used, token_slot first_free) {
  std::uint32_t seen = 0;
  token_slot last = no_token;
  for (token_slot slot = store.oldest(); slot != no_token; slot = store.younger(last = slot))
    if (slot > used || ++seen > store.size() || store.older(slot) != last || store.serial(slot) == 0)
      return false;
  if (seen != store.size() || last != store.youngest())
    return false;
  for (token_slot slot = first_free; slot != no_token; slot = store.older(slot))
    if (slot > used || ++seen > used || store.serial(slot) != 0)
      return false;
  return seen == used;
}

} // namespace

token_store::token_store(std::uint32_t node_words, std::uint32_t inline_nodes)
    : nodes_(inline_room()), node_words_(node_words), capacity_(inline_nodes) {}

token_store::~token_store() = default;

void token_store::release(word_pool& pool) {
  if (nodes_ != inline_room())
    pool.release(nodes_, std::size_t{capacity_} * node_words_);
}

void token_store::save(std::vector<word>& out) const {
  out.insert(out.end(), {arrivals_, size_, used_, oldest_, youngest_, free_});
  out.insert(out.end(), nodes_, nodes_ + std::size_t{used_} * node_words_);
}

void token_store::load(word_reader& in, word_pool& pool) {
  arrivals_ = in.next();
  const auto size = static_cast<std::uint32_t>(in.next());
  const auto used = static_cast<std::uint32_t>(in.next());
  for (token_slot* slot : {&oldest_, &youngest_, &free_})
    *slot = static_cast<token_slot>(in.next());
  const std::span<const word> nodes = in.take(std::size_t{used} * node_words_);
  while (capacity_ < used)
    grow(pool);
  std::ranges::copy(nodes, nodes_);
  size_ = size;
  used_ = used;
  if (!is_linked(*this, used_, free_))
    throw run_error("the saved state has tokens out of order");
}

void token_store::grow(word_pool& pool) {
  if (capacity_ >= std::uint32_t{1} << 31)
    throw std::bad_alloc();
  const std::uint32_t capacity = std::max(2 * capacity_, 4U);
  word* nodes = pool.allocate(std::size_t{capacity} * node_words_);
  std::copy_n(nodes_, std::size_t{used_} * node_words_, nodes);
  release(pool);
  nodes_ = nodes;
  capacity_ = capacity;
}

} // namespace tokenwarp
