#include "model/base/limit.hpp"
#include "model/formats/bpmn/process.hpp"
#include "model/formats/decode.hpp"
#include "model/formats/names.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tokenwarp::formats::bpmn {
namespace {

constexpr limit max_flow_nodes{elements_flag, 5000};

std::optional<node_kind> kind_of(std::string_view tag) {
  static const std::map<std::string_view, node_kind> kinds{
      {"task", node_kind::task},
      {"callActivity", node_kind::task},
      {"adHocSubProcess", node_kind::task},
      {"subProcess", node_kind::subprocess},
      {"transaction", node_kind::subprocess},
      {"startEvent", node_kind::start},
      {"endEvent", node_kind::end},
      {"intermediateCatchEvent", node_kind::catching},
      {"intermediateThrowEvent", node_kind::passing},
      {"boundaryEvent", node_kind::boundary},
      {"exclusiveGateway", node_kind::exclusive},
      {"parallelGateway", node_kind::parallel},
      {"inclusiveGateway", node_kind::inclusive},
      {"eventBasedGateway", node_kind::event_based},
  };
  if (tag.ends_with("Task"))
    return node_kind::task;
  const auto found = kinds.find(tag);
  return found == kinds.end() ? std::nullopt : std::optional(found->second);
}

/// A reference may carry a namespace prefix, which an id cannot.
std::string_view without_prefix(std::string_view reference) {
  return reference.substr(reference.rfind(':') + 1);
}

/// A cycle such as "R3/PT1H" first ends after one period.
std::optional<double> timer_seconds(element definition) {
  if (const element duration = child_of(definition, "timeDuration"))
    return parse_duration(duration.text().get());
  const std::string_view cycle = child_of(definition, "timeCycle").text().get();
  return parse_duration(cycle.substr(cycle.rfind('/') + 1));
}

void read_trigger(node& event) {
  static const std::map<std::string_view, trigger> triggers{
      {"timerEventDefinition", trigger::timer},  {"messageEventDefinition", trigger::message},
      {"linkEventDefinition", trigger::link},    {"terminateEventDefinition", trigger::terminate},
      {"errorEventDefinition", trigger::error},  {"escalationEventDefinition", trigger::escalation},
      {"cancelEventDefinition", trigger::error},
  };
  for (const element child : event.at.children()) {
    if (!tag_of(child).ends_with("EventDefinition"))
      continue;
    const auto found = triggers.find(tag_of(child));
    event.waits_for = found == triggers.end() ? trigger::other : found->second;
    if (event.waits_for == trigger::link)
      event.code = one_line(attribute_of(child, "name", attribute_of(event.at, "name")));
    else if (tag_of(child) == "cancelEventDefinition")
      event.code = "cancel";
    else
      event.code = attribute_of(child, "errorRef", attribute_of(child, "escalationRef"));
    if (const auto seconds = timer_seconds(child))
      event.delay = fixed_draw(*seconds);
    return;
  }
}

class diagram_reader {
public:
  explicit diagram_reader(const xml_file& file) : file_(file) {}

  process_model read() && {
    for (const element process : file_.root().children())
      if (tag_of(process) == "process")
        read_scope(add_node(process, node_kind::process, nowhere), 0);
    for (const auto& [at, scope] : sequence_flows_)
      read_flow(at, scope);
    for (const element lanes : lane_sets_)
      read_lanes(lanes, 0);
    for (const element collaboration : file_.root().children())
      if (tag_of(collaboration) == "collaboration")
        read_collaboration(collaboration);
    for (const element diagram : file_.root().children())
      if (tag_of(diagram) == "BPMNDiagram")
        read_layout(child_of(diagram, "BPMNPlane"));
    for (std::size_t n = 0, count = model_.nodes.size(); n < count; ++n) {
      attach(n);
      follow_link(n);
      split_conditional_flows(n);
    }
    name_nodes();
    return std::move(model_);
  }

private:
  std::size_t add_node(element at, node_kind kind, std::size_t scope) {
    const std::size_t index = model_.nodes.size();
    if (max_flow_nodes.is_passed_by(index + 1))
      file_.refuse(at, max_flow_nodes.refusal("a BPMN file may have {} activities, events and gateways"));
    node& added = model_.nodes.emplace_back();
    added.kind = kind;
    added.at = at;
    added.scope = scope;
    added.name = added.label = one_line(attribute_of(at, "name"));
    if (scope != nowhere)
      model_.nodes[scope].members.push_back(index);
    const std::string_view id = attribute_of(at, "id");
    if (!model_.node_by_id.emplace(id, index).second && !id.empty() && model_.find_node(id)->at != at)
      file_.refuse(at, fmt::format("another element has the id {} too", shown(id)));
    return index;
  }

