#pragma once

#include "actors/doorbell.hpp"
#include "runtime/engines/timewarp/batch.hpp"

#include <atomic>
#include <memory>
#include <utility>
#include <vector>

namespace tokenwarp {

/// The batches that wait for one worker: a lock-free list that any thread adds to, and its owner takes whole.
///
/// Unlike a ring per pair of workers it is never full and does not grow with their square; the optimism
/// window bounds it. An envelope that has been read is kept, with its buffer, for the reader's next batch.
class batch_inbox {
public:
  batch_inbox() = default;
  batch_inbox(const batch_inbox&) = delete;
  batch_inbox& operator=(const batch_inbox&) = delete;

  ~batch_inbox() {
    drain([](const batch&) {});
  }

  /// On this inbox's own thread: copies `content` into another's.
  void send(const batch& content, batch_inbox& to) {
    if (spares_.empty())
      spares_.push_back(std::make_unique<envelope>());
    spares_.back()->content = content;
    envelope* sent = spares_.back().release();
    spares_.pop_back();
    sent->next = to.newest_.load(std::memory_order_relaxed);
    while (!to.newest_.compare_exchange_weak(sent->next, sent, std::memory_order_release,
                                             std::memory_order_relaxed)) {
    }
  }

  /// On its own thread: calls `read` with each waiting batch, oldest first.
  template <class Read>
  void drain(const Read& read) {
    if (newest_.load(std::memory_order_relaxed) == nullptr)
      return;
    for (envelope* each = newest_.exchange(nullptr, std::memory_order_acquire); each != nullptr;
         each = each->next)
      unread_.emplace_back(each);
    for (; !unread_.empty(); unread_.pop_back()) {
      read(unread_.back()->content);
      if (spares_.size() < max_spares && unread_.back()->content.words.capacity() <= max_spare_words)
        spares_.push_back(std::move(unread_.back()));
    }
  }

private:
  struct envelope {
    envelope* next = nullptr;
    batch content;
  };

  static constexpr std::size_t max_spares = 64;
  static constexpr std::size_t max_spare_words = 4096;

  alignas(cache_line_bytes) std::atomic<envelope*> newest_ = nullptr;
  alignas(cache_line_bytes) std::vector<std::unique_ptr<envelope>> spares_;
  std::vector<std::unique_ptr<envelope>> unread_;
};

} // namespace tokenwarp
