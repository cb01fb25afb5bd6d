#pragma once

#include <chrono>
#include <functional>
#include <stdexcept>
#include <string>
#include <thread>

namespace tokenwarp {

/// Asks until it has happened. Throws after a time that even a slow, loaded machine does not need.
inline void await(const std::string& what, const std::function<bool()>& has_happened) {
  for (const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes{2}; !has_happened();) {
    if (std::chrono::steady_clock::now() > deadline)
      throw std::runtime_error("waited in vain for " + what);
    std::this_thread::sleep_for(std::chrono::milliseconds{20});
  }
}

} // namespace tokenwarp
