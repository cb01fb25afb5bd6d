#pragma once

#include "cli/flags/command.hpp"
#include "driver/job/engine_choice.hpp"

namespace tokenwarp::cli {

void add_engine_flags(command& to, engine_request& request);

} // namespace tokenwarp::cli
