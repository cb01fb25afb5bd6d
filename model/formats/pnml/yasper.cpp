#include "model/formats/assumption.hpp"
#include "model/formats/decode.hpp"
#include "model/formats/open.hpp"
#include "model/formats/pnml/dialects.hpp"
#include "model/formats/unfold/limits.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace tokenwarp::formats::pnml {
namespace {

constexpr std::string_view yasper_tool = "yasper";

bool is_xor(element transition) {
  return lower_case(label_of(transition, "type")) == "xor";
}

bool has_processing_time(element transition) {
  const std::string_view mean = label_of(tool_part(transition, yasper_tool, "processingTime"), "mean");
  return !mean.empty() && parse_real(mean) != 0.0;
}

/// An XOR node takes by one of its arcs and puts by one, so it is a transition for each such pair.
class xor_expansion {
public:
  explicit xor_expansion(const timing_task& task) : task_(task), shares_(task.nodes.transitions.size()) {
    for (const graph::arc& arc : task.nodes.arcs) {
      const element label = tool_part(arc.at, yasper_tool, "connectionWeight");
      shares_[arc.transition].push_back(amount_in(task.file, label, label_text(label), 1));
    }
  }

  void run() {
    std::vector<net_description::transition> drawn = std::exchange(task_.net.transitions, {});
    for (std::size_t i = 0; i < drawn.size(); ++i) {
      if (is_xor(task_.nodes.transitions[i]))
        expand(std::move(drawn[i]), i);
      else
        task_.net.transitions.push_back(std::move(drawn[i]));
    }
  }

private:
  void expand(net_description::transition node, std::size_t index) {
    const std::vector<net_description::arc> arcs = std::exchange(node.arcs, {});
    std::vector<std::size_t> inputs;
    std::vector<std::size_t> outputs;
    double total = 0;
    for (std::size_t i = 0; i < arcs.size(); ++i) {
      if (arcs[i].role == arc_role::take) {
        inputs.push_back(i);
      } else if (arcs[i].role == arc_role::put) {
        outputs.push_back(i);
        total += shares_[index][i];
      } else {
        node.arcs.push_back(arcs[i]);
      }
    }
    const element at = task_.nodes.transitions[index];
    if (inputs.empty() || total == 0)
      task_.file.refuse(at, "an XOR node needs an arc in, and an arc out whose weight is not 0");
    size_ += inputs.size() * outputs.size() * (node.arcs.size() + 1);
    if (unfold::max_nodes.is_passed_by(size_))
      task_.file.refuse(at, unfold::max_nodes.refusal("the XOR nodes have over {} pairs of arcs"));
    for (std::size_t in = 0; in < inputs.size(); ++in) {
      for (std::size_t out = 0; out < outputs.size(); ++out) {
        net_description::transition& branch = task_.net.transitions.emplace_back(node);
        branch.name = fmt::format("{}[{},{}]", node.name, in + 1, out + 1);
        branch.colour_of = node.name;
        branch.weight = real_number(shares_[index][outputs[out]] / total);
        branch.arcs.insert(branch.arcs.end(), {arcs[inputs[in]], arcs[outputs[out]]});
      }
    }
  }

  const timing_task& task_;
  /// By transition, the weight of each of its arcs.
  std::vector<std::vector<double>> shares_;
  std::size_t size_ = 0;
};

formula processing_delay(const xml_file& file, element transition, const assumption& times) {
  const element time = tool_part(transition, yasper_tool, "processingTime");
  const double mean = amount_in(file, time, label_of(time, "mean"), 0);
  const double deviation = amount_in(file, time, label_of(time, "deviation"), 0);
  if (deviation == 0)
    return real_number(mean);
  if (times.is("normal"))
    return normal_delay(mean, deviation);
  const double scale = deviation * deviation / mean;
  return call("gamma", {{"shape", real_number(mean / scale)}, {"scale", real_number(scale)}}, mean);
}

void time_processing(const timing_task& task) {
  const assumption times(task.file.name(), task.options, "times", {"gamma", "normal"}, "gamma");
  const std::vector<bool> takers = task.takers();
  for (std::size_t i = 0; i < takers.size(); ++i) {
    const element at = task.nodes.transitions[i];
    if (has_processing_time(at))
      timing_task::hold(task.net.transitions[i], processing_delay(task.file, at, times), takers[i]);
    else if (!takers[i])
      task.file.refuse(
          at, "it takes no token and no time, so it would fire without end; give it a processing time");
  }
  task.net.notes.push_back(times.note(fmt::format(
      "processing times have a {} distribution, no task waits for a role, and a join does not tell "
      "cases apart",
      times.value())));
}

} // namespace

bool uses_yasper(const graph& nodes) {
  return std::ranges::any_of(nodes.transitions, has_processing_time) ||
         std::ranges::any_of(nodes.transitions, is_xor);
}

void time_yasper(const timing_task& task) {
  if (std::ranges::any_of(task.nodes.transitions, has_processing_time)) {
    expect_assumptions(task.file.name(), task.options, {"times", "guards"});
    time_processing(task);
    xor_expansion(task).run();
  } else {
    expect_assumptions(task.file.name(), task.options, {"rate", "servers", "guards"});
    xor_expansion(task).run();
    time_untimed(task);
  }
}

} // namespace tokenwarp::formats::pnml
