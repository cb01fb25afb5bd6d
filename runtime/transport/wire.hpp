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

// For a coordinator's files. Decoding throws `run_error` if `bytes` are malformed.

std::string encode_spec(const job_spec& spec);
job_spec decode_spec(std::string_view bytes);
std::string encode_record(const job_record& record);
job_record decode_record(std::string_view bytes);

} // namespace tokenwarp
