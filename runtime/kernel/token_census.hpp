#pragma once

#include "runtime/kernel/census_entry.hpp"
#include "runtime/kernel/compile.hpp"
#include "runtime/kernel/fault.hpp"

#include <map>
#include <optional>
#include <span>

namespace tokenwarp {

/// Ends a run whose marking grows without bound, before memory does. It adds up the coloured tokens and
/// timers of all units from committed entries alone, so every engine stops at the same firing.
class token_census {
public:
  token_census(const compiled_net& code, std::uint32_t limit) : code_(code), limit_(limit) {}

  /// Takes all entries of the next events, in any order. Returns the error of the first event that leaves
  /// more than the limit; the model's own errors at that event go before it.
  std::optional<fault> count(std::span<census_entry> entries);

private:
  [[nodiscard]] std::string describe(ticks clock) const;

  const compiled_net& code_;
  std::uint32_t limit_;
  std::int64_t total_ = 0;
  std::map<std::pair<unit_id, std::uint32_t>, std::int64_t> by_store_;
};

/// How a message about that limit begins, and what it advises.
inline constexpr std::string_view census_verdict = "the marking grows without bound, or is very large";
inline constexpr std::string_view census_advice =
    "let tokens leave as fast as they come, give the place a `capacity`, or raise --max-tokens";

/// Names a transition's timers, and the place whose tokens start them.
std::string describe_timers(const net& model, transition_id owner);

} // namespace tokenwarp
