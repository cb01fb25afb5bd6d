#pragma once

#include "runtime/measures/trace.hpp"

#include <algorithm>
#include <optional>
#include <span>

namespace tokenwarp {

/// How far a client has got in a job's trace. After a recovery or a reconnection some of it comes again, the
/// same entry for entry, since the run is deterministic.
class trace_cursor {
public:
  /// Moves to the end of the part, and returns what is new in it.
  std::span<const trace_entry> advance(std::span<const trace_entry> part) {
    const auto first_new =
        std::ranges::find_if(part, [&](const trace_entry& entry) { return !last_ || *last_ < entry.key; });
    if (first_new != part.end())
      last_ = part.back().key;
    return {first_new, part.end()};
  }

  [[nodiscard]] const std::optional<event_key>& last() const { return last_; }

private:
  std::optional<event_key> last_;
};

} // namespace tokenwarp
