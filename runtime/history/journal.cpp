#include "runtime/history/journal.hpp"

#include <cassert>

namespace tokenwarp {
namespace {

constexpr std::size_t first_words = std::size_t{1} << 14;

} // namespace

journal::journal()
    : room_(std::make_unique<arena>(first_words)), top_(room_->data()), limit_(top_ + first_words) {
  bias_ = begin_ - address_in_words(top_);
}

/// Moves the live items to `first`.
void journal::move_to(word* first) {
  const std::size_t live = size();
  std::memmove(first, at(begin_), live * sizeof(word));
  bias_ = begin_ - address_in_words(first);
  top_ = first + live;
}

void journal::grow(std::size_t words) {
  // Untouched room costs nothing.
  const std::size_t capacity = 4 * (static_cast<std::size_t>(limit_ - room_->data()) + words);
  auto larger = std::make_unique<arena>(capacity);
  larger->use_huge_pages();
  move_to(larger->data());
  limit_ = larger->data() + capacity;
  room_ = std::move(larger);
}

void journal::drop_before(journal_position position) {
  assert(begin_ <= position && position <= end());
  begin_ = position;
  // Sliding early keeps the stream in the cache; waiting for four dead words per live one keeps it cheap.
  if (begin_ - position_of(room_->data()) >= 4 * size())
    move_to(room_->data());
}

} // namespace tokenwarp
