#pragma once

#include "model/base/ids.hpp"

namespace tokenwarp {

struct unit_move {
  unit_id unit{};
  worker_id to{};

  bool operator==(const unit_move&) const = default;
};

/// What a unit did in the stretch of history that was committed while its worker kept a profile.
struct unit_load {
  unit_id unit{};
  /// Words of history that stood, which follow the time that its events took.
  std::uint64_t work = 0;
  /// Words of history that were undone.
  std::uint64_t undone = 0;
  /// Messages to other workers.
  std::uint64_t sent = 0;

  bool operator==(const unit_load&) const = default;
};

} // namespace tokenwarp
