#pragma once

#include "runtime/transport/endpoint.hpp"

#include <cstddef>

namespace tokenwarp {

/// Peers of different versions ignore each other. Raise it when wire.proto or a batch's words change.
inline constexpr std::uint32_t protocol_version = 4;

/// A socket drops the connection that sends a larger frame, before reading it.
inline constexpr std::size_t max_frame_bytes = std::size_t{1} << 20;

/// Protocol Buffers can neither write nor read more.
inline constexpr std::size_t max_message_bytes = (std::size_t{1} << 31) - 1;

/// Of one listener.
inline constexpr std::size_t max_peers = 4096;

/// What one end of a link sends at a time: a piece of a message, or only a sign of life.
struct frame {
  std::uint32_t version = protocol_version;
  incarnation sender{};
  incarnation receiver{};
  /// Numbers the pieces from 1; 0 if there is none.
  std::uint64_t sequence = 0;
  /// The sender has every piece up to this one.
  std::uint64_t acknowledged = 0;
  /// The message goes on in the next piece.
  bool more = false;
  /// In a listener's answer to a caller that has no link: the largest message that it would take from it.
  std::uint64_t limit_bytes = 0;
  std::string payload{};
};

} // namespace tokenwarp
