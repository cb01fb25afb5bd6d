#include "cli/exports/conversion/writers.hpp"
#include "cli/exports/markup.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tokenwarp::cli {
namespace {

struct prom_delay {
  std::string_view type;
  std::vector<double> parameters{};
};

/// ProM draws a normal delay again until it is not negative.
bool is_normal_from_zero(const symbolic& delay) {
  return delay.op == expr::opcode::jump_if && delay[1].op == expr::opcode::repeat &&
         delay[2].op == expr::opcode::draw &&
         delay[2].bits == static_cast<word>(expr::distribution::normal) && delay[0][1].is_real(0);
}

double constant_real(const symbolic& value, const char* otherwise) {
  if (!value.is_constant())
    throw misfit(otherwise);
  return expr::as_real(value.bits);
}

prom_delay as_prom_delay(const symbolic& delay) {
  using enum expr::distribution;
  constexpr const char* unknown =
      "a delay that is not fixed, exponential, uniform, normal, lognormal, gamma or Erlang";
  if (is_normal_from_zero(delay))
    return as_prom_delay(delay[2]);
  if (delay.op != expr::opcode::draw)
    return {"DETERMINISTIC", {constant_real(delay, unknown)}};
  const auto real = [&](std::size_t part) {
    return constant_real(delay[part], "a delay that depends on the marking");
  };
  switch (static_cast<expr::distribution>(delay.bits)) {
  case exponential_rate:
    if (real(0) == 0)
      throw misfit("a rate of 0");
    return {"EXPONENTIAL", {1 / real(0)}};
  case exponential_mean:
    return {"EXPONENTIAL", {real(0)}};
  case uniform:
    return {"UNIFORM", {real(0), real(1)}};
  case normal:
    return {"NORMAL", {real(0), real(1)}};
  case gamma:
    return {"GAMMA", {real(0), real(1)}};
  case erlang: {
    const auto stages = static_cast<double>(expr::as_int(std::bit_cast<word>(real(0))));
    return {"GAMMA", {stages, real(1) / stages}};
  }
  case lognormal: {
    const double variance = std::log1p(std::pow(real(1) / real(0), 2));
    return {"LOGNORMAL", {std::log(real(0)) - (variance / 2), std::sqrt(variance)}};
  }
  default:
    throw misfit(unknown);
  }
}

/// What a reader gives the transitions of a file without timing.
bool has_default_timing(const net& model, const transition& each) {
  const rule& code = model.rule_of(each);
  return code.timing == timing_kind::after && code.delay_form != delay_kind::general && each.servers == 1 &&
         code.delay.is_constant && model.constants_of(each)[code.delay.result] == expr::from_real(1);
}

class pnml_writer {
public:
  pnml_writer(output& out, pt_net& source)
      : out_(out), source_(source), model_(source.model),
        is_timed_(!source.is_untimed && !std::ranges::all_of(model_.transitions, [&](const transition& each) {
          return has_default_timing(model_, each);
        })) {}

  void write() {
    out_ << R"(<?xml version="1.0" encoding="UTF-8"?>
<pnml xmlns="http://www.pnml.org/version-2009/grammar/pnml">
  <net id="net" type="http://www.pnml.org/version-2009/grammar/ptnet">
    )" << label("name", model_.name)
         << "\n";
    if (is_timed_)
      write_policy();
    out_ << "    <page id=\"page\">\n";
    for (std::size_t i = 0; i < model_.places.size(); ++i)
      write_place(i);
    for_each_pt_transition(source_, "PNML",
                           [&](std::size_t i, const pt_transition& each) { write_transition(i, each); });
    out_ << "    </page>\n  </net>\n</pnml>\n";
    add_notes();
  }

private:
  static std::string label(std::string_view tag, std::string_view text) {
    return fmt::format("<{0}><text>{1}</text></{0}>", tag, markup_text(text));
  }

  static std::string property(std::string_view key, const auto& value) {
    return fmt::format(R"(<property key="{}">{}</property>)", key, value);
  }

  void write_policy() {
    out_ << R"(    <toolspecific tool="StochasticPetriNet" version="0.2">)"
         << property("executionPolicy", "race (enabling memory)")
         << (model_.calendar && model_.calendar->unit != "weeks" ? property("timeUnit", model_.calendar->unit)
                                                                 : "")
         << "</toolspecific>\n";
  }

