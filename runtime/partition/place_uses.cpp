#include "runtime/partition/place_uses.hpp"

namespace tokenwarp {
namespace {

std::vector<place_access> uses_of(const rule& code) {
  std::vector<place_access> uses(code.slot_count);
  const auto read = [&](const expression& expr) {
    for (const std::uint32_t slot : expr.places)
      uses[slot].reads = true;
  };
  for (const arc& clause : code.arcs) {
    place_access& use = uses[clause.slot];
    use.takes |= clause.kind == arc_kind::take || clause.kind == arc_kind::drain;
    use.puts |= clause.kind == arc_kind::put;
    use.reads |= clause.kind == arc_kind::read || clause.kind == arc_kind::inhibit;
    read(clause.count);
    for (const auto* part : {&clause.key, &clause.test, &clause.value})
      if (*part)
        read(**part);
  }
  for (const condition& conjunct : code.guard)
    read(conjunct.holds);
  for (const expression& let : code.lets)
    read(let);
  for (const expression& bound : code.not_before)
    read(bound);
  read(code.delay);
  read(code.weight);
  return uses;
}

} // namespace

place_uses::place_uses(const net& model) : model_(&model) {
  by_rule_.reserve(model.rules.size());
  for (const rule& code : model.rules)
    by_rule_.push_back(uses_of(code));
}

} // namespace tokenwarp
