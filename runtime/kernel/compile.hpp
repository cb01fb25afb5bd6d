#pragma once

#include "runtime/kernel/settings.hpp"
#include "runtime/partition/units.hpp"

#include <memory>

namespace tokenwarp {

/// The units' code and memory layout. It does not change, so all workers of a process share one.
struct compiled_net;

/// `model` and `units` must outlive the result. Throws `model_error` if the net is too large.
std::shared_ptr<const compiled_net> compile_units(const net& model, const unit_map& units, short_cuts cuts);

} // namespace tokenwarp
