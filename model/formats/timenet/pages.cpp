#include "model/formats/timenet/pages.hpp"

#include "model/base/limit.hpp"
#include "model/formats/decode.hpp"
#include "model/formats/names.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace tokenwarp::formats::timenet {
namespace {

/// Of all instances of modules together, which could otherwise multiply without end.
constexpr limit max_copied_elements{unfolding_flag, 500'000};

bool is_transition(std::string_view tag) {
  return tag == "timedTransition" || tag == "immediateTransition" || tag == "exponentialTransition" ||
         tag == "deterministicTransition" || tag == "generalTransition";
}

bool is_known_part(std::string_view tag) {
  static constexpr auto tags = std::to_array<std::string_view>(
      {"", "place", "arc", "inhibit", "substitutionTransition", "module", "moduleInstance", "modulePin",
       "measure", "definition", "comment", "recordTokentype", "libImport", "parameter", "label", "graphics"});
  return is_transition(tag) || std::ranges::find(tags, tag) != tags.end();
}

void add_named(by_name<std::uint32_t>& known, std::string_view name, std::size_t number) {
  if (const auto [entry, is_new] = known.emplace(name, number); !is_new && entry->second != number)
    entry->second = ambiguous;
}

void add_unique(by_name<element>& known, located item) {
  if (!known.emplace(attribute_of(item.at, "name"), item.at).second)
    item.refuse("another has the same name");
}

void add_all(by_name<element>& known, located parent, std::string_view tag) {
  for (const element child : parent.at.children())
    if (tag_of(child) == tag)
      add_unique(known, {parent.file, child});
}

void settle_names(std::vector<node>& nodes) {
  std::vector<name_request> requests;
  requests.reserve(nodes.size());
  for (const node& one : nodes)
    requests.push_back({one.name, attribute_of(one.at, "id")});
  std::vector<std::string> names = distinct_names(requests);
  for (std::size_t i = 0; i < nodes.size(); ++i)
    nodes[i].name = std::move(names[i]);
}

} // namespace

/// The nodes of one net by id, and what its arcs join.
struct flat_net::ends {
  explicit ends(located net) {
    for (const element child : net.at.children()) {
      const std::string_view tag = tag_of(child);
      if (!is_known_part(tag))
        net.file->refuse(child, "this is no part of an eDSPN or an SCPN");
      const bool is_node = tag == "place" || tag.ends_with("Transition") || tag.starts_with("module");
      if (is_node && !nodes.emplace(attribute_of(child, "id"), child).second)
        net.file->refuse(child, fmt::format("another node has the id {}", shown(attribute_of(child, "id"))));
      if (tag == "arc") {
        joined.emplace(attribute_of(child, "fromNode"), attribute_of(child, "toNode"));
        joined.emplace(attribute_of(child, "toNode"), attribute_of(child, "fromNode"));
      }
    }
  }

  [[nodiscard]] std::vector<element> neighbours(element of, std::string_view tag) const {
    std::vector<element> found;
    for (auto [next, end] = joined.equal_range(attribute_of(of, "id")); next != end; ++next)
      if (const auto other = nodes.find(next->second); other != nodes.end() && tag_of(other->second) == tag)
        found.push_back(other->second);
    return found;
  }

