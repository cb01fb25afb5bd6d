#include "runtime/history/journal.hpp"

#include <cassert>

namespace tokenwarp {

journal::journal() : words_(1024) {
  top_ = words_.data();
  limit_ = top_ + words_.size();
}

void journal::grow(std::size_t words) {
  const auto used = static_cast<std::size_t>(top_ - words_.data());
  words_.resize(used + words + used / 4);
  top_ = words_.data() + used;
  limit_ = words_.data() + words_.size();
}

void journal::drop_before(journal_position position) {
  assert(begin_ <= position && position <= end());
  begin_ = position;
  // Sliding early keeps the stream in the cache; waiting for three dead words per live one keeps it cheap.
  const std::size_t live = size();
  if (begin_ - origin_ < 3 * live)
    return;
  std::memmove(words_.data(), at(begin_), live * sizeof(word));
  origin_ = begin_;
  top_ = words_.data() + live;
}

} // namespace tokenwarp
