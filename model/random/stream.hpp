#pragma once

#include "model/base/hash.hpp"

#include <string_view>

namespace tokenwarp {

enum class stream_owner : std::uint8_t { transition, unit };

/// Counter-based: draw n is a function of the stream's key and n alone (SplitMix64), so one word saves,
/// restores or moves a stream.
struct random_stream {
  word position = 0;

  /// A unit's name is that of its first transition.
  static random_stream named(word seed, word replication, stream_owner owner, std::string_view name);

  [[gnu::always_inline]] word next() { return scramble(position += 0x9e3779b97f4a7c15); }

  /// In [0, 1).
  double uniform() { return static_cast<double>(static_cast<std::int64_t>(next() >> 11)) * 0x1p-53; }

  /// In [0, count), from one draw.
  word below(word count) {
    return static_cast<word>((__extension__ static_cast<unsigned __int128>(next()) * count) >> 64);
  }
};

} // namespace tokenwarp
