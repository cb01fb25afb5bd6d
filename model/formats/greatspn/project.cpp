#include "model/formats/greatspn/project.hpp"

#include "model/base/limit.hpp"
#include "model/formats/decode.hpp"
#include "model/formats/greatspn/composition.hpp"
#include "model/formats/names.hpp"
#include "model/formats/open.hpp"
#include "model/formats/scanner.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

namespace tokenwarp::formats::greatspn {
namespace {

/// Each may lie within the one before.
constexpr limit max_subnets{nesting_flag, 256};

page::source source_of(const xml_file& file, element at) {
  return {file.about(at, ""), file.line_of(at)};
}

/// The file has the upper left corner. Every node is two units high.
std::optional<net_description::point> centre_of(element at, double width) {
  const auto corner = point_of(attribute_of(at, "x"), attribute_of(at, "y"));
  if (!corner)
    return std::nullopt;
  return net_description::point{(corner->x + (width / 2)) * pixels_per_unit,
                                (corner->y + 1) * pixels_per_unit};
}

/// Reads a `gspn` element. Attributes that have their default are left out of the file.
class gspn_reader {
public:
  explicit gspn_reader(const xml_file& file) : file_(file) {}

  page read(element net) && {
    for (const element at : child_of(net, "nodes").children())
      if (const std::string_view tag = tag_of(at); !tag.empty() && tag != "text-box")
        read_node(at);
    for (page::node& each : out_.nodes)
      if (each.is == page::kind::transition)
        read_server_word(each);
    for (const element arc : child_of(net, "edges").children())
      if (arc.type() == pugi::node_element)
        read_arc(arc);
    return std::move(out_);
  }

private:
  void read_node(element at) {
    const std::string_view tag = tag_of(at);
    const std::string_view name = attribute_of(at, "name");
    const std::string type = lower_case(attribute_of(at, "consttype", attribute_of(at, "type")));
    // These belong to automata.
    if (tag == "template" && (type == "action" || type == "stateprop"))
      return;
    page::node made{.where = source_of(file_, at), .name = std::string(name), .key = std::string(name)};
    made.domain = attribute_of(at, "domain");
    made.is_whole = type == "integer";
    if (tag == "place") {
      if (!type.empty() && type != "discrete")
        file_.refuse(at, "fluid (continuous) places are not supported");
      made.value = attribute_of(at, "marking");
      made.at = centre_of(at, 2);
    } else if (tag == "transition") {
      read_transition(at, type, made);
    } else if (tag == "constant" || tag == "template") {
      made.is = tag == "constant" ? page::kind::constant : page::kind::open_parameter;
      made.value = attribute_of(at, tag == "constant" ? "value" : "last-binding");
    } else if (tag == "color-class" || tag == "color-var") {
      made.is = tag == "color-class" ? page::kind::colour_class : page::kind::variable;
      made.value = attribute_of(at, "definition");
    } else {
      file_.refuse(at, "this kind of node is not supported");
    }
    if (name.empty())
      file_.refuse(at, "it has no name");
    if (const auto [earlier, is_new] = index_.emplace(name, out_.nodes.size()); !is_new)
      file_.refuse(at, fmt::format("line {} has the same name", out_.nodes[earlier->second].where.line));
    out_.nodes.push_back(std::move(made));
  }

  void read_transition(element at, std::string_view type, page::node& made) const {
    made.is = page::kind::transition;
    made.guard = attribute_of(at, "guard");
    made.rate = attribute_of(at, type == "imm" ? "weight" : "delay", "1.0");
    made.at = centre_of(at, type == "imm" ? 0.3 : 0.9);
    if (type == "imm") {
      made.fires = page::timing::immediate;
      made.priority = attribute_of(at, "priority");
    } else if (type == "exp") {
      made.servers = attribute_of(at, "nservers", attribute_of(at, "nServers"));
    } else if (type == "gen" || type == "det") {
      made.fires = page::timing::general;
      // Before it had distributions, the editor saved the fixed delay itself.
      const bool is_plain =
          parse_real(made.rate) || (scanner(made.rate).word() == made.rate && made.rate != "x");
      if (type == "det" ? !made.rate.starts_with("I[") : is_plain)
        made.rate = fmt::format("I[{}]", made.rate);
    } else if (type == "cont") {
      file_.refuse(at, "fluid (continuous) transitions are not supported");
    } else {
      file_.refuse(at, fmt::format("its type is {}, not EXP, IMM or GEN", shown(attribute_of(at, "type"))));
    }
  }

  /// Storm also writes `Single` and `infinite`, which a constant's name outranks.
  void read_server_word(page::node& transition) const {
    const bool is_name = index_.contains(transition.servers);
    if (transition.servers == "Infinite" || (lower_case(transition.servers) == "infinite" && !is_name))
      transition.servers.clear();
    else if (transition.servers == "Single" && !is_name)
      transition.servers = "1";
  }

  [[nodiscard]] std::size_t arc_end(element arc, std::string_view end, page::kind wanted) const {
    const std::string_view name = attribute_of(arc, end);
    const auto found = index_.find(name);
    if (found == index_.end() || out_.nodes[found->second].is != wanted)
      file_.refuse(arc, fmt::format("its {0} must be a {1}, and no {1} is named {2}", end,
                                    wanted == page::kind::place ? "place" : "transition", shown(name)));
    return found->second;
  }

