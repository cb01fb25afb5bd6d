#include "runtime/transport/endpoint.hpp"

#include <charconv>

namespace tokenwarp {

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

} // namespace tokenwarp
