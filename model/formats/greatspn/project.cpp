#include "model/formats/greatspn/project.hpp"

#include "model/formats/decode.hpp"
#include "model/formats/greatspn/expression.hpp"
#include "model/formats/names.hpp"
#include "model/formats/scanner.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>

namespace tokenwarp::formats::greatspn {
namespace {

enum class sense : std::uint8_t { whole, real, condition, distribution };

/// Whether an expression may read the marking.
enum class varies : std::uint8_t { never, with_marking };

struct node {
  element at;
  std::string name;
  /// In the description's places or transitions.
  std::uint32_t index = 0;
  /// Of a constant or template: its value, once that is known, and whether the net needs it.
  std::optional<term> value;
  bool is_used = false;

  [[nodiscard]] bool is(std::string_view tag) const { return tag_of(at) == tag; }
};

class page_reader {
public:
  page_reader(const xml_file& file, element page, const load_options& options)
      : file_(file), page_(page), options_(options) {}

  net_description read() && {
    out_.name = one_line(attribute_of(page_, "name"));
    out_.line = file_.line_of(page_);
    collect_nodes();
    for (node& each : nodes_)
      if (each.is("template"))
        declare_template(each);
    declare_constants();
    for (node& each : nodes_)
      if (each.is("place"))
        read_place(each);
    for (node& each : nodes_)
      if (each.is("transition"))
        read_transition(each);
    for (const element arc : child_of(page_, "edges").children())
      if (arc.type() == pugi::node_element)
        read_arc(arc);
    settle_templates();
    out_.functions = own_equations(own_calls_);
    return std::move(out_);
  }

private:
  void collect_nodes() {
    std::vector<name_request> requests;
    for (const element at : child_of(page_, "nodes").children()) {
      const std::string_view tag = tag_of(at);
      if (tag.empty() || tag == "text-box")
        continue;
      if (tag != "place" && tag != "transition" && tag != "constant" && tag != "template" &&
          !tag.starts_with("color-"))
        file_.refuse(at, "this kind of node is not supported");
      const std::string_view name = attribute_of(at, "name");
      if (name.empty())
        file_.refuse(at, "it has no name");
      if (const auto [earlier, is_new] = index_.emplace(name, nodes_.size()); !is_new)
        file_.refuse(at, fmt::format("line {} has the same name", file_.line_of(nodes_[earlier->second].at)));
      refuse_unsupported(at);
      nodes_.emplace_back().at = at;
      requests.push_back({name, name});
    }
    std::vector<std::string> names = distinct_names(requests, own_names());
    for (std::size_t i = 0; i < names.size(); ++i)
      nodes_[i].name = std::move(names[i]);
  }

  void refuse_unsupported(element at) const {
    const std::string type = lower_case(attribute_of(at, "type"));
    if (tag_of(at) == "transition" && type == "cont")
      file_.refuse(at, "fluid (continuous) transitions are not supported");
    if (tag_of(at) != "place")
      return;
    if (!type.empty() && type != "discrete")
      file_.refuse(at, "fluid (continuous) places are not supported");
    if (const std::string_view domain = attribute_of(at, "domain"); !domain.empty())
      file_.refuse(at, fmt::format("it has the colour domain {}, and coloured nets are not supported; unfold "
                                   "the net in GreatSPN and save the result as a plain net",
                                   shown(domain)));
  }

  node* find(std::string_view name) {
    const auto found = index_.find(name);
    return found == index_.end() ? nullptr : &nodes_[found->second];
  }

  term value_of(std::string_view name) {
    node* found = find(name);
    if (found == nullptr)
      throw formula_error(fmt::format("no constant or template is named {}", shown(name)));
    if (found->is("place"))
      throw formula_error(fmt::format("{} is a place; put `#` before it for its tokens", shown(name)));
    if (tag_of(found->at).starts_with("color-") || !attribute_of(found->at, "domain").empty())
      throw formula_error(
          fmt::format("{} is about colours, and coloured nets are not supported", shown(name)));
    if (!found->value)
      throw formula_error(fmt::format("{} is not a number", shown(name)));
    found->is_used = true;
    return *found->value;
  }

  formula marking_of(std::string_view name) {
    const node* found = find(name);
    if (found == nullptr || !found->is("place"))
      throw formula_error(fmt::format("no place is named {}", shown(name)));
    return tokens_in(found->name, most_tokens_);
  }