  void add_flow(std::size_t from, std::size_t to) {
    model_.nodes[from].out.push_back(model_.flows.size());
    model_.nodes[to].in.push_back(model_.flows.size());
    flow& added = model_.flows.emplace_back();
    added.from = from;
    added.to = to;
  }

  void read_scope(std::size_t scope, int depth) {
    const element holder = model_.nodes[scope].at;
    if (max_nesting.is_passed_by(depth))
      file_.refuse(holder, max_nesting.refusal("subprocesses may nest {} deep"));
    for (const element child : holder.children()) {
      const std::string_view tag = tag_of(child);
      if (tag == "sequenceFlow")
        sequence_flows_.emplace_back(child, scope);
      else if (tag == "laneSet")
        lane_sets_.push_back(child);
      else if (tag == "complexGateway")
        file_.refuse(child, "a complex gateway's condition is free text; redraw it with exclusive, parallel "
                            "or inclusive gateways");
      if (const auto kind = kind_of(tag)) {
        const std::size_t index = add_node(child, *kind, scope);
        read_trigger(model_.nodes[index]);
        if (kind == node_kind::subprocess)
          read_scope(index, depth + 1);
      }
    }
  }

  [[nodiscard]] std::size_t index_of_id(std::string_view id) const {
    auto found = model_.node_by_id.find(id);
    if (found == model_.node_by_id.end())
      found = model_.node_by_id.find(without_prefix(id));
    return id.empty() || found == model_.node_by_id.end() ? nowhere : found->second;
  }

  void read_flow(element at, std::size_t scope) {
    // Signavio exports the flows of an expanded call activity without its nodes.
    if (model_.nodes[scope].members.empty())
      return;
    const auto end_of = [&](std::string_view attribute) {
      const std::size_t index = index_of_id(attribute_of(at, attribute));
      if (index == nowhere || model_.nodes[index].kind == node_kind::process)
        file_.refuse(at, fmt::format("its {} {} is no activity, event or gateway; connect or delete the flow",
                                     attribute, shown(attribute_of(at, attribute))));
      return index;
    };
    const std::size_t from = end_of("sourceRef");
    const std::size_t to = end_of("targetRef");
    if (model_.nodes[to].kind == node_kind::boundary)
      file_.refuse(at, "a sequence flow cannot lead to a boundary event");
    const std::string_view id = attribute_of(at, "id");
    model_.flow_by_id.emplace(id, model_.flows.size());
    add_flow(from, to);
    model_.flows.back().name = one_line(attribute_of(at, "name"));
    model_.flows.back().is_default = !id.empty() && attribute_of(model_.nodes[from].at, "default") == id;
    if (!trimmed(child_of(at, "conditionExpression").text().get()).empty())
      conditional_.push_back(from);
  }

  void read_lanes(element lanes, int depth) {
    for (const element lane : lanes.children()) {
      for (const element member : lane.children())
        if (node* found = model_.find_node(trimmed(member.text().get()));
            found != nullptr && tag_of(member) == "flowNodeRef" && !attribute_of(lane, "name").empty())
          found->lane = one_line(attribute_of(lane, "name"));
      if (max_nesting.is_passed_by(depth))
        file_.refuse(lane, max_nesting.refusal("lanes may nest {} deep"));
      read_lanes(child_of(lane, "childLaneSet"), depth + 1);
    }
  }

  void read_collaboration(element collaboration) {
    for (const element child : collaboration.children()) {
      const std::size_t process = index_of_id(attribute_of(child, "processRef"));
      if (process != nowhere && !attribute_of(child, "name").empty())
        model_.nodes[process].name = attribute_of(child, "name");
      const std::size_t from = index_of_id(attribute_of(child, "sourceRef"));
      const std::size_t to = index_of_id(attribute_of(child, "targetRef"));
      if (tag_of(child) == "messageFlow" && from != nowhere && to != nowhere)
        model_.nodes[from].tells.push_back(to);
    }
  }

