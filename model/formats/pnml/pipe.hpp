#pragma once

#include "model/formats/pnml/graph.hpp"
#include "model/language/load.hpp"

namespace tokenwarp::formats::pnml {

/// Whether the net is in the dialect of PIPE, which Storm writes too.
bool is_pipe(const graph& nodes);

/// Throws `model_error`.
net_description read_pipe(const xml_file& file, const graph& nodes, const load_options& options);

} // namespace tokenwarp::formats::pnml
