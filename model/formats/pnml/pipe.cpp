#include "model/formats/pnml/pipe.hpp"

#include "model/formats/decode.hpp"
#include "model/formats/pnml/extensions.hpp"
#include "model/formats/pnml/pipe_expression.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <unordered_map>

namespace tokenwarp::formats::pnml {
namespace {

using arc_role = net_description::arc_role;

constexpr auto pipe_labels = std::to_array<std::string_view>(
    {"rate", "timed", "infiniteServer", "priority", "token", "tokenclass", "definition"});

/// How many tokens of one class a marking or inscription has. The class of a bare number is empty.
struct class_count {
  std::string_view token_class;
  std::string_view count;
};

/// `Default,1,Red,0`. A comma inside brackets belongs to an expression.
std::vector<class_count> split_classes(const xml_file& file, element label) {
  const std::string_view text = label_text(label);
  std::vector<std::string_view> fields;
  std::size_t start = 0;
  int depth = 0;
  for (std::size_t at = 0; at <= text.size(); ++at) {
    if (at == text.size() || (text[at] == ',' && depth == 0)) {
      fields.push_back(trimmed(text.substr(start, at - start)));
      start = at + 1;
    } else if (text[at] == '(' || text[at] == ')') {
      depth += text[at] == '(' ? 1 : -1;
    }
  }
  if (fields.size() == 1)
    return {{"", fields[0]}};
  if (fields.size() % 2 != 0 || parse_real(fields[0]))
    file.refuse(label,
                fmt::format("{} is neither a number nor pairs of token class and number", shown(text)));
  std::vector<class_count> counts;
  for (std::size_t i = 0; i < fields.size(); i += 2)
    counts.push_back({fields[i], fields[i + 1]});
  return counts;
}

bool is_nothing(std::string_view count) {
  return count.empty() || parse_real(count) == 0.0;
}

/// The parameter that a PIPE `toolspecific` block names in `attribute`, or "".
std::string_view definition_of(element owner, std::string_view attribute) {
  for (const element block : owner.children())
    if (const std::string_view name = attribute_of(block, attribute); !name.empty())
      return name;
  return {};
}

class pipe_reader {
public:
  pipe_reader(const xml_file& file, const graph& nodes, const load_options& options)
      : file_(file), nodes_(nodes), options_(options) {}

  net_description read() && {
    out_ = outline(file_, nodes_);
    out_.notes = check_extensions(file_, nodes_, pipe_labels);
    index_places();
    find_token_class();
    read_definitions();
    for (std::size_t i = 0; i < nodes_.places.size(); ++i)
      read_marking(nodes_.places[i], out_.places[i]);
    for (std::size_t i = 0; i < nodes_.transitions.size(); ++i)
      read_transition(nodes_.transitions[i], out_.transitions[i]);
    for (const graph::arc& arc : nodes_.arcs)
      read_arc(arc);
    if (std::ranges::none_of(out_.transitions, [](const auto& each) { return each.delay.has_value(); }))
      out_.notes.push_back(file_.name() + ": every transition is immediate, so no time passes; mark "
                                          "transitions as timed in PIPE to give them delays");
    return std::move(out_);
  }

private:
  /// Expressions name a place by its id, or in old files by its name.
  void index_places() {
    for (std::uint32_t i = 0; i < nodes_.places.size(); ++i)
      place_index_.emplace(attribute_of(nodes_.places[i], "id"), i);
    for (std::uint32_t i = 0; i < nodes_.places.size(); ++i)
      place_index_.emplace(display_name(nodes_.places[i]), i);
  }

  /// Any number of classes may be declared, as long as only one has tokens.
  void find_token_class() {
    const auto check = [this](element label) {
      for (const auto& [token_class, count] : split_classes(file_, label)) {
        if (token_class.empty() || is_nothing(count))
          continue;
        if (!token_class_.empty() && token_class_ != token_class)
          file_.refuse(label,
                       fmt::format("several token classes are not supported, and the net uses {} and {}",
                                   shown(token_class_), shown(token_class)));
        token_class_ = token_class;
      }
    };
    for (const element place : nodes_.places) {
      check(child_of(place, "initialMarking"));
      most_tokens_ =
          std::max(most_tokens_, parse_real(count_text(child_of(place, "initialMarking"), "0")).value_or(0));
    }
    for (const graph::arc& arc : nodes_.arcs)
      if (arc.role != arc_role::inhibit)
        check(child_of(arc.at, "inscription"));
  }