  /// A collapsed subprocess has a plane of its own, which goes below the earlier ones.
  void read_layout(element plane) {
    const double top = layout_bottom_;
    for (const element shape : plane.children()) {
      const std::size_t index = index_of_id(attribute_of(shape, "bpmnElement"));
      const element bounds = child_of(shape, "Bounds");
      if (index == nowhere || !bounds)
        continue;
      const auto pixels = [&](std::string_view name) {
        return std::clamp(parse_real(attribute_of(bounds, name)).value_or(0), -1e6, 1e6);
      };
      model_.nodes[index].centre = {pixels("x") + pixels("width") / 2,
                                    top + pixels("y") + pixels("height") / 2};
      layout_bottom_ = std::max(layout_bottom_, top + pixels("y") + pixels("height"));
    }
  }

  void attach(std::size_t index) {
    node& event = model_.nodes[index];
    if (event.kind != node_kind::boundary)
      return;
    event.attached_to = index_of_id(attribute_of(event.at, "attachedToRef"));
    if (event.attached_to == nowhere || (model_.nodes[event.attached_to].kind != node_kind::task &&
                                         model_.nodes[event.attached_to].kind != node_kind::subprocess))
      file_.refuse(event.at, "it is attached to no activity");
    const std::string_view cancels = attribute_of(event.at, "cancelActivity");
    event.interrupts = cancels != "false" && cancels != "0";
    model_.nodes[event.attached_to].boundaries.push_back(index);
  }

  void follow_link(std::size_t index) {
    const node& link = model_.nodes[index];
    if (link.waits_for != trigger::link || tag_of(link.at) != "intermediateThrowEvent")
      return;
    std::vector<std::size_t> catchers = model_.nodes[link.scope].members;
    std::erase_if(catchers, [&](std::size_t n) {
      return model_.nodes[n].waits_for != trigger::link ||
             tag_of(model_.nodes[n].at) != "intermediateCatchEvent";
    });
    // Editors let the names of a lone pair differ.
    if (catchers.size() > 1)
      std::erase_if(catchers, [&](std::size_t n) { return model_.nodes[n].code != link.code; });
    if (catchers.empty())
      file_.refuse(link.at, fmt::format("no event beside it catches the link {}", shown(link.code)));
    model_.nodes[catchers.front()].kind = node_kind::passing;
    add_flow(index, catchers.front());
  }

  /// Conditions on the flows out of an activity make it an inclusive split.
  void split_conditional_flows(std::size_t index) {
    const node_kind kind = model_.nodes[index].kind;
    if ((kind != node_kind::task && kind != node_kind::subprocess) || model_.nodes[index].out.size() < 2 ||
        std::ranges::find(conditional_, index) == conditional_.end())
      return;
    const std::size_t split =
        add_node(model_.nodes[index].at, node_kind::inclusive, model_.nodes[index].scope);
    model_.nodes[split].name = fmt::format("after {}", display_name(model_.nodes[index].at));
    if (const std::optional<point> centre = model_.nodes[index].centre)
      model_.nodes[split].centre = {centre->x, centre->y + 60};
    std::swap(model_.nodes[split].out, model_.nodes[index].out);
    for (const std::size_t moved : model_.nodes[split].out)
      model_.flows[moved].from = split;
    add_flow(index, split);
  }

  /// Activities choose first, since results are read by their names.
  void name_nodes() {
    std::vector<std::string_view> taken;
    for (const bool activities : {true, false}) {
      std::vector<node*> named;
      std::vector<name_request> requests;
      for (node& each : model_.nodes) {
        const bool is_activity = each.kind == node_kind::task || each.kind == node_kind::subprocess;
        if (each.kind == node_kind::process || is_activity != activities)
          continue;
        named.push_back(&each);
        requests.push_back({each.name, attribute_of(each.at, "id")});
      }
      std::vector<std::string> names = distinct_names(requests, taken);
      for (std::size_t i = 0; i < named.size(); ++i)
        taken.emplace_back(named[i]->name = std::move(names[i]));
    }
    for (node& each : model_.nodes)
      if (each.kind == node_kind::process)
        each.name = one_line(each.name.empty() ? attribute_of(each.at, "id", "process") : each.name);
  }

  const xml_file& file_;
  process_model model_;
  std::vector<std::pair<element, std::size_t>> sequence_flows_;
  std::vector<element> lane_sets_;
  std::vector<std::size_t> conditional_;
  double layout_bottom_ = 0;
};

} // namespace

process_model read_diagram(const xml_file& file) {
  return diagram_reader(file).read();
}

} // namespace tokenwarp::formats::bpmn
