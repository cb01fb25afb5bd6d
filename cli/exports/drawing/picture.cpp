#include "cli/exports/drawing/picture.hpp"

#include "driver/report/text.hpp"

#include <absl/container/flat_hash_map.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace tokenwarp::cli {
namespace {

using symbol = picture::symbol;

/// Up to these many nodes, arrays are spelt out and modules are open.
constexpr std::size_t most_unfolded_nodes = 60;
constexpr std::size_t most_open_nodes = 120;

bool is_digit(char letter) {
  return letter >= '0' && letter <= '9';
}

/// "site[3].queue[1,2]" becomes "site[*].queue[*]"; by `numbers`, "P12_a" becomes "P*_a" too.
void write_pattern(std::string_view name, folding level, std::string& pattern) {
  pattern.clear();
  for (std::size_t at = 0; at < name.size();) {
    const std::size_t end = name[at] == '[' ? name.find_first_not_of("0123456789,", at + 1) : at;
    if (level >= folding::arrays && end > at + 1 && end < name.size() && name[end] == ']') {
      pattern += "[*]";
      at = end + 1;
    } else if (level == folding::numbers && is_digit(name[at])) {
      pattern += '*';
      at = name.find_first_not_of("0123456789", at);
    } else {
      pattern += name[at++];
    }
  }
}

/// "site[3]" of "site[3].queue". A full stop in an imported name, such as "A. Smith" or "1.2", is not one.
std::string_view instance_in(std::string_view name) {
  const std::size_t dot = name.find('.');
  if (dot == 0 || dot == std::string_view::npos || dot + 1 == name.size() || is_digit(name[dot + 1]) ||
      name[dot + 1] == ' ' || name.substr(0, dot).find_first_of(" (") != std::string_view::npos)
    return {};
  return name.substr(0, dot);
}

symbol symbol_of(timing_kind timing) {
  return timing == timing_kind::immediate ? symbol::immediate
         : timing == timing_kind::after   ? symbol::timed
                                          : symbol::hold;
}

class folder {
public:
  folder(const net& model, folding level) : model_(model), level_(level) {}

  picture fold() && {
    out_.title = model_.name;
    out_.of_place = add_nodes(model_.places, model_.place_groups, 'p');
    out_.of_transition = add_nodes(model_.transitions, model_.transition_groups, 't');
    for (std::size_t i = 0; i < model_.transitions.size(); ++i)
      add_links(model_.transitions[i], out_.of_transition[i]);
    join_opposite_links();
    return std::move(out_);
  }

private:
  template <class Part>
  std::vector<std::uint32_t> add_nodes(const std::vector<Part>& parts,
                                       const std::vector<colour_group>& groups, char kind) {
    std::vector<const colour_group*> group_of(groups.empty() || level_ == folding::none ? 0 : parts.size());
    for (const colour_group& group : std::span(groups).first(group_of.empty() ? 0 : groups.size()))
      for (const std::uint32_t member : group.members)
        group_of[member] = &group;
    std::vector<std::uint32_t> node_of(parts.size());
    for (std::uint32_t i = 0; i < parts.size(); ++i) {
      const colour_group* group = group_of.empty() ? nullptr : group_of[i];
      node_of[i] = node_for(model_.name_of(group != nullptr ? group->name : parts[i].name), kind);
      picture::node& node = out_.nodes[node_of[i]];
      if (node.members++ == 0)
        node.first = i;
      if (node.shape != symbol::module)
        describe(node, parts[i], i, group != nullptr);
    }
    return node_of;
  }

  std::uint32_t node_for(std::string_view name, char kind) {
    write_pattern(name, level_, pattern_);
    const std::string instance(instance_in(pattern_));
    const bool is_module = level_ >= folding::modules && !instance.empty();
    if (is_module)
      pattern_ = instance;
    pattern_ += is_module ? 'm' : kind;
    const auto [found, is_new] = node_at_.try_emplace(pattern_, out_.nodes.size());
    if (!is_new)
      return found->second;
    picture::node& node = out_.nodes.emplace_back();
    node.name = pattern_.substr(0, pattern_.size() - 1);
    if (is_module) {
      node.shape = symbol::module;
    } else if (!instance.empty()) {
      node.frame = frame_at_.try_emplace(instance, out_.frames.size()).first->second;
      node.prefix = instance.size() + 1;
      if (node.frame == out_.frames.size())
        out_.frames.push_back({instance, {}});
    }
    return found->second;
  }

