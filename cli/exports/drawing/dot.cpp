#include "cli/exports/drawing/writers.hpp"
#include "driver/report/text.hpp"

#include <fmt/format.h>

namespace tokenwarp::cli {
namespace {

/// Graphviz reads escapes such as `\N`, and entities such as `&lt;`, even inside quotes.
std::string dot_text(std::string_view text) {
  std::string escaped;
  for (const char letter : printable(text)) {
    if (letter == '"' || letter == '\\')
      escaped += '\\';
    escaped += letter;
    if (letter == '&')
      escaped += "amp;";
  }
  return escaped;
}

std::string dot_look(const picture::node& node) {
  using enum picture::symbol;
  const std::string name = dot_text(node.name) + (node.note.empty() ? "" : "\\n" + node.note);
  const bool is_dark = node.shape == immediate && node.fills.empty();
  std::string look = fmt::format(R"(label="{}")", name);
  if (node.shape == place)
    look = fmt::format(R"(shape=ellipse label="{}{}"{})", name,
                       node.tokens == 0 ? "" : fmt::format("\\n● {}", node.tokens),
                       node.is_coloured ? " peripheries=2" : "");
  else if (node.shape == module)
    look += " shape=box3d";
  else if (node.shape == hold)
    look += " peripheries=2";
  if (is_dark)
    look += R"( fillcolor="#1c2733" fontcolor=white)";
  if (!node.fills.empty())
    look += fmt::format(R"( fillcolor="{}" tooltip="{}")", fmt::join(node.fills, ":"), dot_text(node.detail));
  if (node.fills.size() > 1)
    look += node.shape == place ? " style=wedged" : " shape=box style=striped";
  return look;
}

std::string_view dot_look(const picture::link& link) {
  switch (link.kind) {
  case arc_kind::read:
    return " style=dashed dir=none";
  case arc_kind::inhibit:
    return " arrowhead=odot";
  case arc_kind::drain:
    return " style=dashed arrowhead=normalnormal";
  default:
    return link.both_ways ? " dir=both" : "";
  }
}

} // namespace

void write_dot(output& out, const picture& drawing, bool keeps_positions) {
  out << "digraph \"" << dot_text(drawing.title) << "\" {\n"
      << (keeps_positions ? "  layout=neato inputscale=48 splines=true\n" : "  rankdir=LR\n")
      << "  node [shape=box style=filled fillcolor=white fontname=Helvetica fontsize=11 height=0.3 "
         "width=0.3]\n"
      << "  edge [fontname=Helvetica fontsize=10 arrowsize=0.7]\n";
  std::vector<std::string> framed(drawing.frames.size());
  for (std::size_t i = 0; i < drawing.nodes.size(); ++i) {
    const picture::node& node = drawing.nodes[i];
    out << fmt::format("  n{} [{}", i, dot_look(node));
    if (keeps_positions)
      out << fmt::format(R"( pos="{:.1f},{:.1f}!")", node.body.centre.x, 0 - node.body.centre.y);
    else if (node.frame != not_shown)
      framed[node.frame] += fmt::format(" n{}", i);
    out << "]\n";
  }
  for (std::size_t i = 0; i < framed.size(); ++i)
    if (!framed[i].empty())
      out << fmt::format("  subgraph cluster{} {{ label=\"{}\" color=gray fontname=Helvetica;{} }}\n", i,
                         dot_text(drawing.frames[i].name), framed[i]);
  for (const picture::link& link : drawing.links)
    out << fmt::format("  n{} -> n{} [label=\"{}\"{}]\n", link.from, link.to, link.count, dot_look(link));
  out << "}\n";
}

} // namespace tokenwarp::cli
