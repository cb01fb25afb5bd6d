#pragma once

#include <cstdint>
#include <string>

namespace tokenwarp {

/// The `.tw` text of a small net that mixes the whole language, the same for one seed on every machine.
///
/// It always loads. Most such nets stay alive and make some hundreds or thousands of firings up to a horizon
/// of 30. A few end in an error or a timeless loop, so run them with a low `max_instant_firings`.
std::string random_net(std::uint64_t seed);

} // namespace tokenwarp
