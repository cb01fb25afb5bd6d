#pragma once

#include "model/formats/description.hpp"
#include "model/language/load.hpp"

namespace tokenwarp::formats {

/// The net as readable `.tw` text, each line with its origin in `file`.
model_text write_tw(const net_description& description, const std::string& file);

} // namespace tokenwarp::formats