  /// The count of the one class in use.
  [[nodiscard]] std::string_view count_text(element label, std::string_view fallback) const {
    if (label_text(label).empty())
      return fallback;
    for (const class_count& entry : split_classes(file_, label))
      if (!is_nothing(entry.count))
        return entry.count;
    return "0";
  }

  [[nodiscard]] const net_description::place& place_named(std::string_view name) const {
    const auto found = place_index_.find(name);
    if (found == place_index_.end())
      throw formula_error(fmt::format("no place is named {}", shown(name)));
    return out_.places[found->second];
  }

  [[nodiscard]] formula tokens(std::string_view place, std::string_view token_class) const {
    const formula all = tokens_in(place_named(place).name, most_tokens_);
    const std::string_view in_use = token_class_.empty() ? "Default" : token_class_;
    return token_class.empty() || token_class == in_use ? all : whole_number(0);
  }

  [[nodiscard]] const pipe_value& parameter(std::string_view name) const {
    const auto found = parameters_.find(name);
    if (found == parameters_.end())
      throw formula_error(fmt::format("no parameter is named {}", shown(name)));
    return found->second;
  }

  [[nodiscard]] pipe_value translate(element at, std::string_view what, std::string_view text) const {
    const pipe_scope scope{[this](auto place, auto token_class) { return tokens(place, token_class); },
                           [this](auto place) { return whole_number(place_named(place).capacity); },
                           [this](auto name) { return parameter(name); }};
    try {
      return parse_pipe_expression(text, scope);
    } catch (const formula_error& error) {
      file_.refuse(at, what, text, error);
    }
  }

  /// The parameter that `owner` names in `attribute` takes precedence over the copy of its value in `text`.
  [[nodiscard]] pipe_value defined_or(element owner, std::string_view attribute, std::string_view what,
                                      std::string_view text) const {
    const std::string_view name = definition_of(owner, attribute);
    if (name.empty())
      return translate(owner, what, text);
    const auto found = parameters_.find(name);
    if (found == parameters_.end())
      file_.refuse(owner, fmt::format("its {} is the parameter {}, which is not defined", what, shown(name)));
    return found->second;
  }

  void read_definitions() {
    std::vector<element> definitions;
    std::vector<name_request> requests;
    for (const element at : nodes_.others) {
      if (tag_of(at) == "definition") {
        definitions.push_back(at);
        requests.push_back({attribute_of(at, "name"), attribute_of(at, "id", attribute_of(at, "name"))});
      }
    }
    const std::vector<std::string> names = distinct_names(requests);
    // PIPE's parameters cannot use each other, so none is in scope until all are read.
    std::unordered_map<std::string_view, pipe_value> uses;
    for (std::size_t i = 0; i < definitions.size(); ++i) {
      const element at = definitions[i];
      pipe_value use = translate(at, "expression", attribute_of(at, "expression"));
      // One that follows the marking is no constant, and is written out where it is used.
      if (!use.value.reads_marking) {
        use.is_whole = use.is_whole && attribute_of(at, "defType") == "int";
        if (!use.is_whole && use.value.is_literal)
          use.value = real_number(use.value.estimate);
        const std::string& name = names[i];
        out_.parameters.push_back({name, use.value, file_.line_of(at)});
        use.value = parameter_value(name, use.value.estimate);
        for (const parameter_setting& setting : options_.settings)
          if (setting.name == name)
            use.value.estimate = parse_real(setting.value).value_or(NAN);
      }
      uses.emplace(attribute_of(at, "name"), use);
      uses.insert_or_assign(attribute_of(at, "id"), use);
    }
    parameters_ = std::move(uses);
  }

  void read_marking(element at, net_description::place& place) const {
    const element label = child_of(at, "initialMarking");
    const std::string_view text = count_text(label, "0");
    const element owner = definition_of(label, "markingDefinition").empty() ? at : label;
    const pipe_value marking = defined_or(owner, "markingDefinition", "marking", text);
    if (!marking.is_whole || marking.value.reads_marking)
      file_.refuse(label, fmt::format("{} is not a whole number", shown(text)));
    place.tokens = marking.value;
  }

