#include "runtime/partition/units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <tuple>

namespace tokenwarp {
namespace {

constexpr std::size_t most_warnings = 10;

enum class change : std::uint8_t { falls, rises, room_claimed };

using place_change = std::pair<place_id, change>;

/// One immediate transition, or the start of a `hold`, as a party to conflicts.
class party {
public:
  party(const net& model, const transition& t)
      : model_(&model), code_(&model.rule_of(t)), slots_(model.slots_of(t)),
        constants_(model.constants_of(t)) {}

  /// What its firing can do.
  [[nodiscard]] std::vector<place_change> causes() const {
    std::vector<place_change> found;
    // Plain tokens that are taken and put back change nothing.
    absl::flat_hash_map<place_id, std::int64_t> balance;
    for (const arc& clause : code_->arcs) {
      const place_id where = slots_[clause.slot];
      const bool puts = clause.kind == arc_kind::put;
      if (clause.kind == arc_kind::read || clause.kind == arc_kind::inhibit)
        continue;
      if (puts && code_->timing == timing_kind::hold)
        found.emplace_back(where, change::room_claimed);
      else if (clause.kind != arc_kind::drain && clause.count.is_constant && (*model_)[where].width == 0)
        balance[where] += (puts ? 1 : -1) * static_cast<std::int64_t>(constants_[clause.count.result]);
      else
        found.emplace_back(where, puts ? change::rises : change::falls);
    }
    for (const auto& [where, sum] : balance)
      if (sum != 0)
        found.emplace_back(where, sum > 0 ? change::rises : change::falls);
    return found;
  }

  /// What can disable it.
  [[nodiscard]] std::vector<place_change> fears() const {
    std::vector<place_change> found;
    for (const arc& clause : code_->arcs)
      add_fears(clause, found);
    for (const condition& conjunct : code_->guard)
      add_fears(conjunct, found);
    for (const expression& bound : code_->not_before)
      add_fears(bound, found);
    add_fears(code_->weight, found);
    return found;
  }

private:
  void add_fears(const expression& expr, std::vector<place_change>& found) const {
    for (const std::uint32_t slot : expr.places)
      found.insert(found.end(), {{slots_[slot], change::falls}, {slots_[slot], change::rises}});
  }

  void add_fears(const condition& conjunct, std::vector<place_change>& found) const {
    if (!conjunct.range) {
      add_fears(conjunct.holds, found);
      return;
    }
    const place_id where = slots_[conjunct.range->slot];
    if (static_cast<std::int64_t>(constants_[conjunct.range->bounds_at]) > 0)
      found.emplace_back(where, change::falls);
    if (static_cast<std::int64_t>(constants_[conjunct.range->bounds_at + 1]) < max_count)
      found.emplace_back(where, change::rises);
  }

  void add_fears(const arc& clause, std::vector<place_change>& found) const {
    const place_id where = slots_[clause.slot];
    const bool needs_room = clause.kind == arc_kind::put && (*model_)[where].capacity != unlimited;
    if (needs_room)
      found.insert(found.end(), {{where, change::rises}, {where, change::room_claimed}});
    else if (clause.kind == arc_kind::read)
      found.emplace_back(where, change::falls);
    else if (clause.kind == arc_kind::inhibit)
      found.emplace_back(where, change::rises);
    else if (clause.kind != arc_kind::take)
      return;
    add_fears(clause.count, found);
    for (const auto* part : {&clause.key, &clause.test})
      if (*part)
        add_fears(**part, found);
  }

  const net* model_;
  const rule* code_;
  std::span<const place_id> slots_;
  std::span<const word> constants_;
};

/// Finds, for a change that a transition fears, one of equal priority in another unit that causes it.
class rivals {
public:
  rivals(const net& model, const unit_map& units) : model_(&model), units_(&units) {}

  void watch(std::uint32_t t, place_change feared) { causers_.try_emplace(key_of(t, feared)); }

  [[nodiscard]] bool watches_nothing() const { return causers_.empty(); }

