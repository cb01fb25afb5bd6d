// The only file that sees spdlog, which is slow to compile.
#include "runtime/logging/log.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <array>
#include <optional>

namespace tokenwarp {
namespace {

/// Bounds what a peer's text can add to the log.
constexpr std::size_t most_entry_bytes = 4096;

struct open_log {
  spdlog::logger lines;
  log_format format;
};

std::optional<open_log> the_log;

spdlog::level::level_enum to_spdlog(log_level level) {
  constexpr std::array levels = {spdlog::level::debug, spdlog::level::info, spdlog::level::warn,
                                 spdlog::level::err};
  return levels[static_cast<std::size_t>(level)];
}

/// Takes one character off `text`. A byte that starts no valid UTF-8 sequence gives U+FFFD.
char32_t take_character(std::string_view& text) {
  const auto lead = static_cast<unsigned char>(text.front());
  text.remove_prefix(1);
  if (lead < 0x80)
    return lead;
  const std::size_t more = lead >= 0xf0 ? 3 : lead >= 0xe0 ? 2 : 1;
  if (lead < 0xc2 || lead > 0xf4 || text.size() < more)
    return 0xfffd;
  char32_t code = lead & (0x3fU >> more);
  for (const char next : text.substr(0, more)) {
    if ((next & 0xc0) != 0x80)
      return 0xfffd;
    code = code << 6 | (next & 0x3f);
  }
  constexpr std::array<char32_t, 4> least = {0, 0x80, 0x800, 0x10000};
  if (code < least[more] || code > 0x10ffff || (code >= 0xd800 && code < 0xe000))
    return 0xfffd;
  text.remove_prefix(more);
  return code;
}

/// Control characters, line separators, changes of direction, and what stands for broken UTF-8.
bool must_be_spelled(char32_t code) {
  return code < 0x20 || (code >= 0x7f && code < 0xa0) || (code >= 0x2028 && code <= 0x202e) ||
         (code >= 0x2066 && code <= 0x2069) || code == 0xfffd;
}

std::string escaped(std::string_view text, log_format format) {
  std::string line;
  while (!text.empty()) {
    const std::string_view before = text;
    const char32_t code = take_character(text);
    if (format == log_format::json && (code == '"' || code == '\\'))
      line += '\\';
    if (code == '\n')
      line += "\\n";
    else if (must_be_spelled(code))
      line += fmt::format("\\u{:04x}", static_cast<std::uint32_t>(code));
    else
      line += before.substr(0, before.size() - text.size());
  }
  return line;
}

} // namespace

void start_log(log_format format, log_level least) {
  the_log = open_log{spdlog::logger{"tokenwarp", std::make_shared<spdlog::sinks::stderr_sink_mt>()}, format};
  the_log->lines.set_pattern(format == log_format::json
                                 ? R"({"time": "%Y-%m-%dT%H:%M:%S.%eZ", "level": "%l", "message": "%v"})"
                                 : "%Y-%m-%dT%H:%M:%S.%eZ %l: %v",
                             spdlog::pattern_time_type::utc);
  the_log->lines.set_level(to_spdlog(least));
}

void write_log(log_level level, std::string_view text) {
  if (!the_log || !the_log->lines.should_log(to_spdlog(level)))
    return;
  const std::string line = escaped(text.substr(0, most_entry_bytes), the_log->format);
  the_log->lines.log(to_spdlog(level), spdlog::string_view_t{line});
}

} // namespace tokenwarp
