#pragma once

#include <cstdint>
#include <string_view>

namespace tokenwarp {

enum class log_format : std::uint8_t { text, json };
enum class log_level : std::uint8_t { debug, info, warning, error };

/// Starts the log, one line per entry on standard error. Until then entries are dropped, so that only the
/// processes of a cluster have one. Call it before any thread starts.
void start_log(log_format format, log_level least);

/// From any thread. `text` may quote anything: it cannot break the line or steer a terminal.
void write_log(log_level level, std::string_view text);

inline void log_debug(std::string_view text) {
  write_log(log_level::debug, text);
}

inline void log_info(std::string_view text) {
  write_log(log_level::info, text);
}

inline void log_warning(std::string_view text) {
  write_log(log_level::warning, text);
}

inline void log_error(std::string_view text) {
  write_log(log_level::error, text);
}

} // namespace tokenwarp
