#include "model/formats/pnml/document.hpp"

#include "model/formats/pnml/extensions.hpp"
#include "model/formats/pnml/pipe.hpp"

namespace tokenwarp::formats::pnml {
namespace {

std::vector<element> nets_in(element root) {
  std::vector<element> nets;
  for (const element child : root.children()) {
    if (tag_of(child) == "net")
      nets.push_back(child);
    // ProM wraps a net and its final markings in one.
    if (tag_of(child) == "module")
      for (const element inner : child.children())
        if (tag_of(inner) == "net")
          nets.push_back(inner);
  }
  return nets;
}

net_description read_untimed(const xml_file& file, const graph& nodes) {
  std::vector<std::string> notes = check_extensions(file, nodes);
  net_description description = outline(file, nodes);
  description.notes = std::move(notes);
  description.notes.push_back(file.name() +
                              ": the net is untimed, so each transition gets an exponential delay of rate 1");

  for (std::size_t i = 0; i < nodes.places.size(); ++i)
    description.places[i].tokens =
        whole_number(count_in(file, child_of(nodes.places[i], "initialMarking"), 0));
  const formula delay = exponential_delay(whole_number(1));
  for (auto& transition : description.transitions)
    transition.delay = delay;
  for (const graph::arc& arc : nodes.arcs) {
    const element inscription = child_of(arc.at, "inscription");
    const std::int64_t count =
        arc.role == net_description::arc_role::drain ? 1 : count_in(file, inscription, 1);
    if (count == 0)
      file.refuse(inscription, "the weight of an arc is at least 1");
    description.transitions[arc.transition].arcs.push_back(
        {arc.role, arc.place, whole_number(count), file.line_of(arc.at)});
  }
  return description;
}

} // namespace

net_description read_document(const xml_file& file, const load_options& options) {
  const element chosen = choose_net(file, nets_in(file.root()), options.net_name);
  check_net_class(file, chosen);
  const graph nodes = read_graph(file, chosen);
  return is_pipe(nodes) ? read_pipe(file, nodes, options) : read_untimed(file, nodes);
}

} // namespace tokenwarp::formats::pnml
