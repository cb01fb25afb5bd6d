#pragma once

#include "model/net/net.hpp"

#include <vector>

namespace tokenwarp {

/// The transitions that can keep `culprit` firing while the clock stands, itself first. They are found from
/// the structure of the net, so every engine names the same ones.
std::vector<transition_id> timeless_loop_of(const net& model, transition_id culprit);

} // namespace tokenwarp
