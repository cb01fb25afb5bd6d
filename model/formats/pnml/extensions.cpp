#include "model/formats/pnml/extensions.hpp"

#include "model/formats/decode.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace tokenwarp::formats::pnml {
namespace {

bool is_among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

/// Read by every PNML reader, or of no effect on firing.
bool is_harmless(std::string_view tag) {
  return is_among(tag, {"",
                        "name",
                        "graphics",
                        "initialMarking",
                        "inscription",
                        "capacity",
                        "arctype",
                        "arcType",
                        "label",
                        "labels",
                        "description",
                        "documentation",
                        "comment",
                        "orientation",
                        "arcpath",
                        "tagged",
                        "stategroup",
                        "finalmarkings",
                        "finalMarking",
                        "variables",
                        "readVariable",
                        "writeVariable",
                        "declaration"});
}

/// Why a label is refused, or "".
std::string_view objection_to(std::string_view tag) {
  if (is_among(tag, {"hlinitialMarking", "hlinscription"}))
    return "coloured tokens (symmetric and high-level nets) are not supported";
  if (is_among(tag, {"condition", "guard", "precondition"}))
    return "guards are not supported in PNML";
  if (is_among(tag, {"delay", "time", "timed", "rate", "duration", "interval", "distribution", "firingRate"}))
    return "this tool's timing is not supported";
  if (is_among(tag, {"priority", "weight", "probability"}))
    return "this tool's priorities and weights are not supported";
  if (is_among(tag, {"marking", "tokens", "multiplicity"}))
    return "this way of counting tokens is not supported; PNML has <initialMarking> and <inscription>";
  return {};
}

/// Tina writes "at any time" as the window from 0 to infinity.
bool is_unbounded_window(element delay) {
  const element interval = child_of(delay, "interval");
  return parse_real(child_of(interval, "cn").text().get()) == 0.0 &&
         trimmed(child_of(interval, "ci").text().get()) == "infty";
}

class checker {
public:
  checker(const xml_file& file, std::span<const std::string_view> understood)
      : file_(file), understood_(understood) {}

  std::vector<std::string> check(const graph& nodes) && {
    for (const element at : nodes.places)
      check_owner(at);
    for (const element at : nodes.transitions)
      check_owner(at);
    for (const graph::arc& arc : nodes.arcs)
      check_owner(arc.at);
    for (const element label : nodes.others)
      check_label(label);
    // A probability of 0 on every arc is only WoPeD's way of stating none.
    if (never_taken_ && has_probabilities_)
      refuse_probability(never_taken_);
    return std::move(notes_);
  }

private:
  void check_owner(element at) {
    if (const std::string_view guard = attribute_of(at, "guard", "true"); lower_case(guard) != "true")
      file_.refuse(at, fmt::format("data guards are not supported, and it has {}", shown(guard)));
    for (const element label : at.children())
      check_label(label);
  }

  void check_label(element label) {
    const std::string_view tag = tag_of(label);
    if (is_harmless(tag) || std::ranges::count(understood_, tag) != 0)
      return;
    if (tag == "toolspecific") {
      check_tool(label);
    } else if (tag == "type") {
      check_type(label);
    } else if (tag == "delay" && child_of(label, "interval")) {
      if (!is_unbounded_window(label))
        file_.refuse(label, "Tina's firing intervals are not supported");
    } else if (const std::string_view objection = objection_to(tag); !objection.empty()) {
      file_.refuse(label, objection);
    } else if (noted_.insert(tag).second) {
      notes_.push_back(file_.about(label, "this label is unknown, and is ignored throughout"));
    }
  }

  void check_type(element label) const {
    const std::string_view owner = tag_of(label.parent());
    const std::string type = lower_case(label_text(label));
    if (owner == "arc" || (owner == "place" && type == "channel") || (owner == "transition" && type == "and"))
      return;
    if (child_of(label, "structure"))
      file_.refuse(label, objection_to("hlinitialMarking"));
    if (!type.empty())
      file_.refuse(label, fmt::format("the type {} is not supported", shown(label_text(label))));
  }

  /// The standard has a reader skip the blocks of tools that it does not know.
  void check_tool(element block) {
    const std::string tool = lower_case(attribute_of(block, "tool"));
    if (tool.starts_with("stochasticpetrinet") && tag_of(block.parent()) == "transition")
      file_.refuse(block, "the stochastic annotations of ProM and pm4py are not supported");
    for (const element part : block.children()) {
      if (tool == "woped")
        check_woped(part);
      else if (tool == "yasper")
        check_yasper(part);
    }
  }

  void check_woped(element part) {
    const std::string_view tag = tag_of(part);
    const std::string_view text = label_text(part);
    if (tag == "subprocess" && text == "true")
      file_.refuse(part, "WoPeD's subprocesses are not supported");
    if (tag == "time" && !text.empty() && parse_real(text) != 0.0)
      file_.refuse(part, "WoPeD's service times are not supported");
    if (tag != "probability" || text.empty())
      return;
    if (parse_real(text) == 1.0)
      has_probabilities_ = true;
    else if (parse_real(text) != 0.0)
      refuse_probability(part);
    else if (!never_taken_)
      never_taken_ = part;
  }

  [[noreturn]] void refuse_probability(element at) const {
    file_.refuse(at, "WoPeD's branching probabilities are not supported");
  }

  void check_yasper(element part) const {
    const std::string_view tag = tag_of(part);
    const auto is_zero = [](std::string_view text) { return text.empty() || parse_real(text) == 0.0; };
    if ((tag == "processingTime" &&
         !(is_zero(label_of(part, "mean")) && is_zero(label_of(part, "deviation")))) ||
        (is_among(tag, {"emitor", "collector"}) && label_text(part) == "true") ||
        (tag == "connectionWeight" && parse_real(label_text(part)) != 1.0))
      file_.refuse(part, "Yasper's simulation settings are not supported");
  }

  const xml_file& file_;
  std::span<const std::string_view> understood_;
  element never_taken_;
  bool has_probabilities_ = false;
  std::set<std::string_view> noted_;
  std::vector<std::string> notes_;
};

} // namespace

void check_net_class(const xml_file& file, element net) {
  const std::string type = lower_case(attribute_of(net, "type"));
  for (const std::string_view coloured : {"symmetricnet", "highlevelnet", "hlpng", "snnet", "hlcoremodel"})
    if (type.find(coloured) != std::string::npos)
      file.refuse(net,
                  "symmetric and high-level (coloured) nets are not supported; use the net's P/T unfolding");
  // TAPAAL's own files keep in attributes what PNML has labels for.
  const element place = child_of(net, "place");
  if (!attribute_of(place, "invariant", attribute_of(place, "initialMarking")).empty())
    file.refuse(place, "TAPAAL's timed-arc nets, whose tokens have ages, are not supported");
}

std::vector<std::string> check_extensions(const xml_file& file, const graph& nodes,
                                          std::span<const std::string_view> understood) {
  return checker(file, understood).check(nodes);
}

} // namespace tokenwarp::formats::pnml