  formula translate(element at, std::string_view what, std::string_view text, sense wanted, varies freedom) {
    const name_scope scope{[this](std::string_view name) { return value_of(name); },
                           [this](std::string_view name) { return marking_of(name); }};
    try {
      formula result;
      if (wanted == sense::distribution) {
        result = parse_distribution(text, scope);
      } else {
        const term parsed = parse_expression(text, scope);
        result = wanted == sense::whole  ? parsed.whole()
                 : wanted == sense::real ? parsed.real()
                                         : parsed.condition();
      }
      if (result.reads_marking && freedom == varies::never)
        throw formula_error("it cannot depend on the marking");
      own_calls_ |= result.own_calls;
      return result;
    } catch (const formula_error& error) {
      file_.refuse(at, what, text, error);
    }
  }

  /// The last `--set` of this parameter.
  [[nodiscard]] const parameter_setting* setting_of(const node& parameter) const {
    const parameter_setting* last = nullptr;
    for (const parameter_setting& setting : options_.settings)
      if (setting.name == parameter.name)
        last = &setting;
    return last;
  }

  void declare(node& parameter, sense type, formula value) {
    const parameter_setting* setting = setting_of(parameter);
    const formula use =
        parameter_value(parameter.name, setting ? parse_real(setting->value).value_or(NAN) : value.estimate);
    parameter.value = type == sense::whole ? term::of_whole(use) : term::of_real(use);
    out_.parameters.push_back({parameter.name, std::move(value), file_.line_of(parameter.at)});
  }

  static std::optional<formula> number_of(std::string_view text, sense type) {
    if (const auto whole = parse_whole(text); whole && type == sense::whole)
      return whole_number(*whole);
    if (const auto real = parse_real(text); real && type == sense::real)
      return real_number(*real);
    return std::nullopt;
  }

  static sense type_of(const node& parameter) {
    const std::string_view type = attribute_of(parameter.at, "consttype", attribute_of(parameter.at, "type"));
    return lower_case(type) == "integer" ? sense::whole : sense::real;
  }

  static std::optional<formula> last_binding(const node& parameter) {
    return number_of(attribute_of(parameter.at, "last-binding"), type_of(parameter));
  }

  /// One without a value gets 0 for now; `settle_templates` refuses it if the net needs it.
  void declare_template(node& parameter) {
    const std::string type_name = lower_case(attribute_of(parameter.at, "type"));
    if (type_name == "action" || type_name == "stateprop")
      return;
    const sense type = type_of(parameter);
    const parameter_setting* setting = setting_of(parameter);
    const auto value = setting ? number_of(setting->value, type) : last_binding(parameter);
    declare(parameter, type, value ? *value : *number_of("0", type));
  }

  void settle_templates() {
    const node* first_missing = nullptr;
    std::string flags;
    for (const node& each : nodes_) {
      if (!each.is("template") || !each.is_used || setting_of(each) != nullptr)
        continue;
      if (const auto value = last_binding(each)) {
        out_.notes.push_back(file_.about(
            each.at, fmt::format("using {}, its last value in the editor; change it with --set {}=VALUE",
                                 value->code, each.name)));
      } else {
        first_missing = first_missing ? first_missing : &each;
        flags += fmt::format(" --set {}=VALUE", each.name);
      }
    }
    if (first_missing != nullptr)
      file_.refuse(first_missing->at, "it has no value; this net needs" + flags);
  }

  /// A constant may use later ones, so they are declared in an order of their own.
  void declare_constants() {
    const auto is_plain_constant = [](const node& each) {
      return each.is("constant") && attribute_of(each.at, "domain").empty();
    };
    std::vector<std::size_t> waits_for(nodes_.size());
    std::unordered_map<const node*, std::vector<std::size_t>> users;
    std::vector<std::size_t> ready;
    for (std::size_t i = 0; i < nodes_.size(); ++i) {
      if (!is_plain_constant(nodes_[i]))
        continue;
      scanner words(attribute_of(nodes_[i].at, "value"));
      for (std::string_view word = words.find_word(); !word.empty(); word = words.find_word()) {
        if (const node* used = find(word); used != nullptr && is_plain_constant(*used)) {
          users[used].push_back(i);
          ++waits_for[i];
        }
      }
      if (waits_for[i] == 0)
        ready.push_back(i);
    }
    for (std::size_t next = 0; next < ready.size(); ++next) {
      node& constant = nodes_[ready[next]];
      const sense type = type_of(constant);
      declare(constant, type,
              translate(constant.at, "value", attribute_of(constant.at, "value"), type, varies::never));
      for (const std::size_t user : users[&constant])
        if (--waits_for[user] == 0)
          ready.push_back(user);
    }
    for (std::size_t i = 0; i < nodes_.size(); ++i)
      if (waits_for[i] != 0)
        file_.refuse(nodes_[i].at, "its value depends on a constant that is defined by itself");
  }

