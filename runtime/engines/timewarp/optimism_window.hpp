#pragma once

#include "runtime/engines/timewarp/timewarp_worker.hpp"

#include <algorithm>

namespace tokenwarp {

/// How much uncommitted history a worker may have. Counting words rather than time suits any model's scale,
/// and bounds memory by the way.
class optimism_window {
public:
  explicit optimism_window(optimism_limits limits) : limits_(limits), words_(limits.most_window_words) {}

  [[nodiscard]] std::size_t words() const { return words_; }

  /// Rollbacks have shrunk it so far that a message is worth sending at once.
  [[nodiscard]] bool is_tight() const { return words_ < tight_words; }

  void note_stall() { has_stalled_ = true; }

  /// At each new GVT: shrinks it if much was undone, and widens it if it held back work that would have
  /// stood.
  void adapt(const execution_counts& counts, std::uint64_t words_written) {
    const std::uint64_t processed = counts.processed - seen_.processed;
    const std::uint64_t undone = counts.rolled_back - seen_.rolled_back;
    // A worker that mostly waited has processed little besides what it had to do again.
    if (processed < least_sample || words_written - seen_words_ < words_ / 2)
      return;
    if (4 * undone > processed)
      words_ =
          std::max(2 * undone > processed ? words_ / 2 : words_ - words_ / 4, limits_.least_window_words);
    else if (has_stalled_ && 16 * undone < processed)
      words_ = std::min(words_ + words_ / 4 + 1, limits_.most_window_words);
    seen_ = counts;
    seen_words_ = words_written;
    has_stalled_ = false;
  }

private:
  static constexpr std::size_t tight_words = std::size_t{1} << 13;
  static constexpr std::uint64_t least_sample = 64;

  optimism_limits limits_;
  std::size_t words_;
  execution_counts seen_;
  std::uint64_t seen_words_ = 0;
  bool has_stalled_ = false;
};

} // namespace tokenwarp
