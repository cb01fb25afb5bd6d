#include "model/random/stream.hpp"

#include <xxhash.h>

namespace tokenwarp {

random_stream random_stream::named(word seed, word replication, stream_owner owner, std::string_view name) {
  // Scrambled one by one, so that no two (seed, replication) pairs cancel out.
  const word key = scramble(scramble(scramble(seed) + replication) + static_cast<word>(owner));
  return {XXH64(name.data(), name.size(), key)};
}

} // namespace tokenwarp
