#include "model/formats/timenet/coloured_arcs.hpp"

#include "model/formats/assumption.hpp"
#include "model/formats/decode.hpp"
#include "model/formats/names.hpp"
#include "model/formats/timenet/expression.hpp"
#include "model/formats/unfold/limits.hpp"

#include <fmt/core.h>

#include <cmath>

namespace tokenwarp::formats::timenet {
namespace {

using described_arc = net_description::arc;

/// Tokens are written out one by one.
constexpr limit max_multiplicity{unfolding_flag, 100'000};
constexpr limit max_listed_tokens{unfolding_flag, 1'000'000};

/// The 3 of `3'x`, or else 1.
std::int64_t read_multiplicity(scanner& in) {
  scanner ahead = in;
  const std::optional<std::int64_t> count = parse_whole(ahead.number());
  if (!count || (!ahead.accept("'") && !ahead.accept("`")))
    return 1;
  if (*count < 1)
    throw formula_error("a multiplicity must be at least 1");
  if (max_multiplicity.is_passed_by(*count))
    throw formula_error(max_multiplicity.refusal("a multiplicity may be at most {}"));
  in = ahead;
  return *count;
}

std::string_view token_inscription(const link& arc) {
  return attribute_of(child_of(arc.at, "inscription"), "text", "x");
}

formula list_of(const std::vector<formula>& tokens) {
  formula list{.code = "[", .estimate = static_cast<double>(tokens.size())};
  for (const formula& token : tokens) {
    list.code.append(&token == tokens.data() ? "" : ", ").append(token.code);
    list.own_calls |= token.own_calls;
  }
  list.code += ']';
  return list;
}

formula numbered(const formula& number, formula token) {
  token.code = fmt::format("({}, {})", number.code, token.code);
  return token;
}

} // namespace

void coloured_arcs::mark(std::uint32_t place) {
  const node& source = state_.net.places[place];
  context at{source.home};
  initial_[place] = reading::parse(
      source.where(), "initial marking", attribute_of(source.at, "initialMarking"), [&](scanner& in) {
        std::vector<formula> tokens;
        for (bool goes_on = !in.at_end(); goes_on; goes_on = in.accept(",")) {
          const auto copies = static_cast<std::size_t>(read_multiplicity(in));
          if (max_listed_tokens.is_passed_by(listed_tokens_ += copies))
            throw formula_error(
                max_listed_tokens.refusal("the places may start with at most {} coloured tokens"));
          const formula token = read_token(in, state_.place_types[place], state_, at);
          if (unfold::max_name_bytes.is_passed_by(listed_bytes_ += copies * token.code.size()))
            throw formula_error(
                unfold::max_name_bytes.refusal("written out, the tokens take more than {} bytes"));
          tokens.insert(tokens.end(), copies, token);
        }
        return tokens;
      });
}

void coloured_arcs::add_inputs(std::uint32_t transition) {
  const node& source = state_.net.transitions[transition];
  std::vector<described_arc>& arcs = state_.out.transitions[transition].arcs;
  std::set<std::string> used;
  for (const link& arc : state_.net.arcs[transition]) {
    const node where{source.home, arc.at, {}};
    if (arc.role == net_description::arc_role::inhibit)
      where.where().refuse("an SCPN has no inhibitor arcs; use a global guard");
    if (arc.role != net_description::arc_role::take)
      continue;
    const auto [count, name] =
        reading::parse(where.where(), "inscription", token_inscription(arc), [](scanner& in) {
          const std::pair result{read_multiplicity(in), in.word()};
          if (result.second.empty())
            in.fail("a name for the token");
          return result;
        });
    std::vector<value> tokens;
    for (std::int64_t i = 0; i < count && count <= max_picked_tokens; ++i) {
      const std::string variable =
          state_.variable_name(count == 1 ? std::string(name) : fmt::format("{}{}", name, i + 1), used);
      tokens.push_back({parameter_value(variable, NAN), state_.place_types[arc.place]});
      arcs.push_back({arc.role, arc.place, whole_number(1), where.line(), tokens.back().code});
    }
    if (tokens.empty())
      arcs.push_back({arc.role, arc.place, whole_number(count), where.line()});
    if (!state_.tokens_of[transition].emplace(name, std::move(tokens)).second)
      state_.note(
          fmt::format("{}: where input arcs of a transition share a name, their tokens need not be equal, "
                      "and the name means that of the first arc",
                      state_.file.name()));
  }
}

formula coloured_arcs::output_token(scanner& in, data_type type, context& at) {
  if (accept_word(in, "new")) {
    in.expect("(");
    formula token = in.sees(")") ? default_of(type) : read_token(in, type, state_, at);
    in.expect(")");
    return token;
  }
  if (accept_word(in, "extract"))
    return converted(read_expression(in, state_, at), type);
  accept_word(in, "copy");
  const std::string_view name = in.word();
  const value* token = named_token(name, at);
  if (name.empty())
    in.fail("`new` or the name of a token");
  if (token == nullptr)
    throw formula_error(fmt::format(
        "no input arc of its transition names a token {}; to make one, write `new(...)`", shown(name)));
  formula same = converted(*token, type);
  if (type.record == nullptr || !in.accept("("))
    return same;
  return changed_record(same, read_fields(in, *type.record, ")", state_, at));
}

/// Of `3'x`, the first token is made from the first of each input arc, and so on.
void coloured_arcs::add_output(std::uint32_t transition, const link& arc) {
  const node where{state_.net.transitions[transition].home, arc.at, {}};
  context at{where.home, &state_.tokens_of[transition]};
  for (std::int64_t left = 1; left > 0; ++at.round) {
    std::int64_t count = 0;
    formula token = reading::parse(where.where(), "inscription", token_inscription(arc), [&](scanner& in) {
      count = read_multiplicity(in);
      return output_token(in, state_.place_types[arc.place], at);
    });
    left = count - static_cast<std::int64_t>(at.round);
    const std::int64_t copies = at.round + 1 == at.rounds ? left : 1;
    state_.out.transitions[transition].arcs.push_back(
        {arc.role, arc.place, whole_number(copies), where.line(), std::move(token)});
    left -= copies;
  }
}

void coloured_arcs::add_outputs(std::uint32_t transition) {
  for (const link& arc : state_.net.arcs[transition])
    if (arc.role == net_description::arc_role::put)
      add_output(transition, arc);
}

void coloured_arcs::count_for(const token_filter& filter) {
  const auto matches = [&](formula token) {
    token.code = token.code.find(' ') == std::string::npos ? token.code : "(" + token.code + ")";
    token.is_literal = false;
    scanner in = filter.condition;
    context at{.home = filter.home, .filtered = value{std::move(token), state_.place_types[filter.place]}};
    return converted(read_expression(in, state_, at), truth_type);
  };
  std::map<std::string, std::pair<formula, std::int64_t>> at_start;
  for (const formula& token : initial_[filter.place])
    ++at_start.try_emplace(token.code, token, 0).first->second.second;
  formula& came = state_.out.places[filter.came].tokens;
  for (const auto& [code, alike] : at_start)
    came = infix(std::move(came), "+",
                 choice(matches(alike.first), whole_number(alike.second), whole_number(0)));

  for (const auto& [transition, position] : arcs_on_[filter.place]) {
    std::vector<described_arc>& arcs = state_.out.transitions[transition].arcs;
    const described_arc arc = arcs[position];
    if (!arc.token)
      state_.net.transitions[transition].where().refuse(
          "it takes too many tokens at once from a place with a filter");
    arcs.push_back({net_description::arc_role::put,
                    filter.came + (arc.role == net_description::arc_role::put ? 0 : 1),
                    choice(matches(*arc.token), arc.count, whole_number(0)), arc.line});
  }
}

/// Gives each token of a queue its number, so that an arc can ask for the first one and no other.
void coloured_arcs::number_tokens(std::uint32_t place) {
  const std::uint32_t counter =
      state_.add_counter(state_.out.places[place].name + " (came)", state_.out.places[place].line);
  net_description::place& queue = state_.out.places[place];
  queue.type = fmt::format("(int, {})", queue.type);
  for (std::size_t i = 0; i < initial_[place].size(); ++i)
    initial_[place][i] = numbered(whole_number(static_cast<std::int64_t>(i)), initial_[place][i]);
  state_.out.places[counter].tokens = whole_number(std::ssize(initial_[place]));
  const formula next = tokens_in(state_.out.places[counter].name, 0);
  const formula first = infix(next, "-", tokens_in(queue.name, 0));
  std::map<std::pair<std::uint32_t, bool>, std::int64_t> moved;
  for (const auto& [transition, position] : arcs_on_[place]) {
    std::vector<described_arc>& arcs = state_.out.transitions[transition].arcs;
    const described_arc arc = arcs[position];
    const bool puts = arc.role == net_description::arc_role::put;
    std::int64_t& before = moved[{transition, puts}];
    for (int copy = 0; arc.token && copy < arc.count.estimate; ++copy) {
      described_arc one{arc.role, place, whole_number(1), arc.line,
                        numbered(infix(puts ? next : first, "+", whole_number(before++)), *arc.token)};
      (copy == 0 ? arcs[position] : arcs.emplace_back()) = std::move(one);
    }
    if (puts)
      arcs.push_back({arc.role, counter, arc.count, arc.line});
  }
}

void coloured_arcs::choose_orders() {
  const assumption fifo(state_.file.name(), state_.options, "fifo", {"any", "first"}, "any");
  for (std::uint32_t place = 0; place < arcs_on_.size(); ++place) {
    bool all_take_first = true;
    bool may_pass_first = false;
    for (const auto& [transition, position] : arcs_on_[place]) {
      if (state_.out.transitions[transition].arcs[position].role != net_description::arc_role::take)
        continue;
      const element taker = state_.net.transitions[transition].at;
      all_take_first = all_take_first && attribute_of(taker, "takeFirst") == "true";
      may_pass_first = may_pass_first || !attribute_of(taker, "localGuard").empty() ||
                       state_.out.transitions[transition].servers == net_description::server_policy::infinite;
    }
    const std::string queue = lower_case(attribute_of(state_.net.places[place].at, "queue", "Random"));
    if (queue != "fifo" && queue != "lifo" && queue != "random")
      state_.net.places[place].where().refuse(
          fmt::format("its queue {} is not Random, FIFO or LIFO", shown(queue)));
    if (queue == "lifo" || (queue == "random" && !all_take_first))
      state_.out.places[place].order = queue == "lifo" ? "lifo" : "random";
    if (queue != "fifo" || !may_pass_first)
      continue;
    state_.note(fifo.note(fifo.is("any")
                              ? "a local guard or a free server may pass over the first token of a FIFO place"
                              : "only the first token of a FIFO place can be taken"));
    if (fifo.is("first"))
      number_tokens(place);
  }
}

void coloured_arcs::finish() {
  arcs_on_.resize(initial_.size());
  for (std::uint32_t transition = 0; transition < state_.out.transitions.size(); ++transition)
    for (std::size_t position = 0; const described_arc& arc : state_.out.transitions[transition].arcs)
      arcs_on_[arc.place].emplace_back(transition, position++);
  for (const token_filter& filter : state_.filters)
    count_for(filter);
  choose_orders();
  for (std::size_t place = 0; place < initial_.size(); ++place)
    if (!initial_[place].empty())
      state_.out.places[place].tokens = list_of(initial_[place]);
}

} // namespace tokenwarp::formats::timenet
