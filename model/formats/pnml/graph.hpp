#pragma once

#include "model/formats/description.hpp"
#include "model/formats/names.hpp"
#include "model/formats/xml_file.hpp"

#include <vector>

namespace tokenwarp::formats::pnml {

/// The nodes and arcs of a net in any PNML dialect, in the file's order, with its pages flattened and its
/// references resolved.
struct graph {
  struct arc {
    element at;
    net_description::arc_role role = net_description::arc_role::take;
    std::uint32_t place = 0;
    std::uint32_t transition = 0;
  };

  element net;
  std::vector<element> places;
  std::vector<element> transitions;
  std::vector<arc> arcs;
  /// The other children of the net and its pages.
  std::vector<element> others;
};

/// Throws `model_error`.
graph read_graph(const xml_file& file, element net);

/// The places and transitions with their names, lines and capacities. What the dialects disagree on is left
/// to the caller.
net_description outline(const xml_file& file, const graph& nodes);

/// The number of tokens that `label` states; `fallback` if it is missing or blank. Throws `model_error`.
std::int64_t count_in(const xml_file& file, element label, std::int64_t fallback);

} // namespace tokenwarp::formats::pnml
