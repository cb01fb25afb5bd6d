#pragma once

#include "runtime/engines/timewarp/gvt_token.hpp"

#include <span>
#include <string>
#include <string_view>

namespace tokenwarp {

// To and from the Protocol Buffers of token.proto. Decoding throws `run_error` at malformed bytes.

std::string encode_token(const gvt_token& token);
gvt_token decode_token(std::string_view bytes);

std::string encode_trace(std::span<const trace_entry> entries);
std::vector<trace_entry> decode_trace(std::string_view bytes);

} // namespace tokenwarp
