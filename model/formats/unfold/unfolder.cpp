#include "model/formats/unfold/unfolder.hpp"

#include "model/formats/unfold/limits.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tokenwarp::formats::unfold {
namespace {

[[noreturn]] void refuse_arcs() {
  throw formula_error(max_arcs.refusal("the net would unfold to more than {} arcs"));
}

bool has_variables(const expression& term) {
  return term.does == operation::variable || std::ranges::any_of(term.operands, has_variables);
}

} // namespace

unfolder::unfolder(net_description& out) : out_(out) {
  values_.write_tokens = [this](std::int64_t place, std::int64_t token) {
    const std::size_t member =
        first_member(static_cast<std::size_t>(place)) + static_cast<std::size_t>(token);
    return tokens_in(out_.places[member].name, 1);
  };
}

expression unfolder::add_variable(std::string name, const colour_class& colours) {
  variable_names_.push_back(std::move(name));
  values_.binding.push_back(unbound);
  return leaf(operation::variable, {&colours}, static_cast<std::int64_t>(variable_names_.size()) - 1);
}

void unfolder::declare_place(const domain& colours) {
  const std::int64_t size = colours.empty() ? 0 : size_of(colours);
  if (size > max_nodes.value() - place_count_)
    throw formula_error(
        max_nodes.refusal("with its {1} colours the net would unfold to more than {0} places", size));
  place_count_ += size;
  places_.push_back({colours});
}

void unfolder::add_place(std::size_t place, const net_description::place& drawn) {
  const domain& colours = domain_of(place);
  places_[place].first = static_cast<std::uint32_t>(out_.places.size());
  if (colours.empty()) {
    out_.places.push_back(drawn);
    return;
  }
  for (std::int64_t token = 0, size = size_of(colours); token < size; ++token) {
    net_description::place& member = out_.places.emplace_back(drawn);
    member.name = fmt::format("{}[{}]", drawn.name, token_name(colours, token));
    count_name(member.name);
    member.colour_of = drawn.name;
  }
}

void unfolder::mark(std::size_t place, const expression& tokens) {
  if (has_variables(tokens))
    throw formula_error("a marking cannot use a variable");
  for (const portion& each : values_.tokens(tokens)) {
    formula count = each.count();
    if (count.reads_marking)
      throw formula_error("it cannot depend on the marking");
    out_.places[first_member(place) + static_cast<std::size_t>(each.token)].tokens = std::move(count);
  }
}

binding_set unfolder::find_bindings(const expression* guard, std::span<const expression* const> others) {
  // One of them is the transition as it was drawn.
  binding_set found(values_, guard, others, std::max<std::int64_t>(max_nodes.value() - transition_count_, 1));
  transition_count_ += found.size() > 1 ? found.size() : 0;
  return found;
}

std::string unfolder::binding_name(std::span<const binding_set::variable> variables) const {
  std::string name;
  for (const auto& [number, colours] : variables) {
    name.append(name.empty() ? "" : ",").append(variable_names_[number]) += '=';
    name += colours->colours[static_cast<std::size_t>(values_.binding[number])];
  }
  return name;
}

void unfolder::add_transitions(const transition& drawn, const binding_set& bindings,
                               const std::function<void(transition&)>& complete) {
  // It never fires, but results and measures still know its name.
  if (bindings.size() == 0)
    out_.transitions.emplace_back(drawn).guard = truth(false);
  const std::vector<binding_set::variable> variables = bindings.variables();
  const std::int64_t arcs_before = arc_count_;
  for (std::int64_t position = 0; position < bindings.size(); ++position) {
    bindings.bind(values_, position);
    transition& member = out_.transitions.emplace_back(drawn);
    if (!variables.empty()) {
      member.name = fmt::format("{}[{}]", drawn.name, binding_name(variables));
      count_name(member.name);
      member.colour_of = drawn.name;
    }
    complete(member);
    // The bindings of a transition have about as many arcs each, so a sample tells of a hopeless case.
    if (const std::int64_t sample = arc_count_ - arcs_before;
        sample > max_arcs.value() / 100 && sample / (position + 1) * bindings.size() > 2 * max_arcs.value())
      refuse_arcs();
  }
}

void unfolder::count_name(std::string_view name) {
  name_bytes_ += name.size();
  if (max_name_bytes.is_passed_by(name_bytes_))
    throw formula_error(max_name_bytes.refusal("the unfolded net would have over {} bytes of names"));
}

void unfolder::count_arcs(std::int64_t more) {
  arc_count_ += more;
  if (max_arcs.is_passed_by(arc_count_))
    refuse_arcs();
}

void unfolder::add_arcs(transition& to, net_description::arc_role role, std::size_t place,
                        const expression& tokens, std::uint32_t line) {
  const multiset moved = values_.tokens(tokens);
  count_arcs(static_cast<std::int64_t>(moved.size()));
  for (const portion& each : moved) {
    const auto member = static_cast<std::uint32_t>(first_member(place) + each.token);
    count_name(out_.places[member].name);
    formula count = each.count();
    if (role == net_description::arc_role::inhibit && each.varying) {
      // A colour of which the inscription has none does not inhibit.
      const formula is_below = infix(tokens_in(out_.places[member].name, 1), "<", count);
      to.require(infix(infix(count, "==", whole_number(0)), "or", is_below));
    } else {
      to.arcs.push_back({role, member, std::move(count), line});
    }
  }
}

} // namespace tokenwarp::formats::unfold
