#pragma once

#include "cli/exports/conversion/symbolic.hpp"
#include "cli/exports/drawing/picture.hpp"
#include "model/expr/distributions.hpp"

#include <functional>
#include <map>

namespace tokenwarp::cli {

/// A transition of a place/transition net, with its expressions as trees.
struct pt_transition {
  /// All its clauses on one place. A `read` counts as a take and a put, which fires alike.
  struct use {
    symbolic_ptr takes = whole_symbolic(0);
    symbolic_ptr puts = whole_symbolic(0);
    /// The least count that disables it, or null.
    symbolic_ptr inhibits;
    bool drains = false;
  };

  std::map<place_id, use> uses;
  std::vector<symbolic_ptr> guards;
  /// Null for an immediate transition.
  symbolic_ptr delay;
  symbolic_ptr weight;
  std::uint32_t priority = 0;
  std::int64_t servers = 1;

  [[nodiscard]] bool draws_from(expr::distribution kind) const {
    return delay && delay->op == expr::opcode::draw && delay->bits == static_cast<word>(kind);
  }

  [[nodiscard]] bool is_exponential() const {
    return draws_from(expr::distribution::exponential_rate) ||
           draws_from(expr::distribution::exponential_mean);
  }
};

/// A net on its way into another tool's format.
struct pt_net {
  const net& model;
  /// Leaves out delays, time guards, servers, priorities and weights.
  bool is_untimed = false;
  /// The centres of the places, and of the transitions.
  std::vector<point> places{};
  std::vector<point> transitions{};
  /// What the writer changed or left out.
  std::vector<std::string> notes{};
};

/// Gives every node a centre: its own where the model has one.
void find_positions(pt_net& source);

/// Calls `write` for each transition. Then, if that threw `misfit`, or if anything is beyond a
/// place/transition net, throws a `model_error` that names each kind of thing that `format` has no room for.
void for_each_pt_transition(const pt_net& source, std::string_view format,
                            const std::function<void(std::size_t, const pt_transition&)>& write);

} // namespace tokenwarp::cli
