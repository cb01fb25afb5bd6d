#include "runtime/order/timer_queue.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace tokenwarp {
namespace {

constexpr unsigned single_bucket = 63;
constexpr std::size_t few_hints = 24;

constexpr auto later = [](const timer_hint& a, const timer_hint& b) { return a.due > b.due; };

/// Larger buckets mean fewer of them to keep in the cache, but more hints that fall into the sorted one.
double ideal_bucket_size(std::size_t hints) {
  return std::clamp(2 * std::sqrt(static_cast<double>(hints)), 4.0, 1024.0);
}

unsigned shift_for(double width) {
  return width < 2 ? 0 : std::min(62U, static_cast<unsigned>(std::ilogb(width)));
}

/// The width that would give the earliest hints buckets of the ideal size.
unsigned estimate_shift(std::vector<timer_hint>& hints) {
  const double per_bucket = ideal_bucket_size(hints.size());
  const std::size_t sample = std::min(hints.size() - 1, static_cast<std::size_t>(4 * per_bucket));
  const auto last = hints.begin() + static_cast<std::ptrdiff_t>(sample);
  std::ranges::nth_element(hints, last, {}, &timer_hint::due);
  const ticks first = std::ranges::min_element(hints.begin(), last, {}, &timer_hint::due)->due;
  return shift_for(static_cast<double>(last->due - first) * per_bucket / static_cast<double>(sample));
}

} // namespace

timer_queue::timer_queue() : ring_(1) {
  reserve_near(64);
}

void timer_queue::reserve_near(std::size_t count) {
  if (near_.size() > count + 2 * padding)
    return;
  const std::ptrdiff_t held = next_ - near_floor_;
  near_.resize(count + 2 * padding + 1);
  near_floor_ = near_.data() + padding;
  near_ceiling_ = &near_.back();
  next_ = near_floor_ + held;
}

void timer_queue::push_far(timer_hint hint) {
  far_.push_back(hint);
  std::ranges::push_heap(far_, later);
}

timer_hint* timer_queue::add_chunk(timer_hint* end) {
  chunk* added = free_chunks_;
  if (added != nullptr)
    free_chunks_ = added->older;
  else
    added = new (chunks_.allocate(sizeof(chunk) / sizeof(word))) chunk;
  added->older = end == nullptr ? nullptr : reinterpret_cast<chunk*>(end) - 1;
  return added->hints.data();
}

void timer_queue::take_bucket(timer_hint*& end, std::vector<timer_hint>& out) {
  if (end == nullptr)
    return;
  const std::size_t before = out.size();
  auto* last = reinterpret_cast<char*>(end - 1);
  auto* part = reinterpret_cast<chunk*>(last - reinterpret_cast<std::uintptr_t>(last) % chunk_bytes);
  while (part != nullptr) {
    for (std::size_t byte = 0; part->older != nullptr && byte < chunk_bytes; byte += 64)
      __builtin_prefetch(reinterpret_cast<const char*>(part->older) + byte);
    out.insert(out.end(), part->hints.data(), end);
    chunk* older = std::exchange(part->older, free_chunks_);
    free_chunks_ = part;
    part = older;
    end = part == nullptr ? nullptr : part->hints.data() + part->hints.size();
  }
  in_ring_ -= out.size() - before;
}

void timer_queue::refill() {
  if (taken_ + scanned_ / 8 > 2 * size() + 1024)
    review_width();
  if (next_ != near_floor_ || size() == 0)
    return;
  file_staged();
  const word first_far = far_.empty() ? ~word{0} : static_cast<word>(far_.front().due) >> shift_;
  if (in_ring_ == 0) {
    current_ = first_far;
  } else {
    const word from = current_++;
    while (current_ < first_far && ring_[current_ & ring_mask_] == nullptr)
      ++current_;
    scanned_ += current_ - from;
  }
  unsorted_.clear();
  take_bucket(ring_[current_ & ring_mask_], unsorted_);
  while (!far_.empty() && static_cast<word>(far_.front().due) >> shift_ == current_) {
    unsorted_.push_back(far_.front());
    std::ranges::pop_heap(far_, later);
    far_.pop_back();
  }
  taken_ += unsorted_.size();
  sort_into_near(unsorted_);
}

