#include "cli/exports/conversion/pt_net.hpp"

#include "cli/exports/drawing/layout.hpp"
#include "driver/report/text.hpp"
#include "model/base/errors.hpp"
#include "model/formats/names.hpp"
#include "runtime/partition/units.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tokenwarp::cli {
namespace {

/// The first example of each kind of thing that does not fit.
class obstacle_list {
public:
  explicit obstacle_list(const net& model) : model_(model) {}

  void add(std::string_view kind, name_ref name, source_location at, const std::string& thing) {
    const auto found = std::ranges::find(obstacles_, thing, &obstacle::thing);
    if (found != obstacles_.end()) {
      ++found->others;
      return;
    }
    const std::string where = model_.where(at);
    const std::string subject = fmt::format("{} {}", kind, formats::shown(model_.name_of(name)));
    obstacles_.push_back(
        {thing, fmt::format("{}{} has {}", where, where.ends_with(subject) ? "" : ": " + subject, thing)});
  }

  void add(std::string message) { obstacles_.push_back({{}, std::move(message)}); }

  void refuse_if_any(std::string_view format, bool is_untimed) const {
    if (obstacles_.empty())
      return;
    std::string text = fmt::format("{} does not fit {}:", model_.sources.front().name, format);
    for (const obstacle& each : obstacles_)
      text += fmt::format("\n  {}{}", each.message,
                          each.others == 0 ? "" : fmt::format(" (and {} more)", grouped(each.others)));
    throw model_error(text + (is_untimed
                                  ? "\nA .tw file holds any net."
                                  : "\nA .tw file holds any net, and --untimed leaves out all timing."));
  }

private:
  struct obstacle {
    std::string thing;
    std::string message;
    std::size_t others = 0;
  };

