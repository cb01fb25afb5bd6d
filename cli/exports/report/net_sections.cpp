#include "cli/exports/drawing/layout.hpp"
#include "cli/exports/drawing/writers.hpp"
#include "cli/exports/report/load.hpp"
#include "cli/exports/report/sections.hpp"
#include "driver/report/text.hpp"
#include "runtime/measures/listing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <numeric>

namespace tokenwarp::cli {
namespace {

constexpr std::size_t most_reported_nodes = 300;
constexpr std::size_t most_reported_links = 1500;
constexpr std::size_t excerpt_nodes = 80;
constexpr std::size_t most_name_bytes = 200;
constexpr std::size_t most_bottlenecks = 3;
constexpr std::size_t most_part_rows = 50;

constexpr std::string_view load_legend = R"(<p class="legend">
<span><i class="ramp busy"></i> busy, from 0 to 100%</span>
<span><i class="ramp queue"></i> tokens in a queue, from none to the most</span>
<button data-zoom>Zoom</button></p>
)";

/// The busiest, and the fullest, of what one node of the picture stands for.
struct node_load {
  std::optional<double> busy;
  bool is_pool = false;
  std::uint32_t busiest = 0;
  double waiting = 0;
  std::uint32_t fullest = 0;
  double mean = 0;
  double throughput = 0;
};

using rgb = std::array<double, 3>;

std::string blend(const rgb& from, const rgb& to, double share) {
  const auto channel = [&](std::size_t i) { return std::lround(std::lerp(from[i], to[i], share)); };
  return fmt::format("#{:02x}{:02x}{:02x}", channel(0), channel(1), channel(2));
}

std::string busy_text(double share) {
  return fmt::format("{:.0f}%", 100 * share);
}

std::string three_digits(double value) {
  return value >= 100 ? fmt::format("{:.0f}", value) : fmt::format("{:.3g}", value);
}

class net_sections {
public:
  net_sections(page& html, const reported_run& run)
      : html_(html), run_(run), model_(run.model), load_(load_of(run.model, run.result)),
        drawing_(fold_to_fit(run.model)) {
    if (is_too_large())
      if (picture coarser = fold_net(model_, folding::numbers); coarser.nodes.size() >= 2)
        drawing_ = std::move(coarser);
    gather_loads();
    rank_bottlenecks();
  }

  void write() {
    write_bottlenecks();
    shade();
    write_picture();
    write_tables();
  }

private:
  [[nodiscard]] bool is_too_large() const {
    return drawing_.nodes.size() > most_reported_nodes || drawing_.links.size() > most_reported_links;
  }

  void gather_loads() {
    nodes_.resize(drawing_.nodes.size());
    const auto note_busy = [](node_load& node, std::optional<double> busy, std::uint32_t member,
                              bool is_pool) {
      if (busy > node.busy) {
        node.busy = busy;
        node.busiest = member;
        node.is_pool = is_pool;
      }
    };
    for (std::uint32_t i = 0; i < model_.places.size(); ++i) {
      node_load& node = nodes_[drawing_.of_place[i]];
      const double mean = run_.result.places[i].mean;
      node.mean += mean;
      note_busy(node, load_.places[i].busy, i, true);
      if (load_.places[i].is == net_load::role::queue && mean > node.waiting) {
        node.waiting = mean;
        node.fullest = i;
      }
    }
    for (std::uint32_t i = 0; i < model_.transitions.size(); ++i) {
      node_load& node = nodes_[drawing_.of_transition[i]];
      node.throughput += run_.result.transitions[i].throughput;
      note_busy(node, load_.transitions[i], i, false);
    }
  }

