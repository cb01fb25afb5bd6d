#pragma once

#include "model/net/net.hpp"

#include <vector>

namespace tokenwarp {

/// What a transition does with one of its places. None is set if only an observation reads it.
struct place_access {
  /// By `take` or `drain`.
  bool takes = false;
  bool puts = false;
  /// By a `read` or `inhibit` arc, or by `#P` in a clause.
  bool reads = false;
};

/// The uses of every transition, worked out once per rule.
class place_uses {
public:
  explicit place_uses(const net& model);

  /// Calls `visit(transition's index, place_id, place_access)` for every slot, in the order of declaration.
  template <class Visitor>
  void for_each(Visitor visit) const {
    for (std::uint32_t index = 0; index < model_->transitions.size(); ++index) {
      const transition& t = model_->transitions[index];
      const place_id* slot = model_->slots.data() + t.slots_at;
      for (const place_access use : by_rule_[index_of(t.rule)])
        visit(index, *slot++, use);
    }
  }

private:
  const net* model_;
  std::vector<std::vector<place_access>> by_rule_;
};

} // namespace tokenwarp
