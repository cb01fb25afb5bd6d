#include "model/formats/timenet/net.hpp"

#include "model/formats/decode.hpp"
#include "model/formats/names.hpp"
#include "model/formats/timenet/coloured_arcs.hpp"
#include "model/formats/timenet/delay.hpp"
#include "model/formats/timenet/measures.hpp"
#include "model/formats/tw_writer.hpp"

#include <fmt/core.h>

#include <array>

namespace tokenwarp::formats::timenet {
namespace {

/// Only the top net has a drawing: each subnet starts at the origin again.
std::optional<net_description::point> centre_of(const node& drawn) {
  const element graphics = child_of(drawn.at, "graphics");
  return drawn.home->parent == nullptr ? point_of(attribute_of(graphics, "x"), attribute_of(graphics, "y"))
                                       : std::nullopt;
}

/// Whether an attribute is `other` rather than `usual`.
bool is_set_to(const node& owner, std::string_view attribute, std::string_view other,
               std::string_view usual) {
  const std::string_view found = attribute_of(owner.at, attribute, usual);
  if (found != usual && found != other)
    owner.where().refuse(
        fmt::format("its {} {} is neither {} nor {}", attribute, shown(found), usual, other));
  return found == other;
}

class net_reader {
public:
  net_reader(const xml_file& file, const load_options& options, const companion_files& companions)
      : state_(file, options, companions), tokens_(state_), out_(state_.out) {}

  net_description read() && {
    out_.line = state_.file.line_of(state_.file.root());
    out_.places.resize(state_.net.places.size());
    out_.transitions.resize(state_.net.transitions.size());
    for (std::uint32_t place = 0; place < state_.net.places.size(); ++place)
      declare_place(place);
    declare_parameters();
    for (std::uint32_t place = 0; place < state_.net.places.size(); ++place)
      fill_place(place);
    for (std::uint32_t transition = 0; transition < out_.transitions.size(); ++transition)
      add_conditions(transition);
    for (std::uint32_t transition = 0; transition < out_.transitions.size(); ++transition)
      add_effects(transition);
    add_measures(state_);
    if (state_.is_coloured)
      tokens_.finish();
    if (calls_own_function(out_))
      out_.functions.push_back(truncation_equation);
    return std::move(out_);
  }

private:
  static bool calls_own_function(const net_description& net) {
    std::uint16_t calls = 0;
    const auto look = [&](const std::optional<formula>& part) { calls |= part ? part->own_calls : 0; };
    for (const auto& parameter : net.parameters)
      look(parameter.value);
    for (const auto& measure : net.measures)
      look(measure.value);
    for (const auto& place : net.places) {
      look(place.tokens);
      look(place.computed_capacity);
    }
    for (const auto& transition : net.transitions) {
      for (const auto* part :
           {&transition.delay, &transition.priority, &transition.weight, &transition.guard})
        look(*part);
      for (const auto& arc : transition.arcs) {
        look(arc.count);
        look(arc.token);
      }
    }
    return calls != 0;
  }

  /// Even those that nothing uses can be set.
  void declare_parameters() {
    const page& top = state_.net.pages.front();
    for (const auto& [name, written] : top.parameters)
      if (!attribute_of(written, "defaultValue").empty())
        state_.parameter(name, top);
    for (const parameter_setting& setting : state_.options.settings) {
      context at{&top};
      if (const auto found = top.definitions.find(setting.name); found != top.definitions.end())
        state_.definition(found->second, top, at);
    }
  }

  void declare_place(std::uint32_t number) {
    const node& source = state_.net.places[number];
    net_description::place& place = out_.places[number];
    place.name = source.name;
    place.line = source.line();
    place.at = centre_of(source);
    if (!state_.is_coloured)
      return;
    state_.place_types.push_back(reading::parse(source.where(), "token type",
                                                attribute_of(source.at, "tokentype", "int"),
                                                [&](scanner& in) { return state_.type_named(in.word()); }));
    place.type = state_.place_types.back().spelling();
  }

  void fill_place(std::uint32_t number) {
    const node& source = state_.net.places[number];
    context at{source.home};
    if (!state_.is_coloured) {
      out_.places[number].tokens = attribute(source, "initialMarking", "0", whole_type, at);
      return;
    }
    tokens_.mark(number);
    const formula most = attribute(source, "capacity", "0", whole_type, at);
    if (most.is_literal && most.estimate >= 0)
      out_.places[number].capacity = static_cast<std::int64_t>(std::min(most.estimate, 0x1p53));
    else
      out_.places[number].computed_capacity =
          choice(infix(most, "==", whole_number(0)), whole_number(max_count), most);
  }

