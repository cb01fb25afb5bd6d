#include "library/internals.hpp"

#include <fmt/core.h>

#include <deque>
#include <variant>

namespace tokenwarp::v1 {
namespace {

std::string plain_arc(std::string_view kind, std::string_view place, const expression& count) {
  const std::string& times = count.text();
  std::string arc = fmt::format("{} {}", kind, quoted_name(place));
  if (times == "1")
    return arc;
  const bool is_number = times.find_first_not_of("0123456789") == std::string::npos;
  return is_number ? fmt::format("{} * {}", arc, times) : fmt::format("{} * ({})", arc, times);
}

std::string coloured_arc(std::string_view kind, std::string_view place, const expression& token) {
  return fmt::format("{} {}: {}", kind, quoted_name(place), token.text());
}

} // namespace

/// The parts of its line, each with what sets it off from the one before.
struct place_builder::state {
  std::string name, type{}, tokens{}, capacity{}, options{};
};

struct transition_builder::state {
  std::string name, clauses{};
};

struct net_builder::state {
  /// Handles point into it, so its elements must stay where they are.
  std::deque<std::variant<std::string, place_builder::state, transition_builder::state>> declarations;
};

place_builder place_builder::type(std::string_view code) const {
  state_->type = fmt::format(": {}", code);
  return *this;
}

place_builder place_builder::tokens(const expression& initial) const {
  state_->tokens = " = " + initial.text();
  return *this;
}

place_builder place_builder::capacity(const expression& most) const {
  state_->capacity = " capacity " + most.text();
  return *this;
}

place_builder place_builder::option(std::string_view code) const {
  state_->options += fmt::format(" {}", code);
  return *this;
}

transition_builder transition_builder::take(std::string_view place, const expression& count) const {
  return clause(plain_arc("take", place, count));
}

transition_builder transition_builder::read(std::string_view place, const expression& count) const {
  return clause(plain_arc("read", place, count));
}

transition_builder transition_builder::inhibit(std::string_view place, const expression& count) const {
  return clause(plain_arc("inhibit", place, count));
}

transition_builder transition_builder::put(std::string_view place, const expression& count) const {
  return clause(plain_arc("put", place, count));
}

transition_builder transition_builder::take_token(std::string_view place, const expression& pattern) const {
  return clause(coloured_arc("take", place, pattern));
}

transition_builder transition_builder::read_token(std::string_view place, const expression& pattern) const {
  return clause(coloured_arc("read", place, pattern));
}

transition_builder transition_builder::inhibit_token(std::string_view place,
                                                     const expression& pattern) const {
  return clause(coloured_arc("inhibit", place, pattern));
}

transition_builder transition_builder::put_token(std::string_view place, const expression& value) const {
  return clause(coloured_arc("put", place, value));
}

transition_builder transition_builder::when(const expression& condition) const {
  return clause("when " + condition.text());
}

transition_builder transition_builder::after(const expression& delay) const {
  return clause("after " + delay.text());
}

transition_builder transition_builder::hold(const expression& delay) const {
  return clause("hold " + delay.text());
}

transition_builder transition_builder::servers(const expression& count) const {
  return clause("servers " + count.text());
}

transition_builder transition_builder::priority(const expression& level) const {
  return clause("priority " + level.text());
}

transition_builder transition_builder::weight(const expression& odds) const {
  return clause("weight " + odds.text());
}

transition_builder transition_builder::clause(std::string_view code) const {
  state_->clauses += fmt::format("  {}\n", code);
  return *this;
}

net_builder::net_builder(std::string_view name) : state_(std::make_unique<state>()) {
  declare("net " + quoted_name(name));
}

net_builder::net_builder(const net_builder& other) : state_(std::make_unique<state>(*other.state_)) {}

net_builder& net_builder::operator=(const net_builder& other) {
  state_ = std::make_unique<state>(*other.state_);
  return *this;
}

net_builder::~net_builder() = default;

net_builder& net_builder::param(std::string_view name, const expression& value) {
  return declare(fmt::format("param {} = {}", quoted_name(name), value.text()));
}

place_builder net_builder::place(std::string_view name) {
  auto& added = state_->declarations.emplace_back(place_builder::state{quoted_name(name)});
  return place_builder{std::get<place_builder::state>(added)};
}

transition_builder net_builder::transition(std::string_view name) {
  auto& added = state_->declarations.emplace_back(transition_builder::state{quoted_name(name)});
  return transition_builder{std::get<transition_builder::state>(added)};
}

net_builder& net_builder::measure(std::string_view name, const expression& formula) {
  return declare(fmt::format("measure {} = {}", quoted_name(name), formula.text()));
}

net_builder& net_builder::declare(std::string_view code) {
  state_->declarations.emplace_back(std::string{code});
  return *this;
}

std::string net_builder::text() const {
  std::string all;
  for (const auto& declaration : state_->declarations) {
    if (const auto* p = std::get_if<place_builder::state>(&declaration))
      all += fmt::format("place {}{}{}{}{}\n", p->name, p->type, p->tokens, p->capacity, p->options);
    else if (const auto* t = std::get_if<transition_builder::state>(&declaration))
      all += fmt::format("transition {} {{\n{}}}\n", t->name, t->clauses);
    else
      all += std::get<std::string>(declaration) + '\n';
  }
  return all;
}

} // namespace tokenwarp::v1