  const net& model_;
  std::vector<obstacle> obstacles_;
};

void add_uses(const net& model, const transition& source, pt_transition& made) {
  for (const arc& clause : model.rule_of(source).arcs) {
    pt_transition::use& use = made.uses[model.slots_of(source)[clause.slot]];
    if (clause.kind == arc_kind::drain) {
      use.drains = true;
      continue;
    }
    if (clause.count.is_random)
      throw misfit("an arc with a random count");
    const symbolic_ptr count = decompile(clause.count, model.constants_of(source), model.slots_of(source));
    if (clause.kind == arc_kind::take || clause.kind == arc_kind::read)
      use.takes = symbolic_sum(use.takes, count);
    if (clause.kind == arc_kind::put || clause.kind == arc_kind::read)
      use.puts = symbolic_sum(use.puts, count);
    if (clause.kind == arc_kind::inhibit)
      use.inhibits = use.inhibits ? make_symbolic(expr::opcode::minimum_int, {use.inhibits, count}) : count;
  }
  for (const arc& clause : model.rule_of(source).arcs)
    if (clause.kind == arc_kind::read && made.uses[model.slots_of(source)[clause.slot]].drains)
      throw misfit("a `read` and a `drain` on one place");
}

void add_timing(const net& model, const transition& source, pt_transition& made) {
  const rule& code = model.rule_of(source);
  if (code.timing == timing_kind::hold)
    throw misfit("a `hold`, which takes its tokens before its delay");
  if (!code.not_before.empty() || code.window_count > 0)
    throw misfit("a time guard");
  if (code.memory != memory_policy::enabling)
    throw misfit("a `memory` other than `enabling`");
  made.priority = source.priority;
  made.servers = source.servers;
  made.weight = decompile(code.weight, model.constants_of(source), model.slots_of(source));
  if (code.timing == timing_kind::immediate)
    return;
  made.delay = decompile(code.delay, model.constants_of(source), model.slots_of(source));
  if (code.delay_form != delay_kind::general)
    made.delay = make_symbolic(expr::opcode::draw, {made.delay},
                               static_cast<word>(code.delay_form == delay_kind::exponential_rate
                                                     ? expr::distribution::exponential_rate
                                                     : expr::distribution::exponential_mean));
}

pt_transition as_pt_transition(const pt_net& source, const transition& each) {
  const net& model = source.model;
  pt_transition made;
  if (source.is_untimed) {
    made.weight = make_symbolic(expr::opcode::move, {}, expr::from_real(1));
    made.delay = make_symbolic(expr::opcode::draw, {made.weight},
                               static_cast<word>(expr::distribution::exponential_rate));
  } else {
    add_timing(model, each, made);
  }
  add_uses(model, each, made);
  for (const condition& part : model.rule_of(each).guard)
    if (symbolic_ptr holds = decompile(part.holds, model.constants_of(each), model.slots_of(each));
        !holds->is_whole(1))
      made.guards.push_back(std::move(holds));
  return made;
}

/// Other tools let weights decide every conflict.
void add_tie_obstacles(const net& model, obstacle_list& obstacles) {
  if (model.ties != tie_policy::ordered)
    return;
  if (const std::vector<std::string> conflicts = find_order_warnings(model, find_units(model));
      !conflicts.empty())
    obstacles.add(conflicts.front());
}

bool is_positioned(const std::vector<std::optional<position>>& positions, std::size_t count) {
  return positions.size() == count &&
         std::ranges::all_of(positions, [](const auto& at) { return at.has_value(); });
}

/// False if the net is too large for it, or Graphviz cannot be run.
bool try_layout(picture& drawing) {
  if (drawing.nodes.size() > most_laid_out_nodes || drawing.links.size() > most_laid_out_links)
    return false;
  try {
    lay_out(drawing, has_own_layout(drawing) ? layout_source::file : layout_source::graphviz);
  } catch (const run_error&) {
    return false;
  }
  return true;
}

void lay_out_anew(pt_net& source) {
  picture drawing = fold_net(source.model, folding::none);
  if (!try_layout(drawing)) {
    source.notes.emplace_back("the nodes could not be laid out, and stand in a grid");
    const auto columns = static_cast<std::size_t>(std::sqrt(static_cast<double>(drawing.nodes.size()))) + 1;
    for (std::size_t i = 0, row = 0; i < drawing.nodes.size(); row = ++i / columns)
      drawing.nodes[i].body.centre = point{static_cast<double>(i % columns), static_cast<double>(row)} * 90;
  }
  point least{HUGE_VAL, HUGE_VAL};
  for (const picture::node& node : drawing.nodes)
    least = {std::min(least.x, node.body.centre.x), std::min(least.y, node.body.centre.y)};
  const point shift = point{60, 60} - least;
  for (const std::uint32_t node : drawing.of_place)
    source.places.push_back(drawing.nodes[node].body.centre + shift);
  for (const std::uint32_t node : drawing.of_transition)
    source.transitions.push_back(drawing.nodes[node].body.centre + shift);
}

} // namespace

void find_positions(pt_net& source) {
  const net& model = source.model;
  if (!is_positioned(model.place_positions, model.places.size()) ||
      !is_positioned(model.transition_positions, model.transitions.size()) || !model.place_groups.empty() ||
      !model.transition_groups.empty()) {
    lay_out_anew(source);
    return;
  }
  const auto as_point = [](const std::optional<position>& at) { return at ? point{at->x, at->y} : point{}; };
  std::ranges::transform(model.place_positions, std::back_inserter(source.places), as_point);
  std::ranges::transform(model.transition_positions, std::back_inserter(source.transitions), as_point);
}

void for_each_pt_transition(const pt_net& source, std::string_view format,
                            const std::function<void(std::size_t, const pt_transition&)>& write) {
  const net& model = source.model;
  obstacle_list obstacles(model);
  for (const place& each : model.places)
    if (each.width != 0)
      obstacles.add("place", each.name, each.location, "tokens that carry data");
  obstacles.refuse_if_any(format, true);
  for (std::size_t i = 0; i < model.transitions.size(); ++i) {
    const transition& each = model.transitions[i];
    try {
      write(i, as_pt_transition(source, each));
    } catch (const misfit& thing) {
      obstacles.add("transition", each.name, each.location, thing.what());
    }
  }
  if (!source.is_untimed)
    add_tie_obstacles(model, obstacles);
  obstacles.refuse_if_any(format, source.is_untimed);
}

} // namespace tokenwarp::cli