  by_name<element> nodes;
  std::multimap<std::string_view, std::string_view> joined;
};

flat_net::flat_net(const xml_file& file, const companion_files& companions) {
  add_library(file, companions, 0);
  page& top = pages.emplace_back(page{{&file, file.root()}, nullptr, ""});
  add_all(top.parameters, top.net, "parameter");
  add_page(top, 0);
  for (std::vector<node>* nodes : {&places, &transitions, &measures})
    settle_names(*nodes);
}

/// A file's own types and modules hide those that it imports.
void flat_net::add_library(const xml_file& file, const companion_files& companions, int depth) {
  for (const element child : file.root().children()) {
    if (tag_of(child) == "recordTokentype")
      record_types.emplace(attribute_of(child, "name"), located{&file, child});
    else if (tag_of(child) == "module")
      modules_.emplace(display_name(child), located{&file, child});
  }
  for (const element child : file.root().children()) {
    const std::string_view written = tag_of(child) == "libImport" ? attribute_of(child, "filename") : "";
    // The editor saves a full path on its author's machine.
    const std::string name(written.substr(written.find_last_of("/\\") + 1));
    if (name.empty() || std::ranges::find(libraries_, name, &xml_file::name) != libraries_.end())
      continue;
    const std::string* bytes = companions.beside(name);
    if (bytes == nullptr)
      file.refuse(child, fmt::format("the library {} must lie beside the model", shown(name)));
    if (max_nesting.is_passed_by(depth + 1))
      file.refuse(child, max_nesting.refusal("libraries are nested more than {} deep"));
    add_library(libraries_.emplace_back(name, decode_text(name, *bytes).text), companions, depth + 1);
  }
}

void flat_net::add_page(page& made, int depth) {
  if (max_nesting.is_passed_by(depth))
    made.net.refuse(
        max_nesting.refusal("a module holds an instance of itself, or subnets are nested more than {} deep"));
  const ends links(made.net);
  add_all(made.definitions, made.net, "definition");
  by_name<std::uint32_t> transition_of_id;
  for (const element child : made.net.at.children()) {
    if (tag_of(child) == "place") {
      add_place(made, child, links);
    } else if (is_transition(tag_of(child))) {
      transition_of_id.emplace(attribute_of(child, "id"), transitions.size());
      add_named(made.transitions, display_name(child), transitions.size());
      transitions.push_back({&made, child, made.prefix + std::string(display_name(child))});
    } else if (tag_of(child) == "measure") {
      made.measures.emplace(attribute_of(child, "name"), child);
      measures.push_back({&made, child, made.prefix + std::string(attribute_of(child, "name"))});
    }
  }
  arcs.resize(transitions.size());
  for (const element child : made.net.at.children()) {
    if (tag_of(child) == "arc" || tag_of(child) == "inhibit")
      add_arc(made, child, transition_of_id, links);
    else if (tag_of(child) == "substitutionTransition")
      add_replications(made, child, links, depth);
    else if (tag_of(child) == "moduleInstance")
      add_instance(made, child, links, depth);
  }
}

/// A place of a subnet that has the id of one outside is that place. One that is joined to a module is its
/// port.
void flat_net::add_place(page& made, element place, const ends& links) {
  if (!links.neighbours(place, "module").empty())
    return;
  const auto [entry, is_new] = made.place_of_id.emplace(attribute_of(place, "id"), places.size());
  if (is_new)
    places.push_back({&made, place, made.prefix + std::string(display_name(place))});
  add_named(made.places, display_name(place), entry->second);
}

void flat_net::add_arc(const page& made, element arc, const by_name<std::uint32_t>& transition_of_id,
                       const ends& links) {
  const located where{made.net.file, arc};
  const std::string_view from = attribute_of(arc, "fromNode");
  const std::string_view to = attribute_of(arc, "toNode");
  for (const std::string_view id : {from, to}) {
    const auto end = links.nodes.find(id);
    if (end == links.nodes.end() && !made.place_of_id.contains(id))
      where.refuse(fmt::format("no node has the id {}", shown(id)));
    // The arcs inside a subnet do the work of those that lead to it.
    if (end != links.nodes.end() && tag_of(end->second) != "place" && !is_transition(tag_of(end->second)))
      return;
  }
  const bool is_input = transition_of_id.contains(to);
  const auto transition = transition_of_id.find(is_input ? to : from);
  const auto place = made.place_of_id.find(is_input ? from : to);
  if (transition == transition_of_id.end() || place == made.place_of_id.end())
    where.refuse("an arc must join a place and a transition");
  using enum net_description::arc_role;
  if (tag_of(arc) == "inhibit" && !is_input)
    where.refuse("an inhibitor must lead from a place to a transition");
  arcs[transition->second].push_back({arc,
                                      tag_of(arc) == "inhibit" ? inhibit
                                      : is_input               ? take
                                                               : put,
                                      place->second});
}

page& flat_net::add_subnet(page& parent, element holder, located net, std::string_view suffix) {
  const std::uint32_t line =
      parent.line != 0 || net.file == parent.net.file ? parent.line : parent.net.file->line_of(holder);
  page& made = pages.emplace_back(
      page{net, &parent, fmt::format("{}{}{}.", parent.prefix, display_name(holder), suffix), line});
  parent.subnets[display_name(holder)].push_back(&made);
  return made;
}

void flat_net::add_replications(page& parent, element holder, const ends& links, int depth) {
  std::vector<element> nets;
  for (const element child : holder.children())
    if (tag_of(child) == "net")
      nets.push_back(child);
  if (nets.empty())
    parent.net.file->refuse(holder, "it holds no net");
  if (!attribute_of(holder, "globalGuard").empty() || !attribute_of(holder, "localGuard").empty())
    parent.net.file->refuse(holder, "a subnet cannot have a guard; give it to the transitions inside");
  by_name<std::uint32_t> around;
  for (const element place : links.neighbours(holder, "place"))
    if (const auto known = parent.place_of_id.find(attribute_of(place, "id"));
        known != parent.place_of_id.end())
      around.emplace(display_name(place), known->second);
  for (std::size_t i = 0; i < nets.size(); ++i) {
    page& made =
        add_subnet(parent, holder, {parent.net.file, nets[i]}, nets.size() > 1 ? fmt::format("[{}]", i) : "");
    for (const element child : nets[i].children()) {
      for (const std::string_view id :
           {attribute_of(child, tag_of(child) == "place" ? "id" : "fromNode"), attribute_of(child, "toNode")})
        if (const auto outer = parent.place_of_id.find(id); outer != parent.place_of_id.end())
          made.place_of_id.insert(*outer);
      // Generators give the copy of a bordering place its name, and an id of its own.
      if (const auto outer = around.find(display_name(child));
          tag_of(child) == "place" && outer != around.end())
        made.place_of_id.emplace(attribute_of(child, "id"), outer->second);
    }
    add_page(made, depth + 1);
  }
}

void flat_net::add_instance(page& parent, element instance, const ends& links, int depth) {
  const located where{parent.net.file, instance};
  const auto found = modules_.find(attribute_of(instance, "module"));
  if (found == modules_.end())
    where.refuse(fmt::format("no module is named {}", shown(attribute_of(instance, "module"))));
  const located module = found->second;
  const std::string_view wanted = attribute_of(instance, "implementation");
  const element net = module.at.find_child([&](element child) {
    return tag_of(child) == "net" && (wanted.empty() || display_name(child) == wanted);
  });
  if (!net)
    where.refuse(fmt::format("its module has no implementation named {}", shown(wanted)));
  copied_elements_ += 1 + net.select_nodes(".//*[@id]").size();
  if (max_copied_elements.is_passed_by(copied_elements_))
    where.refuse(max_copied_elements.refusal("the instances of modules would have more than {} elements"));

  page& made = add_subnet(parent, instance, {module.file, net}, "");
  add_all(made.parameters, module, "parameter");
  add_all(made.arguments, where, "parameterValue");
  const std::vector<element> pins = links.neighbours(instance, "modulePin");
  const auto [outside, is_new] = outsides_.try_emplace(module.file);
  if (is_new)
    outside->second = std::make_shared<const ends>(located{module.file, module.file->root()});
  for (const element port : outside->second->neighbours(module.at, "place")) {
    const auto pin = std::ranges::find(pins, display_name(port), display_name);
    const std::vector<element> joined =
        pin != pins.end() ? links.neighbours(*pin, "place") : std::vector<element>();
    if (joined.size() != 1 || !parent.place_of_id.contains(attribute_of(joined[0], "id")))
      where.refuse(fmt::format("its pin {} must be joined to one place", shown(display_name(port))));
    made.place_of_id.emplace(attribute_of(port, "id"), parent.place_of_id.at(attribute_of(joined[0], "id")));
  }
  add_page(made, depth + 1);
}

} // namespace tokenwarp::formats::timenet
