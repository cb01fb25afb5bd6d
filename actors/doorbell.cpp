#include "actors/doorbell.hpp"

#include "model/base/errors.hpp"

#include <linux/futex.h>
#include <sys/eventfd.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <system_error>

namespace tokenwarp {
namespace {

/// Longer than it takes to wake a thread, so that two workers that have both slept find back to spinning.
constexpr std::chrono::nanoseconds longest_spin = std::chrono::microseconds{100};

/// A spin is in vain when the thread that would ring has no core. Each halves the next, and every so often
/// a full one finds out whether that has changed.
constexpr std::uint32_t halvings_before_retry = 64;

void relax_processor() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("yield");
#endif
}

} // namespace

doorbell::doorbell(sleeper kind) {
  if (kind == sleeper::in_poll && (descriptor_ = eventfd(0, EFD_CLOEXEC)) < 0)
    throw run_error("cannot create an event descriptor: " + std::system_category().message(errno));
}

doorbell::~doorbell() {
  if (descriptor_ >= 0)
    close(descriptor_);
}

bool doorbell::spin() {
  if (has_rung())
    return true;
  const std::chrono::nanoseconds budget{longest_spin.count() >> vain_spins_};
  const auto deadline = std::chrono::steady_clock::now() + budget;
  while (std::chrono::steady_clock::now() < deadline) {
    for (int look = 0; look < 8; ++look) {
      if (has_rung()) {
        vain_spins_ = 0;
        return true;
      }
      relax_processor();
    }
  }
  vain_spins_ = (vain_spins_ + 1) % halvings_before_retry;
  return false;
}

void doorbell::sleep(std::chrono::milliseconds timeout) {
  if (!change(quiet, asleep))
    return;
  const timespec limit{timeout.count() / 1000, timeout.count() % 1000 * 1'000'000};
  syscall(SYS_futex, &state_, FUTEX_WAIT_PRIVATE, asleep, &limit, nullptr, 0);
  change(asleep, quiet);
}

void doorbell::wake() {
  if (descriptor_ >= 0)
    eventfd_write(descriptor_, 1);
  else
    syscall(SYS_futex, &state_, FUTEX_WAKE_PRIVATE, 1, nullptr, nullptr, 0);
}

/// Whoever found the owner asleep writes exactly once. Waiting for that leaves nothing for the next poll.
void doorbell::drain_descriptor() const {
  eventfd_t count = 0;
  while (eventfd_read(descriptor_, &count) < 0 && errno == EINTR) {
  }
}

} // namespace tokenwarp
