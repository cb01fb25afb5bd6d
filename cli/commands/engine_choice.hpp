#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace tokenwarp::cli {

enum class engine_kind : std::uint8_t { sequential, timewarp };

std::string_view name_of(engine_kind engine);

/// The flags as given. No engine means `auto`.
struct engine_request {
  std::optional<engine_kind> engine;
  std::optional<std::uint32_t> workers;
  std::optional<std::uint32_t> nodes;
};

struct engine_choice {
  engine_kind engine = engine_kind::sequential;
  /// Per node.
  std::uint32_t workers = 1;
  /// Processes to start; empty to run in this one.
  std::optional<std::uint32_t> nodes;

  bool operator==(const engine_choice&) const = default;
};

/// Fills in what the flags leave open. Throws `model_error` if the engine cannot honour them.
engine_choice choose_engine(const engine_request& request, std::uint32_t units, std::uint32_t cores);

} // namespace tokenwarp::cli