  formula attribute(const node& owner, std::string_view name, std::string_view unstated, data_type type,
                    context& at) {
    return state_.formula_in(owner.where(), name, attribute_of(owner.at, name, unstated), type, at);
  }

  void add_conditions(std::uint32_t number) {
    const node& source = state_.net.transitions[number];
    net_description::transition& transition = out_.transitions[number];
    transition.name = source.name;
    transition.line = source.line();
    transition.at = centre_of(source);
    if (is_set_to(source, "specType", "Manual", "Automatic") ||
        !attribute_of(source.at, "manualCode").empty())
      source.where().refuse("it has hand-written code (manualCode), which only TimeNET can run");
    if (!attribute_of(source.at, "timeGuard").empty())
      source.where().refuse("its timeGuard is hand-written code, which only TimeNET can run");
    if (state_.is_coloured)
      tokens_.add_inputs(number);
    for (const std::string_view guard : {"globalGuard", "enablingFunction", "localGuard"}) {
      // Each token of `3'x` must pass.
      context at{source.home, &state_.tokens_of[number]};
      for (; at.round < at.rounds && !attribute_of(source.at, guard).empty(); ++at.round)
        transition.require(attribute(source, guard, "", truth_type, at));
    }
  }

  void add_effects(std::uint32_t number) {
    const node& source = state_.net.transitions[number];
    net_description::transition& transition = out_.transitions[number];
    context at{source.home, &state_.tokens_of[number]};
    if (tag_of(source.at) == "immediateTransition") {
      transition.priority = attribute(source, "priority", "1", whole_type, at);
      transition.weight = attribute(source, "weight", "1", real_type, at);
    } else {
      transition.delay = delay_of(source, at);
      if (is_set_to(source, "serverType", "InfiniteServer", "ExclusiveServer"))
        transition.servers = net_description::server_policy::infinite;
      if (is_set_to(source, "preemptionPolicy", "PRS", "PRD"))
        transition.memory = net_description::memory_policy::age;
    }
    if (state_.is_coloured) {
      tokens_.add_outputs(number);
      return;
    }
    for (const link& arc : state_.net.arcs[number]) {
      const node where{source.home, arc.at, {}};
      const std::string_view text = attribute_of(child_of(arc.at, "inscription"), "text", "1");
      transition.arcs.push_back({arc.role, arc.place,
                                 state_.formula_in(where.where(), "inscription", text, whole_type, at),
                                 where.line()});
    }
  }

  formula delay_of(const node& source, context& at) {
    const std::string_view tag = tag_of(source.at);
    if (tag == "exponentialTransition")
      return exponential_with_mean(attribute(source, "delay", "1", real_type, at));
    if (tag == "deterministicTransition")
      return attribute(source, "delay", "1", real_type, at);
    const bool is_general = tag == "generalTransition";
    const std::string_view name = is_general ? "delay" : "timeFunction";
    return reading::parse(source.where(), name,
                          attribute_of(source.at, name, is_general ? "UNIFORM(0.0,1.0)" : "EXP(1.0)"),
                          [&](scanner& in) { return read_delay(in, state_, at); });
  }

  reading state_;
  coloured_arcs tokens_;
  net_description& out_;
};

} // namespace

translation read_net(const xml_file& file, const companion_files& companions, const load_options& options) {
  const std::string_view net_class = attribute_of(file.root(), "netclass");
  // GMPN is the older name of SCPN.
  if (const std::string name = lower_case(net_class); name != "edspn" && name != "scpn" && name != "gmpn")
    file.refuse(file.root(), fmt::format("of TimeNET's net classes, eDSPN and SCPN are read, but not {}",
                                         shown(net_class)));
  if (lower_case(net_class) == "edspn")
    expect_assumptions(file.name(), options, {"spread", "weibull"});
  else
    expect_assumptions(file.name(), options, {"fifo", "spread", "weibull"});
  choose_net(file, std::array{file.root()}, options.net_name);
  try {
    net_description description = net_reader(file, options, companions).read();
    return {write_tw(description, file.name()), std::move(description.notes)};
  } catch (const formula_error& error) {
    file.refuse(file.root(), error.what());
  }
}

} // namespace tokenwarp::formats::timenet
