#include "model/formats/pnml/graph.hpp"

#include "model/formats/decode.hpp"
#include "model/net/net.hpp"

#include <absl/container/flat_hash_map.h>
#include <fmt/core.h>

namespace tokenwarp::formats::pnml {
namespace {

using arc_role = net_description::arc_role;

enum class node_kind : std::uint8_t { place, transition };

struct node {
  element at;
  node_kind kind = node_kind::place;
  /// Empty for a reference that has not been followed yet.
  std::optional<std::uint32_t> index;
};

/// Each tool marks a special arc in a place of its own.
std::string type_of(element arc) {
  for (const std::string_view type :
       {label_of(arc, "arctype"), label_of(arc, "arcType"), label_of(arc, "type"), attribute_of(arc, "type"),
        attribute_of(arc, "arctype")})
    if (std::string word = lower_case(type); !word.empty() && word != "normal" && word != "regular")
      return word;
  return {};
}

class graph_reader {
public:
  graph_reader(const xml_file& file, element net) : file_(file) { out_.net = net; }

  graph read() && {
    // A loop, not recursion: pages may nest to any depth.
    for (element at = out_.net.first_child(); at;) {
      if (tag_of(at) == "page" && at.first_child()) {
        at = at.first_child();
        continue;
      }
      collect(at);
      while (!at.next_sibling() && at.parent() != out_.net)
        at = at.parent();
      at = at.next_sibling();
    }
    for (const element reference : references_)
      resolve(reference, attribute_of(reference, "id"));
    for (const element arc : arcs_)
      connect(arc);
    return std::move(out_);
  }

private:
  void collect(element at) {
    const std::string_view tag = tag_of(at);
    if (tag == "place" || tag == "transition") {
      std::vector<element>& list = tag == "place" ? out_.places : out_.transitions;
      declare({at, tag == "place" ? node_kind::place : node_kind::transition,
               static_cast<std::uint32_t>(list.size())});
      list.push_back(at);
    } else if (tag == "referencePlace" || tag == "referenceTransition") {
      declare({at, tag == "referencePlace" ? node_kind::place : node_kind::transition, {}});
      references_.push_back(at);
    } else if (tag == "arc") {
      arcs_.push_back(at);
    } else if (tag == "net" || tag == "instance") {
      file_.refuse(at, "subprocesses and modules (a net inside a net) are not supported");
    } else if (!tag.empty() && tag != "page") {
      out_.others.push_back(at);
    }
  }

  void declare(const node& declared) {
    const std::string_view id = attribute_of(declared.at, "id");
    if (id.empty())
      file_.refuse(declared.at, "it has no id");
    if (const auto [earlier, is_new] = nodes_.emplace(id, declared); !is_new)
      file_.refuse(declared.at,
                   fmt::format("line {} has the same id {}", file_.line_of(earlier->second.at), shown(id)));
  }

  /// Follows references to their end, and shortens the chain for the next caller.
  const node& resolve(element user, std::string_view id) {
    std::vector<node*> chain;
    for (;;) {
      const auto found = nodes_.find(id);
      if (found == nodes_.end())
        file_.refuse(user, fmt::format("no place or transition has the id {}", shown(id)));
      node& target = found->second;
      if (!chain.empty() && chain.back()->kind != target.kind)
        file_.refuse(user, fmt::format("{} is the other kind of node", shown(id)));
      if (target.index) {
        for (node* link : chain)
          link->index = target.index;
        return target;
      }
      if (chain.size() > references_.size())
        file_.refuse(user, "the references form a circle");
      chain.push_back(&target);
      user = target.at;
      id = attribute_of(user, "ref");
    }
  }

  void connect(element at) {
    const node& source = resolve(at, attribute_of(at, "source"));
    const node& target = resolve(at, attribute_of(at, "target"));
    if (source.kind == target.kind)
      file_.refuse(at, source.kind == node_kind::place
                           ? "it joins two places"
                           : "it joins two transitions; priority arcs are not supported");
    const bool is_input = source.kind == node_kind::place;
    const auto add = [&](arc_role role) {
      out_.arcs.push_back(
          {at, role, *(is_input ? source : target).index, *(is_input ? target : source).index});
    };

    const std::string type = type_of(at);
    if (type.empty()) {
      add(is_input ? arc_role::take : arc_role::put);
    } else if (type == "inhibitor" || type == "inhibition" || type == "inhibit") {
      if (!is_input)
        file_.refuse(at, "an inhibitor arc must run from a place to a transition");
      add(arc_role::inhibit);
    } else if (type == "read" || type == "test") {
      add(arc_role::read);
    } else if (type == "reset") {
      add(arc_role::drain);
    } else if (type == "biflow") {
      add(arc_role::take);
      add(arc_role::put);
    } else {
      file_.refuse(at, fmt::format("the arc type {} is not supported", shown(type)));
    }
  }

  const xml_file& file_;
  absl::flat_hash_map<std::string_view, node> nodes_;
  std::vector<element> references_;
  std::vector<element> arcs_;
  graph out_;
};

template <class Node>
std::vector<Node> named_nodes(const xml_file& file, const std::vector<element>& elements) {
  std::vector<name_request> requests;
  requests.reserve(elements.size());
  for (const element at : elements)
    requests.push_back({attribute_of(at, "name", label_of(at, "name")), attribute_of(at, "id")});
  std::vector<std::string> names = distinct_names(requests);
  std::vector<Node> nodes(elements.size());
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    nodes[i].name = std::move(names[i]);
    nodes[i].line = file.line_of(elements[i]);
  }
  return nodes;
}

} // namespace

graph read_graph(const xml_file& file, element net) {
  return graph_reader(file, net).read();
}

net_description outline(const xml_file& file, const graph& nodes) {
  net_description description;
  description.name = one_line(label_of(nodes.net, "name"));
  description.line = file.line_of(nodes.net);
  description.places = named_nodes<net_description::place>(file, nodes.places);
  description.transitions = named_nodes<net_description::transition>(file, nodes.transitions);
  for (std::size_t i = 0; i < nodes.places.size(); ++i)
    description.places[i].capacity = count_in(file, child_of(nodes.places[i], "capacity"), 0);
  return description;
}

std::int64_t count_in(const xml_file& file, element label, std::int64_t fallback) {
  const std::string_view text = label_text(label);
  if (text.empty()) {
    for (const element part : label.children())
      if (const std::string_view tag = tag_of(part);
          !tag.empty() && tag != "text" && tag != "value" && tag != "graphics" && tag != "toolspecific")
        file.refuse(part, "a number of tokens is expected here, in <text>");
    return fallback;
  }
  // Some exporters write every number as a real, such as `2.0`; but `2.000` may mean thousands.
  const std::size_t point = text.find('.');
  const bool is_whole =
      point != std::string::npos && text.find_first_not_of('0', point + 1) == std::string::npos;
  const auto count = parse_whole(is_whole && text.size() - point != 4 ? text.substr(0, point) : text);
  if (!count || *count < 0 || *count > max_tokens)
    file.refuse(label, fmt::format("{} is not a whole number from 0 to 2^53", shown(text)));
  return *count;
}

} // namespace tokenwarp::formats::pnml
