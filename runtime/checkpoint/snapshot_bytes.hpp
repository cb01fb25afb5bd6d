#pragma once

#include "runtime/checkpoint/bytes.hpp"
#include "runtime/kernel/snapshot.hpp"

namespace tokenwarp {

/// A whole snapshot or part of one, for a file or the wire. Not compressed.
std::string snapshot_to_bytes(const snapshot& state);
void write_snapshot(byte_writer& out, const snapshot& state);

/// Throws `run_error` if `bytes` are malformed. Every unit's stretch lies within the words.
snapshot snapshot_from_bytes(std::string_view bytes);

} // namespace tokenwarp
