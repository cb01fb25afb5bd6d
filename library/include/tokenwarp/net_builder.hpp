#pragma once

#include <tokenwarp/expression.hpp>

#include <memory>
#include <string>
#include <string_view>

namespace tokenwarp::v1 {

// Each call writes the declaration or clause of its name. A name may be whatever `quoted_name` takes, and
// stays a name; expressions, patterns and types are code. Nothing else is checked until the text is loaded.

class net_builder;

/// A handle, valid until its `net_builder` goes or is assigned to.
class [[gnu::visibility("default")]] place_builder {
public:
  /// Makes it coloured: "int", "(int, real)" or the name of a declared type.
  place_builder type(std::string_view code) const;
  /// A number, or for a coloured place a list.
  place_builder tokens(const expression& initial) const;
  place_builder capacity(const expression& most) const;
  /// Any other option, such as "order lifo".
  place_builder option(std::string_view code) const;

private:
  friend net_builder;
  struct state;
  explicit place_builder(state& place) : state_(&place) {}
  state* state_;
};

/// A handle, valid until its `net_builder` goes or is assigned to.
class [[gnu::visibility("default")]] transition_builder {
public:
  transition_builder take(std::string_view place, const expression& count = 1) const;
  transition_builder read(std::string_view place, const expression& count = 1) const;
  transition_builder inhibit(std::string_view place, const expression& count = 1) const;
  transition_builder put(std::string_view place, const expression& count = 1) const;

  /// The same for one coloured token.
  transition_builder take_token(std::string_view place, const expression& pattern) const;
  transition_builder read_token(std::string_view place, const expression& pattern) const;
  transition_builder inhibit_token(std::string_view place, const expression& pattern) const;
  transition_builder put_token(std::string_view place, const expression& value) const;

  transition_builder when(const expression& condition) const;
  transition_builder after(const expression& delay) const;
  transition_builder hold(const expression& delay) const;
  /// A number, or "infinite".
  transition_builder servers(const expression& count) const;
  transition_builder priority(const expression& level) const;
  transition_builder weight(const expression& odds) const;
  /// Any other clause, such as "let x = uniform(0, 1)".
  transition_builder clause(std::string_view code) const;

private:
  friend net_builder;
  struct state;
  explicit transition_builder(state& transition) : state_(&transition) {}
  state* state_;
};

/// Writes a model in the `.tw` language, for `model::from_text` or a file.
class [[gnu::visibility("default")]] net_builder {
public:
  explicit net_builder(std::string_view name);
  net_builder(const net_builder& other);
  net_builder& operator=(const net_builder& other);
  ~net_builder();

  net_builder& param(std::string_view name, const expression& value);
  place_builder place(std::string_view name);
  transition_builder transition(std::string_view name);
  net_builder& measure(std::string_view name, const expression& formula);
  /// Any other declaration, such as "type Job = record { due: real }".
  net_builder& declare(std::string_view code);

  /// The declarations, in the order in which they were made.
  [[nodiscard]] std::string text() const;

private:
  struct state;
  std::unique_ptr<state> state_;
};

} // namespace tokenwarp::v1
