#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace tokenwarp {

/// Names one life of a peer. It is drawn at random, so a peer that restarts on the same address is a new one.
enum class incarnation : std::uint64_t {};

/// Where a peer listens, and who is expected there.
struct endpoint {
  /// "HOST:PORT".
  std::string address;
  incarnation id{};

  bool operator==(const endpoint&) const = default;
};

/// "HOST:PORT/INCARNATION", for a command line.
std::string to_text(const endpoint& where);
std::optional<endpoint> parse_endpoint(std::string_view text);

} // namespace tokenwarp
