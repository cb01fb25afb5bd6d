#include "runtime/checkpoint/snapshot_bytes.hpp"

namespace tokenwarp {

void write_snapshot(byte_writer& out, const snapshot& state) {
  out.number(static_cast<word>(state.clock));
  out.number(state.units.size());
  for (const snapshot::unit_state& unit : state.units) {
    out.number(index_of(unit.unit));
    out.number(unit.begin);
    out.number(unit.size);
  }
  out.words(state.words);
  out.number(state.observed.size());
  for (const distribution& observed : state.observed) {
    std::vector<word> packed;
    observed.pack(packed);
    out.words(packed);
  }
  out.words(state.record);
}

std::string snapshot_to_bytes(const snapshot& state) {
  byte_writer out;
  write_snapshot(out, state);
  return out.finish();
}

snapshot snapshot_from_bytes(std::string_view bytes) {
  byte_reader in{bytes};
  snapshot state;
  state.clock = static_cast<ticks>(in.number());
  byte_reader::require(is_clock(state.clock));
  state.units.resize(in.count(3 * sizeof(word)));
  for (snapshot::unit_state& unit : state.units) {
    const word id = in.number();
    byte_reader::require(id <= std::numeric_limits<std::uint32_t>::max());
    unit = {static_cast<unit_id>(id), in.number(), in.number()};
  }
  state.words = in.words();
  for (const snapshot::unit_state& unit : state.units)
    byte_reader::require(unit.begin <= state.words.size() && unit.size <= state.words.size() - unit.begin);
  for (std::size_t left = in.count(sizeof(word)); left > 0; --left)
    state.observed.push_back(distribution::unpack(in.words()));
  state.record = in.words();
  byte_reader::require(in.rest().empty());
  return state;
}

} // namespace tokenwarp
