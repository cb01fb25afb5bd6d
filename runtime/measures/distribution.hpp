#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "model/base/ids.hpp"

namespace tokenwarp {

/// The values that one `observe` saw. Neither their order nor how they were split and merged changes a bit
/// of what it reports.
class distribution {
public:
  /// `value` is finite.
  void add(double value);
  void merge(const distribution& other);

  void pack(std::vector<word>& out) const;
  /// Throws `run_error` if `packed` is not what `pack` wrote.
  static distribution unpack(std::span<const word> packed);
};

} // namespace tokenwarp