  /// The busiest servers, or the longest queues if no server's load is known.
  void rank_bottlenecks() {
    const bool by_servers =
        std::ranges::any_of(nodes_, [](const node_load& node) { return node.busy > 0.0; });
    const auto strain = [&](std::uint32_t node) {
      return by_servers ? nodes_[node].busy.value_or(0) : nodes_[node].waiting;
    };
    ranked_.resize(nodes_.size());
    std::iota(ranked_.begin(), ranked_.end(), 0);
    std::ranges::stable_sort(ranked_, std::greater{}, strain);
    const double least = ranked_.empty() ? 0 : strain(ranked_.front()) / 2;
    std::erase_if(ranked_, [&](std::uint32_t node) { return strain(node) <= least; });
    ranked_.resize(std::min(ranked_.size(), most_bottlenecks));
    for (std::uint32_t rank = 0; rank < ranked_.size(); ++rank)
      drawing_.nodes[ranked_[rank]].badge = rank + 1;
  }

  [[nodiscard]] std::string bold(name_ref name) const {
    return "<b>" + brief_markup(model_.name_of(name)) + "</b>";
  }

  [[nodiscard]] std::string queue_text(place_id queue) const {
    const std::optional<double> stay = load_.places[index_of(queue)].stay;
    return fmt::format("{} holds {} tokens on average{}.", bold(model_[queue].name),
                       three_digits(run_.result.places[index_of(queue)].mean),
                       stay ? fmt::format(", each for {} {}", three_digits(*stay),
                                          model_.calendar ? model_.calendar->unit : "time units")
                            : "");
  }

  [[nodiscard]] std::string bottleneck_text(std::uint32_t number) const {
    const node_load& node = nodes_[number];
    if (node.busy.value_or(0) == 0)
      return queue_text(place_id{node.fullest});
    const std::optional<place_id> queue =
        node.is_pool ? queue_for(model_, run_.result, load_, place_id{node.busiest})
                     : queue_before(model_, run_.result, load_, model_.transitions[node.busiest]);
    const std::string share = busy_text(node.busy.value_or(0));
    const std::uint32_t members = drawing_.nodes[number].members;
    return fmt::format("{}{}.{}",
                       node.is_pool ? fmt::format("The tokens of {} are in use {} of the time",
                                                  bold(model_.places[node.busiest].name), share)
                                    : fmt::format("{} is busy {} of the time",
                                                  bold(model_.transitions[node.busiest].name), share),
                       members > 1 ? fmt::format(", the most among {}", grouped(members)) : "",
                       queue ? " In front of it, " + queue_text(*queue) : "");
  }

  void write_bottlenecks() {
    html_.section("load", "Load and bottlenecks");
    if (ranked_.empty()) {
      html_.paragraph("There is no bottleneck: no token waited for a server.");
      return;
    }
    html_.out() << "<ol class=\"bottlenecks\">\n";
    for (const std::uint32_t node : ranked_)
      html_.out() << "<li>" << bottleneck_text(node) << "</li>\n";
    html_.out() << "</ol>\n";
  }

  void shade() {
    constexpr rgb white{255, 255, 255};
    constexpr rgb amber{253, 214, 128};
    constexpr rgb red{240, 101, 72};
    constexpr rgb blue{96, 165, 235};
    const double longest = nodes_.empty() ? 0 : std::ranges::max(nodes_, {}, &node_load::waiting).waiting;
    for (std::size_t i = 0; i < nodes_.size(); ++i) {
      const node_load& load = nodes_[i];
      picture::node& node = drawing_.nodes[i];
      node.detail = node.shape == picture::symbol::place || node.shape == picture::symbol::module
                        ? fmt::format("mean {} tokens", three_digits(load.mean))
                        : fmt::format("throughput {}", three_digits(load.throughput));
      if (load.busy)
        node.fills = {*load.busy < 0.5 ? blend(white, amber, 2 * *load.busy)
                                       : blend(amber, red, (2 * *load.busy) - 1)};
      else if (load.waiting > 0)
        node.fills = {blend(white, blue, load.waiting / longest)};
      if (!node.fills.empty())
        node.note = (node.members > 1 ? "up to "
                     : load.busy      ? ""
                                      : "mean ") +
                    (load.busy ? busy_text(*load.busy) : three_digits(load.waiting));
      if (node.name.size() > node.prefix + most_name_bytes)
        node.name.resize(node.prefix + most_name_bytes);
    }
  }