  /// Keeps the first, and the first of another unit: whoever asks, one of those two is foreign.
  void add_causer(std::uint32_t t, place_change caused) {
    const auto entry = causers_.find(key_of(t, caused));
    if (entry == causers_.end())
      return;
    auto& [first, second] = entry->second;
    if (!first)
      first = t;
    else if (!second && !same_unit(*first, t))
      second = t;
  }

  [[nodiscard]] std::optional<std::uint32_t> of(std::uint32_t t, place_change feared) const {
    const auto& [first, second] = causers_.at(key_of(t, feared));
    return first && same_unit(*first, t) ? second : first;
  }

private:
  using key = std::pair<place_change, std::uint32_t>;

  [[nodiscard]] key key_of(std::uint32_t t, place_change what) const {
    return {what, model_->transitions[t].priority};
  }

  [[nodiscard]] bool same_unit(std::uint32_t a, std::uint32_t b) const {
    return units_->of_transition[a] == units_->of_transition[b];
  }

  const net* model_;
  const unit_map* units_;
  absl::flat_hash_map<key, std::pair<std::optional<std::uint32_t>, std::optional<std::uint32_t>>> causers_;
};

struct conflict {
  std::uint32_t victim = 0;
  std::uint32_t rival = 0;
  place_id over{};
};

/// One for each pair of declarations, however many elements their arrays have.
std::vector<conflict> find_conflicts(const net& model, const unit_map& units) {
  const auto each_party = [&](auto visit) {
    for (std::uint32_t t = 0; t < model.transitions.size(); ++t)
      if (model.transitions[t].priority > 0)
        visit(t, party(model, model.transitions[t]));
  };
  rivals index(model, units);
  each_party([&](std::uint32_t t, const party& side) {
    for (const place_change& feared : side.fears())
      index.watch(t, feared);
  });
  if (index.watches_nothing())
    return {};
  each_party([&](std::uint32_t t, const party& side) {
    for (const place_change& caused : side.causes())
      index.add_causer(t, caused);
  });

  using position = std::tuple<std::uint32_t, std::uint32_t, std::uint32_t>;
  const auto declaration = [&](std::uint32_t t) {
    const source_location at = model.transitions[t].location;
    return position{at.file, at.line, at.column};
  };
  std::set<std::pair<position, position>> reported;
  std::vector<conflict> found;
  each_party([&](std::uint32_t t, const party& side) {
    for (const place_change& feared : side.fears())
      if (const auto rival = index.of(t, feared))
        if (reported.emplace(std::minmax(declaration(t), declaration(*rival))).second)
          found.push_back({t, *rival, feared.first});
  });
  return found;
}

std::string describe(const net& model, const unit_map& units, const conflict& found) {
  const transition& victim = model.transitions[found.victim];
  const std::string_view name = model.name_of(victim.name);
  const std::string_view rival = model.name_of(model.transitions[found.rival].name);
  const bool rival_first = units.of_transition[found.rival] < units.of_transition[found.victim];
  return fmt::format("{}: `{}` can disable `{}` through `{}`, and only the order of declaration lets `{}` go "
                     "first; give them different priorities, or declare `ties weighted`",
                     model.where(victim.location), rival, name, model.name_of(model[found.over].name),
                     rival_first ? rival : name);
}

} // namespace

std::vector<std::string> find_order_warnings(const net& model, const unit_map& units) {
  if (model.ties != tie_policy::ordered)
    return {};
  const std::vector<conflict> conflicts = find_conflicts(model, units);
  std::vector<std::string> warnings;
  for (std::size_t i = 0; i < std::min(conflicts.size(), most_warnings); ++i)
    warnings.push_back(describe(model, units, conflicts[i]));
  if (conflicts.size() > most_warnings)
    warnings.push_back(fmt::format("and {} more that only the order of declaration decides",
                                   conflicts.size() - most_warnings));
  return warnings;
}

} // namespace tokenwarp
