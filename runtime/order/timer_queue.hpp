#pragma once

#include "model/base/ids.hpp"
#include "model/base/time.hpp"
#include "runtime/memory/word_pool.hpp"

#include <array>
#include <functional>
#include <utility>
#include <vector>

namespace tokenwarp {

/// Says that something may be due. Cancelling a timer leaves its hint behind, so the reader checks.
struct timer_hint {
  ticks due = never;
  std::uint32_t cell = 0;
  /// What its firing will touch next, for prefetching.
  std::uint32_t ahead = 0;
};

/// A calendar queue: hints are thrown unsorted into buckets of time, and a bucket is sorted when its turn
/// comes. The cost per hint does not grow with their number, and the next few are known early.
///
/// Hints with equal times come out in any order. One may be earlier than those already taken.
class timer_queue {
public:
  timer_queue();
  timer_queue(const timer_queue&) = delete;
  timer_queue& operator=(const timer_queue&) = delete;
  ~timer_queue() = default;

  [[gnu::always_inline]] void push(timer_hint hint) {
    const word bucket = static_cast<word>(hint.due) >> shift_;
    if (bucket <= current_)
      push_near(hint);
    else if (bucket - current_ <= ring_mask_) [[likely]]
      stage(bucket, hint);
    else
      push_far(hint);
  }

  /// The earliest hint; it is due `never` if there is none.
  const timer_hint& top() {
    if (next_ == near_floor_) [[unlikely]]
      refill();
    return *next_;
  }

  /// After `top` returned a real hint.
  void pop() { --next_; }

  /// After `pop`: whether another hint is due at the time of the one taken.
  [[nodiscard]] bool has_another_at(ticks due) const { return next_->due == due; }

  /// The hint some places behind the top, or an empty one.
  template <int Distance>
  [[nodiscard]] const timer_hint& peek() const {
    static_assert(Distance <= padding);
    return next_[-Distance];
  }

  [[nodiscard]] std::size_t size() const {
    return static_cast<std::size_t>(next_ - near_floor_) + in_ring_ + far_.size();
  }

  /// Drops the other hints, and repeated ones.
  void keep_if(const std::function<bool(const timer_hint&)>& wanted);

private:
  static constexpr int padding = 16;
  static constexpr std::size_t chunk_bytes = 512;
  static constexpr std::ptrdiff_t long_walk = 24;
  /// The ring holds only buckets after the current one.
  static constexpr word no_bucket = 0;

  struct alignas(chunk_bytes) chunk {
    chunk* older = nullptr;
    alignas(sizeof(timer_hint)) std::array<timer_hint, chunk_bytes / sizeof(timer_hint) - 1> hints;
  };

  /// Without a branch: where the hint belongs is random, and a wrong guess costs more than all of this.
  void push_among_few(timer_hint hint) {
    std::ptrdiff_t earlier = 0;
#pragma GCC unroll 16
    for (int i = 0; i < padding; ++i)
      earlier += next_[-i].due < hint.due ? 1 : 0;
    timer_hint* slot = ++next_ - earlier;
#pragma GCC unroll 16
    for (int i = padding; i > 0; --i)
      slot[i] = slot[i - 1];
    *slot = hint;
  }

  void push_near(timer_hint hint) {
    if (next_ == near_ceiling_) [[unlikely]]
      reserve_near(2 * near_.size());
    if (next_ - near_floor_ <= padding)
      return push_among_few(hint);
    timer_hint* slot = ++next_;
    for (; slot[-1].due < hint.due; --slot)
      *slot = slot[-1];
    *slot = hint;
    if (next_ - slot > long_walk) [[unlikely]]
      note_long_walk(static_cast<std::size_t>(next_ - slot));
  }

  /// A hint's bucket is known only after a long chain of arithmetic. Writing to it then would hold up all
  /// later stores, so the hint waits for the next one.
  [[gnu::always_inline]] void stage(word bucket, timer_hint hint) {
    file_staged();
    staged_ = hint;
    staged_bucket_ = bucket;
    ++in_ring_;
    __builtin_prefetch(&ring_[bucket & ring_mask_]);
  }

  [[gnu::always_inline]] void file_staged() {
    if (staged_bucket_ == no_bucket) [[unlikely]]
      return;
    timer_hint*& end = ring_[std::exchange(staged_bucket_, no_bucket) & ring_mask_];
    // A full chunk ends on a boundary, and so does the null of an empty bucket.
    if (reinterpret_cast<std::uintptr_t>(end) % chunk_bytes == 0) [[unlikely]]
      end = add_chunk(end);
    *end++ = staged_;
  }

  void push_far(timer_hint hint);
  timer_hint* add_chunk(timer_hint* end);
  void take_bucket(timer_hint*& end, std::vector<timer_hint>& out);
  void reserve_near(std::size_t count);

  void refill();
  void sort_into_near(const std::vector<timer_hint>& hints);

  void note_long_walk(std::size_t steps);
  void review_width();
  std::vector<timer_hint> take_all();
  void rebuild(const std::vector<timer_hint>& hints, unsigned shift);

  /// The current bucket and all earlier hints, latest first, above `padding` empty ones.
  timer_hint* next_ = nullptr;
  timer_hint* near_floor_ = nullptr;
  timer_hint* near_ceiling_ = nullptr;
  /// A bucket is 2^shift ticks wide. At 63 there is only one, which is best for a few hints.
  unsigned shift_ = 63;
  word current_ = 0;
  word ring_mask_ = 0;
  /// With the staged hint.
  std::size_t in_ring_ = 0;
  timer_hint staged_;
  word staged_bucket_ = no_bucket;
  /// Where each of the coming buckets ends.
  std::vector<timer_hint*> ring_;
  /// A heap of the hints beyond the ring.
  std::vector<timer_hint> far_;
  std::vector<timer_hint> near_;

  word_pool chunks_;
  chunk* free_chunks_ = nullptr;
  std::vector<timer_hint> unsorted_;
  std::vector<std::uint32_t> bins_;

  // How the width has fared since it was last reviewed.
  word reviewed_bucket_ = 0;
  std::size_t taken_ = 0;
  std::size_t scanned_ = 0;
  std::size_t walked_ = 0;
  unsigned widest_shift_ = 62;
};

} // namespace tokenwarp
