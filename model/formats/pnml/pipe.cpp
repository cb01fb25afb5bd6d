#include "model/formats/pnml/pipe.hpp"

#include "model/formats/decode.hpp"
#include "model/formats/open.hpp"
#include "model/formats/pnml/extensions.hpp"
#include "model/formats/pnml/pipe_expression.hpp"
#include "model/formats/unfold/limits.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <unordered_map>
#include <utility>

namespace tokenwarp::formats::pnml {
namespace {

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
    expect_assumptions(file_.name(), options_, {"guards"});
    check_extensions(file_, nodes_, options_, pipe_labels, out_.notes);
    index_places();
    find_token_classes();
    unfold_places();
    read_definitions();
    for (std::size_t i = 0; i < nodes_.places.size(); ++i)
      read_marking(i);
    for (std::size_t i = 0; i < nodes_.transitions.size(); ++i)
      read_transition(nodes_.transitions[i], out_.transitions[i]);
    for (const graph::arc& arc : nodes_.arcs)
      read_arc(arc);
    for (const auto& [ends, growth] : growths_)
      require_room(out_.transitions[ends.first], drawn_[ends.second], growth);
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

  /// Those that are not 0.
  [[nodiscard]] std::vector<class_count> counts_in(element label, std::string_view fallback) const {
    std::vector<class_count> counts =
        label_text(label).empty() ? std::vector<class_count>{{"", fallback}} : split_classes(file_, label);
    std::erase_if(counts, [](const class_count& each) { return is_nothing(each.count); });
    return counts;
  }

  /// A bare number counts tokens of the class `Default`, or else of the first one.
  [[nodiscard]] std::uint32_t member_of(std::size_t place, std::string_view token_class) const {
    const auto found = class_numbers_.find(token_class.empty() ? "Default" : token_class);
    return static_cast<std::uint32_t>((place * classes_.size()) +
                                      (found != class_numbers_.end() ? found->second : 0));
  }

  /// Of the classes that are declared, only those count that have tokens somewhere.
  void find_token_classes() {
    const auto add_classes = [this](element label) {
      for (const auto& [token_class, count] : counts_in(label, "0"))
        if (!token_class.empty() && class_numbers_.emplace(token_class, classes_.size()).second)
          classes_.push_back(token_class);
    };
    for (const element place : nodes_.places) {
      add_classes(child_of(place, "initialMarking"));
      for (const class_count& each : counts_in(child_of(place, "initialMarking"), "0"))
        most_tokens_ = std::max(most_tokens_, parse_real(each.count).value_or(0));
    }
    for (const graph::arc& arc : nodes_.arcs)
      if (arc.role != arc_role::inhibit)
        add_classes(child_of(arc.at, "inscription"));
    if (classes_.empty()) {
      class_numbers_.emplace("Default", 0);
      classes_.emplace_back("Default");
    }
  }

  /// With several classes, a place becomes one for each.
  void unfold_places() {
    drawn_ = out_.places;
    if (classes_.size() == 1)
      return;
    if (unfold::max_nodes.is_passed_by(drawn_.size() * classes_.size()))
      file_.refuse(nodes_.net, unfold::max_nodes.refusal(
                                   "with its {1} token classes it would unfold to more than {0} places",
                                   classes_.size()));
    if (unfold::max_arcs.is_passed_by(nodes_.arcs.size() * classes_.size()))
      file_.refuse(nodes_.net,
                   unfold::max_arcs.refusal(
                       "with its {1} token classes it would unfold to more than {0} arcs", classes_.size()));
    out_.places.clear();
    for (const net_description::place& place : drawn_)
      for (const std::string_view token_class : classes_)
        out_.places.push_back({.name = fmt::format("{}[{}]", place.name, one_line(token_class)),
                               .line = place.line,
                               .at = place.at,
                               .colour_of = place.name});
  }

  [[nodiscard]] std::uint32_t place_named(std::string_view name) const {
    const auto found = place_index_.find(name);
    if (found == place_index_.end())
      throw formula_error(fmt::format("no place is named {}", shown(name)));
    return found->second;
  }

  [[nodiscard]] formula tokens(std::string_view name, std::string_view token_class) const {
    const std::uint32_t place = place_named(name);
    if (token_class.empty())
      return tokens_in(drawn_[place].name, most_tokens_);
    if (!class_numbers_.contains(token_class))
      return whole_number(0);
    return tokens_in(out_.places[member_of(place, token_class)].name, most_tokens_);
  }