  void read_arc(element at) {
    using enum net_description::arc_role;
    if (attribute_of(at, "head").empty() || attribute_of(at, "tail").empty())
      file_.refuse(at, "one of its ends is loose; connect it or delete it");
    // Old projects say `type` and `multiplicity`, and their version number does not always tell.
    const std::string_view spelling = attribute_of(at, "kind", attribute_of(at, "type"));
    const std::string kind = lower_case(spelling);
    if (tag_of(at) != "arc" || (kind != "input" && kind != "output" && kind != "inhibitor"))
      file_.refuse(at, fmt::format("its kind is {}, not INPUT, OUTPUT or INHIBITOR", shown(spelling)));
    const auto role = kind == "input" ? take : kind == "output" ? put : inhibit;
    out_.arcs.push_back({role, arc_end(at, role == put ? "head" : "tail", page::kind::place),
                         arc_end(at, role == put ? "tail" : "head", page::kind::transition),
                         std::string(attribute_of(at, "mult", attribute_of(at, "multiplicity", "1"))),
                         source_of(file_, at)});
  }

  const xml_file& file_;
  std::unordered_map<std::string_view, std::size_t> index_;
  page out_;
};

page::node* template_named(page& net, std::string_view name) {
  const auto found = std::ranges::find(net.nodes, name, &page::node::key);
  return found != net.nodes.end() && found->is == page::kind::open_parameter ? &*found : nullptr;
}

class project_reader {
public:
  explicit project_reader(const xml_file& file) : file_(file) {
    for (const element at : file.root().children()) {
      const std::string_view tag = tag_of(at);
      if (tag == "gspn" || tag == "multinet" || tag == "unfolding" || tag.starts_with("algebra"))
        nets_.push_back(at);
    }
  }

  page read(std::string_view wanted) {
    // An unfolding is the net that it was made from.
    std::vector<element> choices = nets_;
    if (wanted.empty() && std::ranges::count(nets_, "gspn", tag_of) == 1)
      std::erase_if(choices, [](element at) { return tag_of(at) == "unfolding"; });
    const element chosen = choose_net(file_, choices, wanted);
    page net = read_net(chosen);
    net.name = attribute_of(chosen, "name");
    net.line = file_.line_of(chosen);
    for (const element at : file_.root().children())
      if (tag_of(at) == "measures" && attribute_of(at, "gspn-name") == net.name)
        read_measures(at, net);
    return net;
  }

private:
  page read_net(element at) {
    if (tag_of(at) == "gspn")
      return gspn_reader(file_).read(at);
    if (tag_of(at).starts_with("algebra"))
      file_.refuse(at,
                   "a page composed by tags is not supported; copy its result to a plain net in GreatSPN, or "
                   "choose another with --net");
    page whole;
    for (const element subnet : at.children())
      if (tag_of(subnet) == "subnet")
        compose(whole, read_subnet(subnet));
    return whole;
  }

  page read_subnet(element subnet) {
    if (max_subnets.is_passed_by(++subnets_))
      file_.refuse(subnet, max_subnets.refusal("the net is composed of itself, or of more than {} others"));
    if (attribute_of(subnet, "replicas", "1") != "1")
      file_.refuse(subnet, "replicas are not supported; copy the composed net to a plain one in GreatSPN");
    const std::string_view name = attribute_of(subnet, "netname");
    const auto found = std::ranges::find(nets_, name, display_name);
    if (found == nets_.end())
      file_.refuse(subnet, fmt::format("no net is named {}", shown(name)));
    page part = read_net(*found);
    for (const element given : subnet.children()) {
      page::node* parameter = template_named(part, attribute_of(given, "varname"));
      const std::string_view value = attribute_of(given, "value");
      if (parameter == nullptr || value.empty() || value == parameter->key)
        continue;
      if (!parse_real(value))
        file_.refuse(given, "a subnet's template can be given a number, but not another name");
      parameter->is = page::kind::constant;
      parameter->value = value;
    }
    return part;
  }

  void read_measures(element measures, page& net) const {
    for (const element given : child_of(measures, "assignments").children())
      if (page::node* parameter = template_named(net, attribute_of(given, "varname"));
          parameter != nullptr && !parse_real(parameter->value) &&
          attribute_of(given, "bind-model", "SINGLE_VALUE") == "SINGLE_VALUE")
        parameter->value = attribute_of(given, "single-val");
    for (const element at : child_of(measures, "formulas").children()) {
      const std::string_view text = attribute_of(at, "expr");
      const std::string_view language = attribute_of(at, "language", "PERFORMANCE_INDEX");
      // The formulas without a text ask for what every result has.
      if (text.empty())
        continue;
      if (language == "PERFORMANCE_INDEX")
        net.measures.push_back(
            {std::string(attribute_of(at, "comment", text)), std::string(text), source_of(file_, at)});
      else
        net.notes.push_back(
            file_.about(at, fmt::format("{} is in {}, and is left out; --measure adds a measure", shown(text),
                                        shown(language))));
    }
  }

  const xml_file& file_;
  std::vector<element> nets_;
  int subnets_ = 0;
};

} // namespace

net_description read_project(const xml_file& file, const load_options& options) {
  expect_assumptions(file.name(), options, {});
  return describe_page(project_reader(file).read(options.net_name), options);
}

} // namespace tokenwarp::formats::greatspn