  void read_place(node& place) {
    place.index = static_cast<std::uint32_t>(out_.places.size());
    formula tokens =
        translate(place.at, "marking", attribute_of(place.at, "marking", "0"), sense::whole, varies::never);
    most_tokens_ = std::max(most_tokens_, tokens.estimate);
    out_.places.push_back({.name = place.name, .tokens = std::move(tokens), .line = file_.line_of(place.at)});
  }

  void read_servers(element at, net_description::transition& transition) {
    const std::string_view servers = attribute_of(at, "nservers", attribute_of(at, "nServers", "Infinite"));
    if (servers == "Infinite" || (lower_case(servers) == "infinite" && find(servers) == nullptr)) {
      transition.servers = net_description::server_policy::infinite;
    } else if (servers != "Single" || find(servers) != nullptr) {
      transition.servers = net_description::server_policy::counted;
      transition.server_count = translate(at, "number of servers", servers, sense::whole, varies::never);
    }
  }

  void read_transition(node& source) {
    const element at = source.at;
    source.index = static_cast<std::uint32_t>(out_.transitions.size());
    net_description::transition& transition = out_.transitions.emplace_back();
    transition.name = source.name;
    transition.line = file_.line_of(at);
    transition.guard =
        translate(at, "guard", attribute_of(at, "guard", "True"), sense::condition, varies::with_marking);

    const std::string type = lower_case(attribute_of(at, "type"));
    const std::string_view delay = attribute_of(at, "delay", "1.0");
    if (type == "imm") {
      transition.priority =
          translate(at, "priority", attribute_of(at, "priority", "1"), sense::whole, varies::never);
      transition.weight =
          translate(at, "weight", attribute_of(at, "weight", "1.0"), sense::real, varies::with_marking);
    } else if (type == "exp") {
      transition.delay = exponential_delay(translate(at, "rate", delay, sense::real, varies::with_marking));
      read_servers(at, transition);
    } else if (type == "gen" || type == "det") {
      const bool is_number = type == "det" && !delay.starts_with("I[");
      transition.delay =
          translate(at, "delay", delay, is_number ? sense::real : sense::distribution, varies::with_marking);
      if (scanner(delay).word() == "R" && !is_number)
        out_.notes.push_back(file_.about(at, "R[a,b] is read as Uniform[a,b], as in GreatSPN's token game"));
    } else {
      file_.refuse(at, fmt::format("its type is {}, not EXP, IMM or GEN", shown(attribute_of(at, "type"))));
    }
  }

  const node& arc_end(element arc, std::string_view end, std::string_view tag) {
    const std::string_view name = attribute_of(arc, end);
    const node* found = find(name);
    if (found == nullptr || !found->is(tag))
      file_.refuse(arc, fmt::format("its {0} must be a {1}, and no {1} is named {2}", end, tag, shown(name)));
    return *found;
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
    const node& place = arc_end(at, role == put ? "head" : "tail", "place");
    const node& transition = arc_end(at, role == put ? "tail" : "head", "transition");
    const std::string_view count = attribute_of(at, "mult", attribute_of(at, "multiplicity", "1"));
    out_.transitions[transition.index].arcs.push_back(
        {role, place.index, translate(at, "multiplicity", count, sense::whole, varies::with_marking),
         file_.line_of(at)});
  }

  const xml_file& file_;
  element page_;
  const load_options& options_;
  std::vector<node> nodes_;
  std::unordered_map<std::string_view, std::size_t> index_;
  /// The largest initial marking: what a `#P` is taken to be when the tick is chosen.
  double most_tokens_ = 1;
  std::uint16_t own_calls_ = 0;
  net_description out_;
};

} // namespace

net_description read_project(const xml_file& file, const load_options& options) {
  std::vector<element> nets;
  for (const element page : file.root().children()) {
    const std::string_view tag = tag_of(page);
    if (tag == "gspn" || tag == "multinet" || tag == "unfolding" || tag.starts_with("algebra"))
      nets.push_back(page);
  }
  const element chosen = choose_net(file, nets, options.net_name);
  if (tag_of(chosen) != "gspn")
    file.refuse(chosen, "a page composed from other nets is not supported; copy its result to a plain net "
                        "in GreatSPN, or choose another with --net");

  net_description description = page_reader(file, chosen, options).read();
  for (const element page : file.root().children())
    if (tag_of(page) == "measures" && attribute_of(page, "gspn-name") == attribute_of(chosen, "name"))
      description.notes.push_back(file.about(page, "this page is not read; add measures with --measure"));
  return description;
}

} // namespace tokenwarp::formats::greatspn
