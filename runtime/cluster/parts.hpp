#pragma once

#include "runtime/transport/messages.hpp"

namespace tokenwarp {

// What is large travels in parts, so that no message takes long to encode or comes near the limit of 2 GiB.

/// Parts that merge to `whole`, none with more than `rows` places, transitions or monitors.
std::vector<tally_part> split_tally(epoch_id epoch, tally whole, std::size_t rows = std::size_t{1} << 16);

/// At least one part, each cut after the unit that brings it to `words`. They merge to `whole`.
std::vector<snapshot_part> split_snapshot(epoch_id epoch, const snapshot& whole,
                                          std::size_t words = std::size_t{1} << 20);

} // namespace tokenwarp
