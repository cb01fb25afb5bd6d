#include "cli/reports/messages.hpp"

#include "cli/system/output.hpp"
#include "driver/report/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tokenwarp::cli {

void tell(std::string_view message) {
  write_to_stderr(printable(message, "\n\t") + (message.ends_with('\n') ? "" : "\n"));
}

void tell_some(std::string_view kind, std::span<const std::string> messages) {
  constexpr std::size_t most = 20;
  for (const std::string& message : messages.first(std::min(most, messages.size())))
    tell(fmt::format("{}: {}", kind, message));
  if (messages.size() > most)
    tell(fmt::format("{}: and {} more", kind, grouped(messages.size() - most)));
}

} // namespace tokenwarp::cli
