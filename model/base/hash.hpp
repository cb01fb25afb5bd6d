#pragma once

#include "model/base/ids.hpp"

#include <span>

namespace tokenwarp {

/// SplitMix64's finaliser: a bijection in which every bit depends on every bit.
constexpr word scramble(word bits) {
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return bits ^ (bits >> 31);
}

/// One step of a running hash. Cheap enough for every firing, and the same on every machine.
constexpr word fold(word hash, word value) {
  hash = (hash ^ value) * 0x9e3779b97f4a7c15;
  return hash ^ (hash >> 29);
}

constexpr word fold(word hash, std::span<const word> values) {
  for (const word value : values)
    hash = fold(hash, value);
  return hash;
}

} // namespace tokenwarp