  [[nodiscard]] bool flag_of(element owner, std::string_view tag) const {
    const std::string value = lower_case(label_of(owner, tag));
    if (!value.empty() && value != "true" && value != "false")
      file_.refuse(child_of(owner, tag), fmt::format("{} is neither true nor false", shown(value)));
    return value == "true";
  }

  void read_transition(element at, net_description::transition& transition) const {
    const bool is_timed = flag_of(at, "timed");
    const std::string_view text = label_of(at, "rate");
    const formula rate =
        defined_or(at, "rateDefinition", is_timed ? "rate" : "weight", text.empty() ? "1" : text).value;
    if (is_timed) {
      transition.delay = exponential_delay(rate);
      if (flag_of(at, "infiniteServer"))
        transition.servers = net_description::server_policy::infinite;
    } else {
      transition.weight = rate;
      // PIPE's priorities start at 0, and ours at 1.
      transition.priority = whole_number(count_in(file_, child_of(at, "priority"), 0) + 1);
    }
  }

  void read_arc(const graph::arc& arc) {
    net_description::transition& transition = out_.transitions[arc.transition];
    const std::string_view text = count_text(child_of(arc.at, "inscription"), "1");
    net_description::arc result{.role = arc.role, .place = arc.place, .line = file_.line_of(arc.at)};
    if (arc.role == arc_role::inhibit) {
      if (!is_nothing(text) && parse_real(text) != 1.0)
        out_.notes.push_back(file_.about(
            arc.at, fmt::format("as in PIPE 5, the inhibitor ignores its weight {} and needs an empty place",
                                shown(text))));
    } else if (arc.role != arc_role::drain) {
      const auto [weight, is_whole] = translate(arc.at, "weight", text);
      result.count = is_whole ? weight : call("floor", {{"", weight}}, weight.estimate);
      if (arc.role == arc_role::take && !(is_whole && weight.is_literal && weight.estimate > 0))
        require_tokens(transition, out_.places[arc.place], is_whole ? nullptr : &weight);
    }
    transition.arcs.push_back(std::move(result));
  }

  /// PIPE never fires from an empty place, even by a weight of 0. It rounds a `fraction` down to take
  /// tokens, but not to test for them.
  static void require_tokens(net_description::transition& transition, const net_description::place& place,
                             const formula* fraction) {
    const formula held = tokens_in(place.name, 1);
    formula test = infix(held, ">", whole_number(0));
    if (fraction != nullptr)
      test = infix(test, "and", infix(held, ">=", *fraction));
    transition.guard = transition.guard ? infix(*std::move(transition.guard), "and", test) : test;
  }

  const xml_file& file_;
  const graph& nodes_;
  const load_options& options_;
  std::unordered_map<std::string_view, std::uint32_t> place_index_;
  std::unordered_map<std::string_view, pipe_value> parameters_;
  std::string_view token_class_;
  /// The largest initial marking: what a `#(P)` is taken to be when the tick is chosen.
  double most_tokens_ = 1;
  net_description out_;
};

} // namespace

bool is_pipe(const graph& nodes) {
  const auto is_timed_or_not = [](element transition) {
    return static_cast<bool>(child_of(transition, "timed"));
  };
  const auto declares_class = [](element at) { return tag_of(at) == "token" || tag_of(at) == "tokenclass"; };
  const auto has_rate = [](element transition) {
    return static_cast<bool>(child_of(child_of(transition, "rate"), "value"));
  };
  const auto names_class = [](element place) {
    const std::string_view marking =
        trimmed(child_of(child_of(place, "initialMarking"), "value").text().get());
    return marking.find(',') != std::string_view::npos;
  };
  return std::ranges::any_of(nodes.transitions, is_timed_or_not) ||
         std::ranges::any_of(nodes.transitions, has_rate) ||
         std::ranges::any_of(nodes.others, declares_class) || std::ranges::any_of(nodes.places, names_class);
}

net_description read_pipe(const xml_file& file, const graph& nodes, const load_options& options) {
  return pipe_reader(file, nodes, options).read();
}

} // namespace tokenwarp::formats::pnml