  [[nodiscard]] const pipe_value& parameter(std::string_view name) const {
    const auto found = parameters_.find(name);
    if (found == parameters_.end())
      throw formula_error(fmt::format("no parameter is named {}", shown(name)));
    return found->second;
  }

  [[nodiscard]] pipe_value translate(element at, std::string_view what, std::string_view text) const {
    const pipe_scope scope{[this](auto place, auto token_class) { return tokens(place, token_class); },
                           [this](auto place) { return whole_number(drawn_[place_named(place)].capacity); },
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

  void read_marking(std::size_t place) {
    const element at = nodes_.places[place];
    const element label = child_of(at, "initialMarking");
    const element owner = definition_of(label, "markingDefinition").empty() ? at : label;
    std::vector<class_count> counts = counts_in(label, "0");
    if (counts.empty() || !definition_of(owner, "markingDefinition").empty())
      counts.resize(1, {"", "0"});
    for (const auto& [token_class, text] : counts) {
      const pipe_value marking = defined_or(owner, "markingDefinition", "marking", text);
      if (!marking.is_whole || marking.value.reads_marking)
        file_.refuse(label, fmt::format("{} is not a whole number", shown(text)));
      out_.places[member_of(place, token_class)].tokens = marking.value;
    }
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
    const std::vector<class_count> counts = counts_in(child_of(arc.at, "inscription"), "1");
    if (arc.role == arc_role::inhibit || arc.role == arc_role::drain) {
      for (const std::string_view token_class : classes_)
        transition.arcs.push_back(
            {.role = arc.role, .place = member_of(arc.place, token_class), .line = file_.line_of(arc.at)});
      if (arc.role == arc_role::inhibit && !counts.empty() && parse_real(counts[0].count) != 1.0)
        out_.notes.push_back(file_.about(
            arc.at, fmt::format("as in PIPE 5, the inhibitor ignores its weight {} and needs an empty place",
                                shown(counts[0].count))));
      return;
    }
    bool needs_a_token = false;
    for (const class_count& each : counts)
      needs_a_token = add_weighted_arc(arc, each) || needs_a_token;
    // PIPE never fires from an empty place, even by a weight of 0.
    if (arc.role == arc_role::take && !needs_a_token)
      transition.require(infix(tokens_in(drawn_[arc.place].name, 1), ">", whole_number(0)));
  }

  /// Whether the weight is certainly at least 1.
  bool add_weighted_arc(const graph::arc& arc, const class_count& stated) {
    net_description::transition& transition = out_.transitions[arc.transition];
    const std::uint32_t member = member_of(arc.place, stated.token_class);
    const auto [weight, is_whole] = translate(arc.at, "weight", stated.count);
    const formula count = is_whole ? weight : call("floor", {{"", weight}}, weight.estimate);
    // PIPE rounds a fraction down to take tokens, but not to test for them.
    if (arc.role == arc_role::take && !is_whole)
      transition.require(infix(tokens_in(out_.places[member].name, 1), ">=", weight));
    if (classes_.size() > 1 && drawn_[arc.place].capacity != 0 && arc.role != arc_role::read) {
      formula& growth = growths_.try_emplace({arc.transition, arc.place}, whole_number(0)).first->second;
      growth = infix(std::move(growth), arc.role == arc_role::put ? "+" : "-", count);
    }
    transition.arcs.push_back({arc.role, member, count, file_.line_of(arc.at)});
    return is_whole && weight.is_literal && weight.estimate > 0;
  }

  /// A capacity is for all classes together.
  static void require_room(net_description::transition& transition, const net_description::place& place,
                           const formula& growth) {
    transition.require(
        infix(infix(tokens_in(place.name, 1), "+", growth), "<=", whole_number(place.capacity)));
  }

  const xml_file& file_;
  const graph& nodes_;
  const load_options& options_;
  std::unordered_map<std::string_view, std::uint32_t> place_index_;
  std::unordered_map<std::string_view, pipe_value> parameters_;
  std::vector<std::string_view> classes_;
  std::unordered_map<std::string_view, std::size_t> class_numbers_;
  /// The places before they are unfolded.
  std::vector<net_description::place> drawn_;
  /// By transition and unfolded place with a capacity: what a firing adds to it.
  std::map<std::pair<std::uint32_t, std::uint32_t>, formula> growths_;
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
