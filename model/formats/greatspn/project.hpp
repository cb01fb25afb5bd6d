#pragma once

#include "model/formats/description.hpp"
#include "model/formats/xml_file.hpp"
#include "model/language/load.hpp"

namespace tokenwarp::formats::greatspn {

/// The chosen net of a `.PNPRO` project. Throws `model_error`.
net_description read_project(const xml_file& file, const load_options& options);

} // namespace tokenwarp::formats::greatspn
