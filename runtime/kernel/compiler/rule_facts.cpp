#include "runtime/kernel/compiler/rule_facts.hpp"

#include <algorithm>

namespace tokenwarp {

rule_facts::rule_facts(const rule& source) : counts(source.slot_count, count_use::none) {
  const auto note = [&](const expression& expr, count_use use) {
    for (const std::uint32_t slot : expr.places)
      counts[slot] = std::max(counts[slot], use);
  };
  for (const arc& clause : source.arcs) {
    owns_tokens |= is_pick(clause) && clause.kind == arc_kind::take && source.timing == timing_kind::after;
    // A capacity makes the counts of a `put` or `drain` matter sooner; `footprint` knows the places.
    const bool enables = clause.kind != arc_kind::put && clause.kind != arc_kind::drain;
    const bool is_counted = clause.kind != arc_kind::drain;
    if (is_counted && clause.count.is_constant)
      built_in.push_back(clause.count.result);
    else if (is_counted)
      note(clause.count, enables ? count_use::enabling : count_use::firing);
    for (const auto* part : {&clause.key, &clause.test, &clause.value})
      if (*part)
        note(**part, enables ? count_use::enabling : count_use::firing);
    if (source.memory == memory_policy::resample && clause.kind != arc_kind::put)
      counts[clause.slot] = count_use::enabling;
    arcs_can_fail |= pattern_can_fail(clause) || (is_counted && !clause.count.is_constant);
  }

  bool can_fail_so_far = arcs_can_fail;
  for (const condition& part : source.guard) {
    is_range.push_back(part.range && !can_fail_so_far);
    if (is_range.back())
      built_in.insert(built_in.end(), {part.range->bounds_at, part.range->bounds_at + 1});
    else
      note(part.holds, count_use::enabling);
    can_fail_so_far |= part.holds.can_fail;
  }

  if (source.weight.is_constant)
    built_in.push_back(source.weight.result);
  note(source.weight, source.timing == timing_kind::after ? count_use::firing : count_use::enabling);
  if (source.timing != timing_kind::immediate)
    note(source.delay, source.delay_form == delay_kind::general ? count_use::firing : count_use::enabling);
  for (const expression& from : source.not_before)
    note(from, count_use::enabling);
  for (const expression& let : source.lets)
    note(let, count_use::firing);
  for (const observation& wanted : source.observations)
    note(wanted.value, count_use::firing);
}

} // namespace tokenwarp
