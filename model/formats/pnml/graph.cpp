#include "model/formats/pnml/graph.hpp"

#include "model/formats/decode.hpp"
#include "model/net/net.hpp"

#include <absl/container/flat_hash_map.h>
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

namespace tokenwarp::formats::pnml {
namespace {

enum class node_kind : std::uint8_t { place, transition };

struct node {
  element at;
  node_kind kind = node_kind::place;
  /// Empty for a reference that has not been followed yet.
  std::optional<std::uint32_t> index;
};

/// Between the pages of a net, which are drawn one below the other.
constexpr double page_gap_pixels = 100;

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
    collect_all(out_.net);
    // Outer nets come first, so that theirs is the copy of a boundary place that counts.
    while (!subprocesses_.empty())
      for (const element net : std::exchange(subprocesses_, {}))
        enter(net);
    for (const element reference : references_)
      resolve(reference, attribute_of(reference, "id"));
    for (const element arc : arcs_)
      connect(arc);
    drop_substituted();
    return std::move(out_);
  }

private:
  /// A loop, not recursion: pages may nest to any depth.
  void collect_all(element net) {
    for (element at = net.first_child(); at;) {
      if (tag_of(at) == "page" && at.first_child()) {
        at = at.first_child();
        continue;
      }
      collect(at);
      while (!at.next_sibling() && at.parent() != net)
        at = at.parent();
      at = at.next_sibling();
    }
  }

  /// WoPeD's subprocess is a net on a page that has the id of its transition.
  void enter(element net) {
    const auto found = nodes_.find(attribute_of(net.parent(), "id"));
    if (tag_of(net.parent()) != "page" || found == nodes_.end() || tag_of(found->second.at) != "transition")
      file_.refuse(net, "a net inside a net must be a subprocess, on a page with the id of its transition");
    // One that has not been drawn yet is an ordinary task.
    if (!child_of(net, "transition"))
      return;
    substituted_[found->second.index.value_or(0)] = net.parent();
    is_in_subprocess_ = true;
    collect_all(net);
  }

  [[nodiscard]] bool repeats_a_place(element at) const {
    const auto found = is_in_subprocess_ ? nodes_.find(attribute_of(at, "id")) : nodes_.end();
    return found != nodes_.end() && found->second.kind == node_kind::place;
  }

  void drop_substituted() {
    if (substituted_.empty())
      return;
    std::vector<std::uint32_t> numbers;
    std::vector<element> kept;
    for (std::uint32_t i = 0; i < out_.transitions.size(); ++i) {
      numbers.push_back(static_cast<std::uint32_t>(kept.size()));
      (substituted_.contains(i) ? out_.subprocesses : kept).push_back(out_.transitions[i]);
    }
    out_.transitions = std::move(kept);
    for (const graph::arc& arc : out_.arcs)
      if (substituted_.contains(arc.transition) && arc.role == arc_role::take)
        out_.entrances.push_back({arc.at, substituted_[arc.transition], arc.place});
    std::erase_if(out_.arcs, [this](const graph::arc& arc) { return substituted_.contains(arc.transition); });
    for (graph::arc& arc : out_.arcs)
      arc.transition = numbers[arc.transition];
  }

  void collect(element at) {
    const std::string_view tag = tag_of(at);
    if (tag == "place" && repeats_a_place(at))
      return;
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
    } else if (tag == "net") {
      subprocesses_.push_back(at);
    } else if (tag == "instance") {
      file_.refuse(at, "instances of modules are not supported");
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
  std::vector<element> subprocesses_;
  /// The page of each transition that stands for one.
  std::map<std::uint32_t, element> substituted_;
  bool is_in_subprocess_ = false;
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
    const element position = child_of(child_of(elements[i], "graphics"), "position");
    nodes[i].at = point_of(attribute_of(position, "x"), attribute_of(position, "y"));
  }
  return nodes;
}

/// Each page has coordinates of its own.
void stack_pages(const graph& nodes, net_description& net) {
  struct extent {
    double top = HUGE_VAL;
    double bottom = -HUGE_VAL;
    double shift = 0;
  };
  // By position in the file.
  std::map<std::ptrdiff_t, extent> pages;
  const auto for_each_point = [&](auto visit) {
    for (std::size_t i = 0; i < net.places.size(); ++i)
      if (auto& at = net.places[i].at)
        visit(pages[nodes.places[i].parent().offset_debug()], at->y);
    for (std::size_t i = 0; i < net.transitions.size(); ++i)
      if (auto& at = net.transitions[i].at)
        visit(pages[nodes.transitions[i].parent().offset_debug()], at->y);
  };
  for_each_point([](extent& page, double y) { page = {std::min(page.top, y), std::max(page.bottom, y)}; });
  if (pages.size() < 2)
    return;
  double free_from = pages.begin()->second.top;
  for (auto& [offset, page] : pages) {
    page.shift = free_from - page.top;
    free_from = page.bottom + page.shift + page_gap_pixels;
  }
  for_each_point([](const extent& page, double& y) { y += page.shift; });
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
  stack_pages(nodes, description);
  return description;
}

element tool_part(element owner, std::string_view tool, std::string_view tag) {
  for (const element block : owner.children())
    if (tag_of(block) == "toolspecific" && lower_case(attribute_of(block, "tool")).starts_with(tool))
      if (const element part = tag.empty() ? block : child_of(block, tag))
        return part;
  return {};
}

double amount_in(const xml_file& file, element at, std::string_view text, double fallback) {
  const std::optional<double> amount = text.empty() ? fallback : parse_real(text);
  if (!amount || *amount < 0)
    file.refuse(at, fmt::format("{} is not a number from 0 up, written with a decimal point", shown(text)));
  return *amount;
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
  if (!count || *count < 0 || *count > max_count)
    file.refuse(label, fmt::format("{} is not a whole number from 0 to 2^53", shown(text)));
  return *count;
}

} // namespace tokenwarp::formats::pnml
