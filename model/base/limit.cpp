#include "model/base/limit.hpp"

#include "model/base/errors.hpp"

#include <pthread.h>

#include <algorithm>
#include <exception>
#include <system_error>

namespace tokenwarp {
namespace {

/// The defaults fit the usual stack of 8 MiB, in sanitizer builds too. A level of nesting stands for several
/// calls in each of the walks that can lie on top of each other, and a type is at most as deep as it is
/// large.
std::size_t stack_bytes_for(const load_limits& limits) {
  const auto raised = [&](const limit_flag& flag) -> std::size_t {
    return limits.*flag.value - std::min(limits.*flag.value, load_limits{}.*flag.value);
  };
  return (std::size_t{6} << 20) + (raised(nesting_flag) * 40'000) + (raised(token_size_flag) * 2000);
}

/// The address at which this thread's stack runs out; the highest of all if that is not known.
std::uintptr_t find_stack_end() {
  pthread_attr_t attributes;
  if (::pthread_getattr_np(::pthread_self(), &attributes) != 0)
    return UINTPTR_MAX;
  void* lowest = nullptr;
  std::size_t bytes = 0;
  ::pthread_attr_getstack(&attributes, &lowest, &bytes);
  ::pthread_attr_destroy(&attributes);
  return reinterpret_cast<std::uintptr_t>(lowest);
}

std::size_t stack_bytes_left() {
  thread_local const std::uintptr_t end = find_stack_end();
  const auto here = reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0));
  return here - std::min(here, end);
}

/// `std::thread` cannot be told the size of its stack.
void call_on_new_stack(std::size_t bytes, std::function<void()> call) {
  const auto start = [](void* called) -> void* {
    (*static_cast<std::function<void()>*>(called))();
    return nullptr;
  };
  pthread_attr_t attributes;
  ::pthread_attr_init(&attributes);
  ::pthread_attr_setstacksize(&attributes, bytes);
  pthread_t thread{};
  const int error = ::pthread_create(&thread, &attributes, start, &call);
  ::pthread_attr_destroy(&attributes);
  if (error != 0)
    throw run_error(fmt::format("cannot get a stack of {} MB to load the model on: {}; lower {} or {}",
                                bytes >> 20, std::generic_category().message(error), nesting_flag.name,
                                token_size_flag.name));
  ::pthread_join(thread, nullptr);
}

} // namespace

void with_limits(const load_limits& limits, const std::function<void()>& load) {
  if (const limit_flag* flag = first_out_of_range(limits))
    throw model_error(fmt::format("{}: expected a whole number from 1 to {}, not `{}`", flag->name,
                                  flag->most, limits.*flag->value));
  std::exception_ptr failure;
  const auto attempt = [&] {
    const load_limits before = std::exchange(limits_in_force, limits);
    try {
      load();
    } catch (...) {
      failure = std::current_exception();
    }
    limits_in_force = before;
  };
  const std::size_t needed = stack_bytes_for(limits);
  if (stack_bytes_left() >= needed)
    attempt();
  else // With some to spare, so that a call within this one stays on the new stack.
    call_on_new_stack(needed + (std::size_t{2} << 20), attempt);
  if (failure)
    std::rethrow_exception(failure);
}

std::string limit::advice(const load_limits& limits) const {
  const std::uint32_t given = limits.*flag_->value;
  if (given == flag_->most)
    return fmt::format("{} is at its largest, so simplify the model", flag_->name);
  const std::uint32_t passed = by_default_ == 0 ? given : std::max(given, defaults.*flag_->value);
  return fmt::format("to allow more, set {} above {}{}", flag_->name, passed,
                     by_default_ == 0 ? "" : " (this limit grows in proportion)");
}

} // namespace tokenwarp
