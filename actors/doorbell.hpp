#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>

namespace tokenwarp {

inline constexpr std::size_t cache_line_bytes = 64;

/// Tells one thread that it has input. While that thread is awake, ringing makes no system call, and
/// looking is one load.
class alignas(cache_line_bytes) doorbell {
public:
  enum class sleeper : std::uint8_t {
    /// The owner calls `sleep`.
    on_futex,
    /// The owner has sockets to watch as well, and calls `sleep_in`.
    in_poll,
  };

  explicit doorbell(sleeper kind);
  doorbell(const doorbell&) = delete;
  doorbell& operator=(const doorbell&) = delete;
  ~doorbell();

  /// From any thread, after publishing the input. All other members are the owner's.
  void ring() {
    if (state_.exchange(rung, std::memory_order_acq_rel) == asleep)
      wake();
  }

  /// Whether it has rung since the last call.
  bool answer() { return has_rung() && state_.exchange(quiet, std::memory_order_acq_rel) == rung; }

  /// Watches it for some microseconds, as long as that has paid lately. Returns whether it has rung.
  bool spin();

  /// Returns when it has rung, or after `timeout` at the latest.
  void sleep(std::chrono::milliseconds timeout);

  /// Unless it has rung, calls `poll` with a descriptor that becomes readable when it does.
  template <class Poll>
  void sleep_in(const Poll& poll) {
    if (!change(quiet, asleep))
      return;
    poll(descriptor_);
    if (!change(asleep, quiet))
      drain_descriptor();
  }

private:
  static constexpr std::uint32_t quiet = 0;
  static constexpr std::uint32_t rung = 1;
  static constexpr std::uint32_t asleep = 2;

  [[nodiscard]] bool has_rung() const { return state_.load(std::memory_order_relaxed) == rung; }
  bool change(std::uint32_t from, std::uint32_t to) { return state_.compare_exchange_strong(from, to); }
  void wake();
  void drain_descriptor() const;

  std::atomic<std::uint32_t> state_ = quiet;
  int descriptor_ = -1;
  /// Spins in a row that ended without a ring.
  std::uint32_t vain_spins_ = 0;
};

} // namespace tokenwarp