/// A counting sort on the leading bits leaves so little disorder that insertion ends it in linear time.
void timer_queue::sort_into_near(const std::vector<timer_hint>& hints) {
  reserve_near(hints.size() + hints.size() / 2);
  timer_hint* sorted = near_floor_ + 1;
  next_ = near_floor_ + hints.size();

  const unsigned bits = std::min({static_cast<unsigned>(std::bit_width(hints.size())), shift_, 12U});
  const word mask = (word{1} << bits) - 1;
  const auto bin_of = [mask, low = shift_ - bits](const timer_hint& hint) {
    return ~(static_cast<word>(hint.due) >> low) & mask;
  };
  bins_.assign(mask + 1, 0);
  std::uint32_t fullest = 0;
  for (const timer_hint& hint : hints)
    fullest = std::max(fullest, ++bins_[bin_of(hint)]);
  std::uint32_t start = 0;
  for (std::uint32_t& bin : bins_)
    start += std::exchange(bin, start);
  for (const timer_hint& hint : hints)
    sorted[bins_[bin_of(hint)]++] = hint;

  if (fullest > 32) {
    if (!std::is_sorted(sorted, next_ + 1, later))
      std::sort(sorted, next_ + 1, later);
    return;
  }
  for (timer_hint* slot = sorted + 1; slot <= next_; ++slot) {
    if (slot[-1].due >= slot->due) [[likely]]
      continue;
    const timer_hint hint = *slot;
    timer_hint* hole = slot;
    for (; hole[-1].due < hint.due; --hole)
      *hole = hole[-1];
    *hole = hint;
  }
}

/// Narrows the buckets once walking the sorted one has cost more than a rebuild.
void timer_queue::note_long_walk(std::size_t steps) {
  walked_ += steps;
  if (walked_ < 16 * size() + 4 * taken_ + 1024)
    return;
  std::vector<timer_hint> hints = take_all();
  widest_shift_ = std::min(estimate_shift(hints), std::max(shift_, 1U) - 1);
  rebuild(hints, widest_shift_);
}

void timer_queue::review_width() {
  const std::size_t count = size();
  const auto buckets = static_cast<double>(std::max<word>(current_ - reviewed_bucket_, 1));
  const double ticks_per_hint =
      std::ldexp(buckets, static_cast<int>(shift_)) / static_cast<double>(taken_ + 1);
  widest_shift_ = std::min(widest_shift_ + 1, 62U);
  const double per_bucket = ideal_bucket_size(count);
  const unsigned ideal = std::min(shift_for(1.5 * ticks_per_hint * per_bucket), widest_shift_);
  const bool ring_is_short =
      static_cast<double>(ring_.size()) * per_bucket < 4.0 * static_cast<double>(count);
  if (count <= few_hints)
    rebuild(take_all(), single_bucket);
  else if (ideal + 1 < shift_ || ideal > shift_ + 1 || ring_is_short)
    rebuild(take_all(), ideal);
  reviewed_bucket_ = current_;
  taken_ = scanned_ = walked_ = 0;
}

std::vector<timer_hint> timer_queue::take_all() {
  file_staged();
  std::vector<timer_hint> hints = std::exchange(far_, {});
  hints.insert(hints.end(), near_floor_ + 1, next_ + 1);
  next_ = near_floor_;
  for (timer_hint*& end : ring_)
    take_bucket(end, hints);
  return hints;
}

void timer_queue::rebuild(const std::vector<timer_hint>& hints, unsigned shift) {
  shift_ = hints.empty() ? single_bucket : shift;
  const double buckets = 12 * static_cast<double>(hints.size()) / ideal_bucket_size(hints.size());
  ring_.assign(std::bit_ceil(static_cast<std::size_t>(buckets) + 64), nullptr);
  ring_mask_ = ring_.size() - 1;
  current_ =
      hints.empty() ? 0 : static_cast<word>(std::ranges::min(hints, {}, &timer_hint::due).due) >> shift_;
  unsorted_.clear();
  for (const timer_hint& hint : hints) {
    if (static_cast<word>(hint.due) >> shift_ == current_)
      unsorted_.push_back(hint);
    else
      push(hint);
  }
  sort_into_near(unsorted_);
  reviewed_bucket_ = current_;
  taken_ = scanned_ = walked_ = 0;
}

void timer_queue::keep_if(const std::function<bool(const timer_hint&)>& wanted) {
  std::vector<timer_hint> hints = take_all();
  std::erase_if(hints, std::not_fn(wanted));
  const auto identity = [](const timer_hint& hint) { return std::pair{hint.cell, hint.due}; };
  std::ranges::sort(hints, {}, identity);
  hints.erase(std::ranges::unique(hints, {}, identity).begin(), hints.end());
  rebuild(hints, shift_);
}

} // namespace tokenwarp
