#include "cli/exports/drawing/layout.hpp"

#include "cli/exports/drawing/floor_plan.hpp"
#include "driver/report/text.hpp"

#include <algorithm>
#include <array>

namespace tokenwarp::cli {
namespace {

constexpr std::size_t label_columns = 18;
constexpr std::size_t most_label_lines = 3;

/// Breaks after a blank or a joining mark where it can, and ends in "…" if the name is too long.
std::vector<std::string> wrapped(std::string_view name) {
  std::vector<std::string> lines;
  while (!name.empty() && lines.size() < most_label_lines) {
    std::size_t end = 0;
    std::size_t gap = 0;
    for (std::size_t columns = 0; end < name.size() && columns < label_columns + 4; ++columns) {
      end += first_character(name.substr(end)).bytes;
      if (columns < label_columns && std::string_view(" _.,-/").find(name[end - 1]) != std::string_view::npos)
        gap = end;
    }
    end = end < name.size() && gap > 3 ? gap : end;
    lines.emplace_back(name.substr(0, end - (name[end - 1] == ' ' ? 1 : 0)));
    name.remove_prefix(end);
  }
  if (!name.empty())
    lines.back() += "…";
  return lines;
}

void measure_node(picture::node& node, bool is_framed) {
  using enum picture::symbol;
  node.lines = wrapped(printable(std::string_view(node.name).substr(is_framed ? node.prefix : 0)));
  double width = text_pixels(node.note);
  for (const std::string& line : node.lines)
    width = std::max(width, text_pixels(line));
  const auto rows = static_cast<double>(node.lines.size() + (node.note.empty() ? 0 : 1));
  node.label.reach = {width / 2, rows * label_line_pixels / 2};
  node.body.reach = node.shape == place       ? point{15, 15}
                    : node.shape == immediate ? point{3.5, 15}
                    : node.shape == timed     ? point{7, 15}
                    : node.shape == hold      ? point{14, 14}
                                              : node.label.reach + point{14, 12};
}

bool covers(const picture::node& node, point at) {
  const point offset = at - node.body.centre;
  return node.shape == picture::symbol::place ? offset.length() < node.body.reach.x + 1
                                              : node.body.grown(1).meets({at, {}});
}

/// Cuts off the end of a route that lies inside `node`.
void clip_end(std::vector<point>& route, const picture::node& node) {
  while (route.size() > 2 && covers(node, route[route.size() - 2]))
    route.pop_back();
  point outside = route[route.size() - 2];
  for (int halving = 0; halving < 16; ++halving) {
    const point middle = (outside + route.back()) * 0.5;
    (covers(node, middle) ? route.back() : outside) = middle;
  }
}

void clip_routes(picture& drawing) {
  for (picture::link& link : drawing.links) {
    std::ranges::reverse(link.route);
    clip_end(link.route, drawing.nodes[link.from]);
    std::ranges::reverse(link.route);
    clip_end(link.route, drawing.nodes[link.to]);
  }
}

/// Each label goes to the side of its node where it hides least.
void place_labels(picture& drawing) {
  constexpr double node_cost = 12;
  floor_plan taken;
  for (const picture::node& node : drawing.nodes)
    taken.add(node.body, node_cost);
  for (const picture::link& link : drawing.links)
    for_each_step(link.route, 6, [&](point at) { taken.add({at, {1, 1}}, 1); });
  for (picture::node& node : drawing.nodes) {
    node.label.centre = node.body.centre;
    if (node.shape == picture::symbol::module)
      continue;
    const point apart = node.body.reach + node.label.reach + point{5, 3};
    const point corner{apart.x - 6, apart.y - 4};
    const std::array<point, 8> sides = {point{0, apart.y},     {0, -apart.y},         {apart.x, 0},
                                        {-apart.x, 0},         {corner.x, corner.y},  {corner.x, -corner.y},
                                        {-corner.x, corner.y}, {-corner.x, -corner.y}};
    double least = HUGE_VAL;
    for (std::size_t side = 0; side < sides.size(); ++side) {
      const box tried{node.body.centre + sides[side], node.label.reach};
      if (const double cost = taken.cost_of(tried) + (0.2 * static_cast<double>(side)); cost < least) {
        least = cost;
        node.label.centre = tried.centre;
      }
    }
    taken.add(node.label, node_cost);
  }
}

void place_frames(picture& drawing) {
  for (const picture::node& node : drawing.nodes) {
    if (node.frame == not_shown)
      continue;
    std::optional<box>& area = drawing.frames[node.frame].area;
    const box own = node.body.joined(node.label).grown(7);
    area = area ? area->joined(own) : own;
  }
  // Room for the title.
  for (auto& [name, area] : drawing.frames)
    if (area)
      area = area->joined(
          {{area->centre.x, area->centre.y - area->reach.y - 7}, {(text_pixels(name) / 2) + 8, 7}});
}

} // namespace

double text_pixels(std::string_view line) {
  return 6.7 * static_cast<double>(display_width(line));
}

void lay_out(picture& drawing, layout_source source) {
  for (picture::node& node : drawing.nodes)
    measure_node(node, source == layout_source::graphviz);
  if (drawing.nodes.empty())
    return;
  if (source == layout_source::file)
    place_as_drawn(drawing);
  else
    place_by_graphviz(drawing);
  clip_routes(drawing);
  place_labels(drawing);
  if (source == layout_source::graphviz)
    place_frames(drawing);
}

} // namespace tokenwarp::cli
