#pragma once

// Tokenwarp's library: load or build a net, run it, and read the results. Include only this header.

#include <tokenwarp/errors.hpp>
#include <tokenwarp/model.hpp>
#include <tokenwarp/net_builder.hpp>

#include <string_view>

namespace tokenwarp {

// Later releases only add to `v1`, so a program that was built with it keeps working.
using namespace v1;

} // namespace tokenwarp

namespace tokenwarp::v1 {

/// The release of the library that is loaded, such as "1.0.0".
[[gnu::visibility("default")]] std::string_view version() noexcept;

} // namespace tokenwarp::v1
