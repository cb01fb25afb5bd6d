#include "cli/exports/conversion/greatspn_text.hpp"
#include "cli/exports/conversion/writers.hpp"
#include "cli/exports/markup.hpp"
#include "model/formats/names.hpp"

#include <fmt/format.h>

namespace tokenwarp::cli {
namespace {

constexpr double pixels_per_greatspn_unit = 15;

class greatspn_writer {
public:
  greatspn_writer(output& out, pt_net& source)
      : out_(out), source_(source), model_(source.model), text_(source.model) {}

  void write() {
    out_ << "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"no\"?>\n<project"
         << attribute("name", model_.name) << " version=\"121\">\n  <gspn" << attribute("name", model_.name)
         << ">\n    <nodes>\n";
    for (std::size_t i = 0; i < model_.places.size(); ++i) {
      const std::int64_t tokens = model_.places[i].initial_count;
      out_ << "      <place" << attribute("name", text_.place_name(i))
           << (tokens == 0 ? "" : attribute("marking", std::to_string(tokens)))
           << corner(source_.places[i], 2) << "/>\n";
    }
    for_each_pt_transition(source_, "GreatSPN's format",
                           [&](std::size_t i, const pt_transition& each) { write_transition(i, each); });
    out_ << "    </nodes>\n    <edges>\n" << edges_ << "    </edges>\n  </gspn>\n";
    write_measures();
    out_ << "</project>\n";
    if (std::string note = text_.renaming_note(); !note.empty())
      source_.notes.push_back(std::move(note));
  }

private:
  static std::string attribute(std::string_view name, std::string_view value) {
    return fmt::format(" {}=\"{}\"", name, markup_text(value));
  }

  /// The top left one, of a node that is two units high.
  static std::string corner(point centre, double width) {
    const point at = (centre * (1 / pixels_per_greatspn_unit)) - point{width / 2, 1};
    return fmt::format(R"( x="{:.3f}" y="{:.3f}")", at.x, at.y);
  }

  void write_transition(std::size_t i, const pt_transition& each) {
    const std::string& name = text_.transition_name(i);
    std::vector<std::string> guards;
    guards.reserve(each.guards.size());
    for (const symbolic_ptr& guard : each.guards)
      guards.push_back(text_.condition(*guard));
    for (const auto& [id, use] : each.uses) {
      if (use.drains && each.delay && each.servers != 1)
        throw misfit("a `drain` and several servers");
      add_edges(name, id, use, guards);
    }
    out_ << "      <transition" << attribute("name", name) << timing_of(each)
         << (guards.empty() ? "" : attribute("guard", fmt::format("{}", fmt::join(guards, " && "))))
         << corner(source_.transitions[i], each.delay ? 0.9 : 0.3) << "/>\n";
  }

  [[nodiscard]] std::string timing_of(const pt_transition& each) const {
    if (!each.delay)
      return attribute("type", "IMM") + attribute("priority", std::to_string(each.priority)) +
             attribute("weight", text_.real(*each.weight));
    if (each.is_exponential()) {
      symbolic_ptr rate = each.delay->parts.front();
      if (each.draws_from(expr::distribution::exponential_mean))
        rate = make_symbolic(expr::opcode::divide_real,
                             {make_symbolic(expr::opcode::move, {}, expr::from_real(1)), rate});
      return attribute("type", "EXP") + attribute("delay", text_.real(*rate)) +
             attribute("nservers", each.servers == unlimited ? "Infinite" : std::to_string(each.servers));
    }
    if (each.servers != 1)
      throw misfit("several servers, and a delay that is not exponential");
    // Only timers that tie are weighed.
    if (!each.weight->is_real(1) && each.delay->op != expr::opcode::draw)
      throw misfit("a weight, and a fixed delay");
    return attribute("type", "GEN") + attribute("delay", text_.distribution(*each.delay));
  }

  /// A drain is an arc that takes all there is, and a capacity is a guard of those that fill the place.
  void add_edges(const std::string& name, place_id id, const pt_transition::use& use,
                 std::vector<std::string>& guards) {
    using enum expr::opcode;
    const std::string& place_name = text_.place_name(index_of(id));
    const symbolic_ptr tokens = make_symbolic(count, {}, index_of(id));
    const symbolic_ptr takes = !use.drains              ? use.takes
                               : use.takes->is_whole(0) ? tokens
                                                        : make_symbolic(maximum_int, {use.takes, tokens});
    if (!takes->is_whole(0))
      add_edge("INPUT", place_name, name, *takes);
    if (use.inhibits)
      add_edge("INHIBITOR", place_name, name, *use.inhibits);
    if (use.puts->is_whole(0))
      return;
    add_edge("OUTPUT", name, place_name, *use.puts);
    if (model_[id].capacity != unlimited)
      guards.push_back(text_.condition(
          *make_symbolic(less_equal_int, {symbolic_sum(tokens, use.puts),
                                          symbolic_sum(whole_symbolic(model_[id].capacity), takes)})));
  }

  void add_edge(std::string_view kind, std::string_view tail, std::string_view head, const symbolic& count) {
    edges_ += fmt::format("      <arc kind=\"{}\" tail=\"{}\" head=\"{}\"{}/>\n", kind, tail, head,
                          count.is_whole(1) ? "" : attribute("mult", text_.whole(count)));
  }

  void write_measures() {
    std::string formulas;
    std::vector<std::string> left_out;
    for (const measure& each : model_.measures) {
      try {
        formulas += fmt::format("      <formula{}{} language=\"PERFORMANCE_INDEX\"/>\n",
                                attribute("comment", each.name), attribute("expr", text_.measure_text(each)));
      } catch (const misfit&) {
        left_out.push_back(formats::shown(each.name));
      }
    }
    if (!formulas.empty())
      out_ << "  <measures" << attribute("gspn-name", model_.name)
           << " name=\"Measures\">\n    <assignments/>\n    <greatspn/>\n    <formulas>\n"
           << formulas << "    </formulas>\n  </measures>\n";
    if (!left_out.empty())
      source_.notes.push_back(
          fmt::format("GreatSPN's measures are sums of means, probabilities and throughputs; left out: {}{}",
                      fmt::join(std::span(left_out).first(std::min<std::size_t>(left_out.size(), 5)), ", "),
                      left_out.size() > 5 ? ", …" : ""));
  }

  output& out_;
  pt_net& source_;
  const net& model_;
  greatspn_text text_;
  std::string edges_;
};

} // namespace

void write_greatspn(output& out, pt_net& source) {
  greatspn_writer(out, source).write();
}

} // namespace tokenwarp::cli
