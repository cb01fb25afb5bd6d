#pragma once

#include "runtime/kernel/compiler/footprint.hpp"
#include "runtime/kernel/compiler/tuning.hpp"

namespace tokenwarp {

/// A counter of a unit: one of its places, or a mirror.
struct holding {
  counter_id counter = 0;
  bool is_owned = false;
  bool needs_tokens = false;
  bool is_exact = false;
  bool is_monitored = false;
  /// The hub that feeds it, if firings do not.
  std::uint32_t hub = absent;
};

/// One effect of a firing on one holding of another unit.
struct delivery {
  std::uint32_t unit = 0;
  /// Indices among the unit's holdings, and among the firing's effects.
  std::uint32_t holding = 0;
  std::uint32_t effect = 0;
};

/// Who holds which counter, and so where each firing's messages go. Hubs are units after the net's own.
class wiring {
public:
  /// `code` has its lists of transitions and monitors.
  wiring(const compiled_net& code, const counter_table& counters, footprint& prints, const tuning& tuned);

  [[nodiscard]] std::uint32_t hub_count() const {
    return static_cast<std::uint32_t>(holdings_.size()) - first_hub_;
  }
  [[nodiscard]] bool is_hub(std::uint32_t unit) const { return unit >= first_hub_; }
  [[nodiscard]] std::span<const holding> holdings_of(std::uint32_t unit) const { return holdings_[unit]; }
  /// By counter: some unit looks at its tokens.
  [[nodiscard]] const std::vector<bool>& keeps_tokens() const { return keeps_tokens_; }

  /// Grouped by unit, hubs first. Good until the next call.
  std::span<const delivery> deliveries(std::uint32_t sender, std::span<const counter_effect> effects);

private:
  struct holder {
    std::uint32_t unit = 0;
    std::uint32_t holding = 0;
  };

  void list_holdings(const compiled_net& code, footprint& prints);
  void add_hubs(const tuning& tuned);

  std::uint32_t first_hub_;
  std::vector<bool> keeps_tokens_;
  lists<holding> holdings_;
  lists<holder> holders_;
  std::vector<delivery> deliveries_;
};

/// Whether a holding changes with an effect on its counter.
inline bool is_touched(const holding& held, const counter_effect& effect) {
  return held.hub == absent && (effect.delta != 0 || effect.details.delta_at != absent || held.needs_tokens);
}

} // namespace tokenwarp