  static void take_position(picture::node& node, const std::vector<std::optional<position>>& positions,
                            std::uint32_t index) {
    if (!node.drawn_at && !positions.empty() && positions[index])
      node.drawn_at = point{positions[index]->x, positions[index]->y};
  }

  void describe(picture::node& node, const place& member, std::uint32_t index, bool is_colour) const {
    node.tokens = std::min(node.tokens + member.initial_count, max_count);
    node.is_coloured |= member.width != 0 || is_colour;
    if (node.members == 1 && member.capacity != unlimited)
      node.note = fmt::format("≤ {}", member.capacity);
    if (node.members > 1 && !is_colour)
      node.note.clear();
    take_position(node, model_.place_positions, index);
  }

  void describe(picture::node& node, const transition& member, std::uint32_t index, bool is_colour) const {
    if (node.members == 1)
      node.shape = symbol_of(model_.rule_of(member).timing);
    node.is_coloured |= is_colour;
    take_position(node, model_.transition_positions, index);
  }

  void add_links(const transition& fired, std::uint32_t node) {
    // Several clauses may name one place; -1 stands for a count that varies.
    counts_.clear();
    for (const arc& clause : model_.rule_of(fired).arcs) {
      const std::uint32_t other = out_.of_place[index_of(model_.slots_of(fired)[clause.slot])];
      const bool is_put = clause.kind == arc_kind::put;
      const std::int64_t count = clause.kind == arc_kind::drain ? 1
                                 : clause.count.is_constant
                                     ? expr::as_int(model_.constants_of(fired)[clause.count.result])
                                     : -1;
      if (other == node || (count == 0 && clause.kind != arc_kind::inhibit))
        continue;
      const auto [found, is_new] = link_at_.try_emplace(
          {is_put ? node : other, is_put ? other : node, clause.kind}, out_.links.size());
      if (is_new)
        out_.links.push_back({is_put ? node : other, is_put ? other : node, clause.kind, false, {}, {}});
      if (is_new || counts_.contains(found->second)) {
        std::int64_t& sum = counts_[found->second];
        sum = sum < 0 || count < 0 ? -1 : is_new || clause.kind != arc_kind::inhibit ? sum + count : sum;
        out_.links[found->second].count = sum < 0 ? "ƒ" : sum == 1 ? "" : std::to_string(sum);
      }
    }
  }

  void join_opposite_links() {
    for (picture::link& taking : out_.links) {
      const auto back = link_at_.find({taking.to, taking.from, arc_kind::put});
      if (taking.kind == arc_kind::take && back != link_at_.end() &&
          out_.links[back->second].count == taking.count) {
        taking.both_ways = true;
        out_.links[back->second].from = not_shown;
      }
    }
    std::erase_if(out_.links, [](const picture::link& link) { return link.from == not_shown; });
  }

  const net& model_;
  folding level_;
  picture out_;
  std::string pattern_;
  absl::flat_hash_map<std::string, std::uint32_t> node_at_;
  absl::flat_hash_map<std::string, std::uint32_t> frame_at_;
  absl::flat_hash_map<std::tuple<std::uint32_t, std::uint32_t, arc_kind>, std::uint32_t> link_at_;
  absl::flat_hash_map<std::uint32_t, std::int64_t> counts_;
};

std::size_t count_with_colours_folded(const net& model) {
  std::size_t count = model.places.size() + model.transitions.size();
  for (const auto* groups : {&model.place_groups, &model.transition_groups})
    for (const colour_group& group : *groups)
      count -= group.members.size() - 1;
  return count;
}

/// By node: its number in the excerpt, or `not_shown`.
std::vector<std::uint32_t> nearest_nodes(const picture& whole, std::uint32_t centre, std::size_t most) {
  std::vector<std::vector<std::uint32_t>> neighbours(whole.nodes.size());
  for (const picture::link& link : whole.links) {
    neighbours[link.from].push_back(link.to);
    neighbours[link.to].push_back(link.from);
  }
  std::vector<std::uint32_t> number(whole.nodes.size(), not_shown);
  std::vector<std::uint32_t> found = {centre};
  number[centre] = 0;
  for (std::size_t next = 0; next < found.size(); ++next) {
    for (const std::uint32_t other : neighbours[found[next]]) {
      if (number[other] == not_shown && found.size() < most) {
        number[other] = static_cast<std::uint32_t>(found.size());
        found.push_back(other);
      }
    }
  }
  return number;
}

} // namespace

