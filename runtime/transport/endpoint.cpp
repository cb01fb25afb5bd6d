#include "runtime/transport/endpoint.hpp"

#include <arpa/inet.h>
#include <netdb.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <memory>

namespace tokenwarp {
namespace {

using found_addresses = std::unique_ptr<addrinfo, decltype(&freeaddrinfo)>;

/// As a socket does it: a name stands for an IPv4 address.
found_addresses look_up(const std::string& host, std::uint16_t port) {
  addrinfo hints{};
  hints.ai_family = host.find(':') == std::string::npos ? AF_INET : AF_INET6;
  hints.ai_socktype = SOCK_DGRAM;
  addrinfo* found = nullptr;
  if (getaddrinfo(host.c_str(), std::to_string(port).c_str(), &hints, &found) != 0)
    found = nullptr;
  return {found, freeaddrinfo};
}

std::optional<std::string> numeric_host_of(const sockaddr* address, socklen_t size) {
  std::array<char, NI_MAXHOST> text{};
  if (getnameinfo(address, size, text.data(), text.size(), nullptr, 0, NI_NUMERICHOST) != 0)
    return std::nullopt;
  return text.data();
}

} // namespace

std::string to_text(const endpoint& where) {
  return where.address + '/' + std::to_string(static_cast<std::uint64_t>(where.id));
}

std::optional<endpoint> parse_endpoint(std::string_view text) {
  const std::size_t slash = text.find('/');
  if (slash == std::string_view::npos || text.find(':') > slash)
    return std::nullopt;
  std::uint64_t id = 0;
  const char* last = text.data() + text.size();
  const auto [end, error] = std::from_chars(text.data() + slash + 1, last, id);
  if (error != std::errc{} || end != last)
    return std::nullopt;
  return endpoint{std::string{text.substr(0, slash)}, incarnation{id}};
}

std::string to_text(const host_and_port& where) {
  const bool is_ipv6 = where.host.find(':') != std::string::npos;
  return (is_ipv6 ? '[' + where.host + ']' : where.host) + ':' + std::to_string(where.port);
}

std::optional<host_and_port> parse_address(std::string_view text) {
  const std::size_t colon = text.rfind(':');
  if (colon == std::string_view::npos)
    return std::nullopt;
  host_and_port where{std::string{text.substr(0, colon)}};
  const char* last = text.data() + text.size();
  const auto [end, error] = std::from_chars(text.data() + colon + 1, last, where.port);
  if (error != std::errc{} || end != last || where.host.empty())
    return std::nullopt;
  if (where.host.starts_with('[') && where.host.ends_with(']')) {
    where.host = where.host.substr(1, where.host.size() - 2);
    in6_addr parsed{};
    return inet_pton(AF_INET6, where.host.c_str(), &parsed) == 1 ? std::optional(where) : std::nullopt;
  }
  if (where.host == "*")
    where.host = "0.0.0.0";
  const auto is_plain = [](unsigned char each) { return std::isalnum(each) != 0; };
  const auto is_allowed = [&](char each) {
    return is_plain(each) || each == '.' || each == '-' || each == '_';
  };
  if (!is_plain(where.host.front()) || !std::ranges::all_of(where.host, is_allowed))
    return std::nullopt;
  return where;
}

std::optional<std::string> resolve_host(const std::string& host) {
  const found_addresses found = look_up(host, 0);
  return found ? numeric_host_of(found->ai_addr, found->ai_addrlen) : std::nullopt;
}

bool is_loopback(std::string_view numeric_host) {
  in_addr parsed{};
  return numeric_host == "::1" || (inet_pton(AF_INET, std::string{numeric_host}.c_str(), &parsed) == 1 &&
                                   ntohl(parsed.s_addr) >> 24 == IN_LOOPBACKNET);
}

std::optional<std::string> local_host_towards(std::string_view address) {
  const std::optional<host_and_port> where = parse_address(address);
  if (!where)
    return std::nullopt;
  const found_addresses found = look_up(where->host, where->port);
  const int probe = found ? socket(found->ai_family, SOCK_DGRAM | SOCK_CLOEXEC, 0) : -1;
  if (probe < 0)
    return std::nullopt;
  // Connecting a datagram socket only picks the route.
  sockaddr_storage storage{};
  auto* own = reinterpret_cast<sockaddr*>(&storage);
  socklen_t size = sizeof storage;
  const bool has_route =
      connect(probe, found->ai_addr, found->ai_addrlen) == 0 && getsockname(probe, own, &size) == 0;
  close(probe);
  return has_route ? numeric_host_of(own, size) : std::nullopt;
}

} // namespace tokenwarp
