#include "library/internals.hpp"

namespace tokenwarp::v1 {

std::string_view version() noexcept {
  return TOKENWARP_VERSION;
}

} // namespace tokenwarp::v1