box box::joined(const box& other) const {
  const point low{std::min(centre.x - reach.x, other.centre.x - other.reach.x),
                  std::min(centre.y - reach.y, other.centre.y - other.reach.y)};
  const point high{std::max(centre.x + reach.x, other.centre.x + other.reach.x),
                   std::max(centre.y + reach.y, other.centre.y + other.reach.y)};
  return {(low + high) * 0.5, (high - low) * 0.5};
}

picture fold_net(const net& model, folding level) {
  picture folded = folder(model, level).fold();
  for (picture::node& node : folded.nodes) {
    if (node.shape == symbol::module)
      node.note = counted(node.members, "node");
    else if (node.members > 1 && node.name.find('*') != std::string::npos)
      node.note = "×" + grouped(node.members);
  }
  return folded;
}

picture fold_to_fit(const net& model) {
  if (count_with_colours_folded(model) <= most_unfolded_nodes)
    return fold_net(model, folding::colours);
  picture open = fold_net(model, folding::arrays);
  const auto is_drawn = [](const picture::node& node) { return node.drawn_at.has_value(); };
  if (open.nodes.size() <= most_open_nodes || open.frames.empty() ||
      std::ranges::any_of(open.nodes, is_drawn))
    return open;
  return fold_net(model, folding::modules);
}

picture excerpt(picture whole, std::uint32_t centre, std::size_t most) {
  const std::vector<std::uint32_t> number = nearest_nodes(whole, centre, most);
  std::vector<picture::node> kept(number.size() -
                                  static_cast<std::size_t>(std::ranges::count(number, not_shown)));
  for (std::size_t i = 0; i < number.size(); ++i)
    if (number[i] != not_shown)
      kept[number[i]] = std::move(whole.nodes[i]);
  whole.nodes = std::move(kept);
  for (picture::link& link : whole.links) {
    link.from = number[link.from];
    link.to = number[link.to];
  }
  std::erase_if(whole.links, [](const auto& link) { return link.from == not_shown || link.to == not_shown; });
  for (auto* nodes_of : {&whole.of_place, &whole.of_transition})
    for (std::uint32_t& node : *nodes_of)
      node = number[node];
  return whole;
}

void colour_by(picture& drawing, std::span<const std::uint32_t> class_of_place,
               std::span<const std::uint32_t> class_of_transition, std::string_view class_name) {
  static constexpr auto palette =
      std::to_array<const char*>({"#8ecae6", "#ffc46b", "#9ad9a5", "#f4a3a8", "#c3aef0", "#f2e28a", "#7fd6d0",
                                  "#e0b48f", "#f0a8dc", "#b9cf73", "#9fb0f5", "#c9ced6"});
  constexpr std::size_t most_fills = 4;
  std::vector<std::vector<std::uint32_t>> classes(drawing.nodes.size());
  const auto gather = [&](std::span<const std::uint32_t> class_of,
                          const std::vector<std::uint32_t>& node_of) {
    for (std::size_t i = 0; i < node_of.size(); ++i)
      if (node_of[i] != not_shown && class_of[i] != not_shown && classes[node_of[i]].size() <= most_fills &&
          std::ranges::count(classes[node_of[i]], class_of[i]) == 0)
        classes[node_of[i]].push_back(class_of[i]);
  };
  gather(class_of_place, drawing.of_place);
  gather(class_of_transition, drawing.of_transition);
  for (std::size_t i = 0; i < classes.size(); ++i) {
    std::vector<std::uint32_t>& shown = classes[i];
    // Of many, the first stands for all: the nodes of one element then share their colour.
    const bool has_more = shown.size() > most_fills;
    shown.resize(has_more ? 1 : shown.size());
    std::ranges::sort(shown);
    for (const std::uint32_t each : shown)
      drawing.nodes[i].fills.emplace_back(palette[each % palette.size()]);
    if (!shown.empty())
      drawing.nodes[i].detail =
          fmt::format("{} {}{}", class_name, fmt::join(shown, ", "), has_more ? ", …" : "");
  }
}

} // namespace tokenwarp::cli
