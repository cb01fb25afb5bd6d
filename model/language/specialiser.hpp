#pragma once

#include "model/language/layout.hpp"

namespace tokenwarp::language {

/// Rewrites a checked expression for one element. In the result, the *residual*, every constant part is a
/// literal, constant conditions are decided, sums over places are spelt out, and `count`s name places.
class specialiser {
public:
  specialiser(checker& model, layout& elements, const type_table& types)
      : nodes_(memory_, types), model_(model), layout_(elements) {}

  node* specialise(node& checked, context at);

  /// The same, but an exponential's rate may be 0, which disables a transition.
  node* specialise_delay(node& checked, context at);

  /// Makes nodes that live as long as the residuals.
  expr::node_builder& nodes() { return nodes_; }

  /// Ends the life of all residuals.
  void clear();

  /// The transition whose constant `let`s an observation reads.
  context observed;

private:
  void hold(std::size_t nodes, source_span span);
  node* fold(node& constant, std::span<const word> values);
  node* under_condition(node& checked, context at);
  node* count(const node& checked, context at);
  node* unrolled_sum(const node& checked, context at);
  node* total(const node& checked, const std::vector<node*>& terms);
  node* conditional(const node& checked, context at);
  node* logic(const node& checked, context at);
  node* general(const node& checked, context at);
  void check_parameters(const node& draw) const;

  expr::arena memory_;
  expr::node_builder nodes_;
  checker& model_;
  layout& layout_;
  /// Inside a branch that a run may never take, so that an error must wait for the run.
  bool is_conditional_ = false;
  bool is_delay_ = false;
  /// How many terms of sums have been spelt out.
  std::size_t rounds_ = 0;
  /// About how many nodes were made since `clear`.
  std::size_t held_ = 0;
};

/// The parameters of a `draw`, if all are literals.
std::optional<std::vector<word>> literal_parameters(const node& draw);

} // namespace tokenwarp::language
