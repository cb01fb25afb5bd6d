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

struct host_and_port {
  /// A name or a numeric address, without brackets.
  std::string host;
  std::uint16_t port = 0;
};

/// "HOST:PORT", with brackets around an IPv6 address.
std::string to_text(const host_and_port& where);
std::optional<host_and_port> parse_address(std::string_view text);

/// The numeric address of a host; a name stands for IPv4. Empty if the name is not known, or not yet. May
/// block.
std::optional<std::string> resolve_host(const std::string& host);

bool is_loopback(std::string_view numeric_host);

/// The numeric address by which this machine reaches "HOST:PORT", and so can likely be reached by its
/// neighbours. Empty if there is no route, or not yet. Sends nothing.
std::optional<std::string> local_host_towards(std::string_view address);

} // namespace tokenwarp
