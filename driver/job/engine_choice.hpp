#pragma once

#include "runtime/engines/choice/advice.hpp"

#include <filesystem>

namespace tokenwarp {

/// The flags as given. No engine means `auto`.
struct engine_request {
  std::optional<engine_kind> engine{};
  std::optional<std::uint32_t> workers{};
  std::optional<std::uint32_t> nodes{};
  /// The `tokenwarp` program that the nodes run.
  std::filesystem::path program{};
  std::optional<bool> balances{};
  std::optional<cancellation> cancels{};
  std::optional<bool> throttles{};

  /// One that only Time Warp can honour; empty if none was given.
  [[nodiscard]] std::string_view optimistic_flag() const;

  /// Sets the options of the protocol, and the protocol itself if it was named.
  void apply_to(run_settings& settings) const;
};

/// Throws `model_error` if the engine that is named cannot honour the other flags. A study can deal its runs
/// out to sequential engines, and its checkpoints hold only finished runs.
void check_engine_flags(const engine_request& request, bool takes_checkpoints, bool is_study);

/// Fills in what the flags leave open. Throws `model_error` if the engine cannot run the net.
engine_choice choose_engine(const engine_request& request, const net& model, const unit_map& units,
                            const run_settings& settings, std::uint32_t cores, bool excludes_maxplus);

} // namespace tokenwarp