  void open_node(std::string_view tag, std::size_t number, name_ref name, point at) {
    out_ << fmt::format("      <{} id=\"{}{}\">\n        {}\n", tag, tag.front(), number,
                        label("name", model_.name_of(name)))
         << fmt::format("        <graphics><position x=\"{:.6g}\" y=\"{:.6g}\"/></graphics>\n", at.x, at.y);
  }

  void write_place(std::size_t i) {
    const place& each = model_.places[i];
    open_node("place", i, each.name, source_.places[i]);
    if (each.initial_count != 0)
      out_ << "        " << label("initialMarking", std::to_string(each.initial_count)) << "\n";
    if (each.capacity != unlimited && each.capacity != 0)
      out_ << "        " << label("capacity", std::to_string(each.capacity)) << "\n";
    has_capacities_ |= each.capacity != unlimited;
    out_ << "      </place>\n";
  }

  void write_transition(std::size_t i, const pt_transition& each) {
    if (!each.guards.empty())
      throw misfit("a guard");
    open_node("transition", i, model_.transitions[i].name, source_.transitions[i]);
    if (is_timed_)
      write_timing(each);
    out_ << "      </transition>\n";
    const std::string own_id = fmt::format("t{}", i);
    for (const auto& [id, use] : each.uses) {
      const std::string place_name = fmt::format("p{}", index_of(id));
      // A label of 0 would mean that there is no limit.
      if (model_[id].capacity == 0 && !use.puts->is_whole(0))
        throw misfit("an output place of capacity 0");
      write_arc(place_name, own_id, *use.takes, "");
      write_arc(own_id, place_name, *use.puts, "");
      if (use.inhibits && use.inhibits->is_whole(0))
        throw misfit("an inhibitor of weight 0");
      if (use.inhibits)
        write_arc(place_name, own_id, *use.inhibits, "inhibitor");
      if (use.drains)
        write_arc(place_name, own_id, *whole_symbolic(1), "reset");
    }
  }

  void write_timing(const pt_transition& each) {
    const prom_delay delay = each.delay ? as_prom_delay(*each.delay) : prom_delay{"IMMEDIATE"};
    constexpr std::string_view indent = "\n          ";
    out_ << R"(        <toolspecific tool="StochasticPetriNet" version="0.2">)" << indent
         << property("distributionType", delay.type);
    if (each.delay)
      out_ << indent
           << property("distributionParameters", fmt::format("{}", fmt::join(delay.parameters, ";")));
    out_ << indent << property("priority", each.priority) << indent
         << property("weight", constant_real(*each.weight, "a weight that depends on the marking"))
         << "\n        </toolspecific>\n";
    if (!each.delay || each.servers == 1)
      return;
    has_servers_ = true;
    out_ << R"(        <toolspecific tool="Tokenwarp" version="1"><servers>)"
         << (each.servers == unlimited ? "infinite" : std::to_string(each.servers))
         << "</servers></toolspecific>\n";
  }

  void write_arc(std::string_view from, std::string_view to, const symbolic& count, std::string_view type) {
    if (!count.is_constant())
      throw misfit("an arc whose count depends on the marking");
    if (count.is_whole(0))
      return;
    const std::string labels = (count.is_whole(1) ? "" : label("inscription", std::to_string(count.bits))) +
                               (type.empty() ? "" : label("arctype", type));
    out_ << fmt::format(R"(      <arc id="a{}" source="{}" target="{}")", arcs_++, from, to)
         << (labels.empty() ? "/>\n" : ">" + labels + "</arc>\n");
    has_special_arcs_ |= !type.empty();
  }

  void add_notes() {
    const auto note_if = [&](bool applies, const char* text) {
      if (applies)
        source_.notes.emplace_back(text);
    };
    note_if(is_timed_,
            "standard PNML has no time, so the delays are in ProM's annotations, which give means; "
            "pm4py takes an exponential mean for a rate");
    note_if(has_servers_, "only Tokenwarp reads the numbers of servers; other tools will see one");
    note_if(has_capacities_, "capacities are not standard PNML, and other tools may ignore them");
    note_if(has_special_arcs_, "inhibitor and reset arcs are not standard PNML; they are marked as in ProM");
    note_if(!model_.measures.empty(), "PNML has no measures, so they are left out");
  }

  output& out_;
  pt_net& source_;
  const net& model_;
  bool is_timed_;
  std::size_t arcs_ = 0;
  bool has_servers_ = false;
  bool has_capacities_ = false;
  bool has_special_arcs_ = false;
};

} // namespace

void write_pnml(output& out, pt_net& source) {
  pnml_writer(out, source).write();
}

} // namespace tokenwarp::cli
