#include "runtime/kernel/compiled_from.hpp"

#include "runtime/kernel/code/compiled_net.hpp"

namespace tokenwarp {

const net& model_of(const compiled_net& code) {
  return *code.model;
}

const unit_map& units_of(const compiled_net& code) {
  return *code.units;
}

} // namespace tokenwarp
