#pragma once

#include "runtime/kernel/compile.hpp"

namespace tokenwarp {

// What `compile_units` was given, for rooms that do not look into the code.

const net& model_of(const compiled_net& code);
const unit_map& units_of(const compiled_net& code);

} // namespace tokenwarp
