#include "cli/system/interrupts.hpp"

#include <atomic>
#include <csignal>
#include <cstdint>
#include <ctime>

namespace tokenwarp::cli {
namespace {

constexpr std::int64_t not_raised = -1;

/// Tools such as `timeout` signal both the process and its group, which must count as one request.
constexpr std::int64_t patience_ms = 1000;

std::atomic<std::int64_t> first_raised_ms = not_raised;

void note_signal(int number) {
  timespec now{};
  ::clock_gettime(CLOCK_MONOTONIC, &now);
  const std::int64_t now_ms = now.tv_sec * 1000 + now.tv_nsec / 1'000'000;
  auto first_ms = not_raised;
  if (!first_raised_ms.compare_exchange_strong(first_ms, now_ms) && now_ms - first_ms >= patience_ms) {
    std::signal(number, SIG_DFL);
    std::raise(number);
  }
}

void handle_with(void (*handler)(int)) {
  struct sigaction action{};
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART;
  ::sigaction(SIGINT, &action, nullptr);
  ::sigaction(SIGTERM, &action, nullptr);
}

} // namespace

interrupt_watch::interrupt_watch() {
  first_raised_ms = not_raised;
  handle_with(note_signal);
}

interrupt_watch::~interrupt_watch() {
  handle_with(SIG_DFL);
}

bool interrupt_watch::raised() const {
  return first_raised_ms != not_raised;
}

} // namespace tokenwarp::cli
