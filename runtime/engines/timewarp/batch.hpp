#pragma once

#include "model/base/ids.hpp"

#include <vector>

namespace tokenwarp {

/// Messages and anti-messages from one worker to another. Each batch must arrive once; order is free.
struct batch {
  worker_id from{};
  worker_id to{};
  /// The GVT round in which it was sent: Mattern's colour.
  std::uint32_t round = 0;
  std::vector<word> words;
};

} // namespace tokenwarp