  void write_picture() {
    if (const std::size_t all = drawing_.nodes.size(); is_too_large()) {
      drawing_ = excerpt(std::move(drawing_), ranked_.empty() ? 0 : ranked_.front(), excerpt_nodes);
      drawing_.links.resize(std::min(drawing_.links.size(), most_reported_links));
      html_.paragraph(fmt::format("The picture shows {} of {}, around the first bottleneck.",
                                  grouped(drawing_.nodes.size()), counted(all, "node")));
    }
    html_.out() << "<div class=\"stage\"><div>\n";
    try {
      lay_out(drawing_, has_own_layout(drawing_) ? layout_source::file : layout_source::graphviz);
      html_.out() << "<div class=\"picture\" tabindex=\"0\">";
      write_svg(html_.out(), drawing_);
      html_.out() << "</div>\n" << load_legend;
    } catch (const run_error& error) {
      html_.paragraph(fmt::format("There is no picture. {}", error.what()), "warning");
    }
    html_.out() << "</div>\n";
    write_replay(html_, run_, drawing_);
    html_.out() << "</div>\n";
  }

  /// All in the net's order, or else those with the most of `size`.
  static std::span<const listed_part> rows_of(std::vector<listed_part>& parts, const auto& size) {
    if (parts.size() > most_part_rows)
      std::ranges::partial_sort(parts, parts.begin() + most_part_rows, {},
                                [&](const listed_part& part) { return std::pair(-size(part), part.index); });
    return std::span(parts).first(std::min(parts.size(), most_part_rows));
  }

  [[nodiscard]] const run_result::place_result& place_figures(const listed_part& part) const {
    return (part.group ? run_.result.place_groups : run_.result.places)[part.index];
  }

  [[nodiscard]] const run_result::transition_result& transition_figures(const listed_part& part) const {
    return (part.group ? run_.result.transition_groups : run_.result.transitions)[part.index];
  }

  [[nodiscard]] table_row place_row(const listed_part& part) const {
    const run_result::place_result& found = place_figures(part);
    const net_load::place_load load = part.group ? net_load::place_load{} : load_.places[part.index];
    return {std::string(part.name), with_error(found.mean, found.error), std::to_string(found.max),
            load.stay ? three_digits(*load.stay) : "", load.busy ? busy_text(*load.busy) : ""};
  }

  [[nodiscard]] table_row transition_row(const listed_part& part) const {
    const run_result::transition_result& found = transition_figures(part);
    const std::optional<double> busy = part.group ? std::nullopt : load_.transitions[part.index];
    return {std::string(part.name), with_error(found.throughput, found.error), grouped(found.firings),
            busy ? busy_text(*busy) : ""};
  }

  void write_tables() {
    std::vector<listed_part> places = list_places(model_);
    std::vector<listed_part> transitions = list_transitions(model_);
    html_.section("parts", "Places and transitions");
    if (std::max(places.size(), transitions.size()) > most_part_rows)
      html_.paragraph(fmt::format("The fullest of {}, and the most active of {}. --json gives them all.",
                                  counted(places.size(), "place"),
                                  counted(transitions.size(), "transition")));
    html_.out() << "<div class=\"columns\">\n";
    std::vector<table_row> rows;
    for (const listed_part& part :
         rows_of(places, [&](const auto& each) { return place_figures(each).mean; }))
      rows.push_back(place_row(part));
    html_.table({"Place", "Mean tokens", "Most", "Stay", "In use"}, rows);
    rows.clear();
    for (const listed_part& part :
         rows_of(transitions, [&](const auto& each) { return transition_figures(each).throughput; }))
      rows.push_back(transition_row(part));
    html_.table({"Transition", "Throughput", "Firings", "Busy"}, rows);
    html_.out() << "</div>\n";
  }

  page& html_;
  const reported_run& run_;
  const net& model_;
  net_load load_;
  picture drawing_;
  /// By node of the whole picture.
  std::vector<node_load> nodes_;
  std::vector<std::uint32_t> ranked_;
};

} // namespace

void write_net_sections(page& html, const reported_run& run) {
  net_sections(html, run).write();
}

} // namespace tokenwarp::cli
