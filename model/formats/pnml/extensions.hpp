#pragma once

#include "model/formats/pnml/graph.hpp"

namespace tokenwarp::formats::pnml {

/// Refuses the classes of net that share PNML's root but have no plain tokens.
void check_net_class(const xml_file& file, element net);

/// Refuses what a tool has added to the net that changes how it fires, and returns a note for each label
/// that is unknown. `understood` are the labels that the caller reads, beyond those of a P/T net.
std::vector<std::string> check_extensions(const xml_file& file, const graph& nodes,
                                          std::span<const std::string_view> understood = {});

} // namespace tokenwarp::formats::pnml
