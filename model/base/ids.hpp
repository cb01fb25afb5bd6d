#pragma once

#include <cstdint>
#include <type_traits>

namespace tokenwarp {

/// The unit of all values: an `int`, the bits of a `real`, a `bool`, a tag, a string's number or a term.
using word = std::uint64_t;

enum class place_id : std::uint32_t {};
enum class transition_id : std::uint32_t {};
enum class rule_id : std::uint32_t {};
enum class type_id : std::uint32_t {};
enum class unit_id : std::uint32_t {};

/// Numbers the workers of all nodes of a run.
enum class worker_id : std::uint32_t {};

template <class Id>
  requires std::is_enum_v<Id>
constexpr std::uint32_t index_of(Id id) {
  return static_cast<std::uint32_t>(id);
}

} // namespace tokenwarp
