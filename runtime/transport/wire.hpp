#pragma once

#include "runtime/transport/frame.hpp"
#include "runtime/transport/messages.hpp"

namespace tokenwarp {

// To and from Protocol Buffers. The bytes are not canonical: never hash or compare them.

std::string encode(const frame& outgoing);

/// Empty if `bytes` are malformed or of another protocol version.
std::optional<frame> decode_frame(std::string_view bytes);

std::string encode(const message& outgoing);

/// Empty if `bytes` are malformed.
std::optional<message> decode_message(std::string_view bytes);

/// Cuts a tally into parts that merge to it, none with more than `rows` places, transitions or monitors.
std::vector<tally_part> split_tally(tally whole, std::size_t rows = std::size_t{1} << 16);

} // namespace tokenwarp
