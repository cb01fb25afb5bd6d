#pragma once

#include "model/net/net.hpp"

#include <string>
#include <vector>

namespace tokenwarp {

/// The net cut into atomic units.
///
/// Those with transitions come first, numbered by their first transition. Passive units follow: one for each
/// place that nothing takes from, then one for each monitor whose places lie in several units. Any other
/// monitor lives with its places.
struct unit_map {
  std::uint32_t active_count = 0;
  /// With the passive ones.
  std::uint32_t count = 0;
  std::vector<unit_id> of_transition;
  std::vector<unit_id> of_place;
  std::vector<unit_id> of_monitor;
};

/// Merges units as `ties` asks.
unit_map find_units(const net& model);

/// Conflicts of an `ordered` net that only the order of declaration decides.
std::vector<std::string> find_order_warnings(const net& model, const unit_map& units);

} // namespace tokenwarp
