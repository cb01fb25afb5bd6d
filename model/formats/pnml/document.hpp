#pragma once

#include "model/formats/description.hpp"
#include "model/formats/xml_file.hpp"
#include "model/language/load.hpp"

namespace tokenwarp::formats::pnml {

/// The chosen net of a PNML document, in whichever dialect it is. Throws `model_error`.
net_description read_document(const xml_file& file, const load_options& options);

} // namespace tokenwarp::formats::pnml
