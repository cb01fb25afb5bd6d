#include "model/formats/unfold/bindings.hpp"

#include "model/formats/unfold/limits.hpp"

#include <algorithm>
#include <utility>

namespace tokenwarp::formats::unfold {
namespace {

void collect_variables(const expression& term, std::vector<binding_set::variable>& found) {
  const auto number = static_cast<std::size_t>(term.value);
  if (term.does == operation::variable &&
      std::ranges::count(found, number, &binding_set::variable::number) == 0)
    found.push_back({number, term.colours[0]});
  if (max_variables.is_passed_by(found.size()))
    throw formula_error(max_variables.refusal("it has more than {} variables"));
  for (const expression& part : term.operands)
    collect_variables(part, found);
}

/// The equations that must hold for `guard` to.
void collect_equations(const expression& guard, std::vector<const expression*>& found) {
  if (guard.does == operation::comparison && guard.text == "==")
    found.push_back(&guard);
  if (guard.does == operation::all_of)
    for (const expression& part : guard.operands)
      collect_equations(part, found);
}

} // namespace

/// Binds one variable after another, and turns back as soon as the guard is false.
class binding_set::search {
public:
  search(binding_set& found, evaluator& values, const expression* guard, std::int64_t most)
      : found_(found), values_(values), guard_(guard), most_(most) {
    if (guard != nullptr)
      collect_equations(*guard, equations_);
    // Those go last that an equation may then settle.
    std::ranges::stable_sort(found.guarded_, {},
                             [this](const variable& each) { return can_be_solved_for(each.number); });
  }

  void extend(bool is_decided) {
    if (!is_decided && guard_ != nullptr) {
      const std::optional<std::int64_t> verdict = values_.known(*guard_);
      if (verdict == 0)
        return;
      is_decided = verdict.has_value();
    }
    const std::optional<candidates> next = next_variable();
    if (!next) {
      keep();
      return;
    }
    for (std::int64_t colour = next->first; colour < next->end; ++colour) {
      values_.binding[next->number] = colour;
      extend(is_decided);
    }
    values_.binding[next->number] = unbound;
  }

private:
  struct candidates {
    std::size_t number = 0;
    std::int64_t first = 0;
    std::int64_t end = 0;
  };

  /// The variable that one side of an equation can be solved for, if it is such.
  static const expression& unknown_of(const expression& side) {
    return side.does == operation::shift || side.does == operation::ordinal ? side.operands[0] : side;
  }

  [[nodiscard]] bool can_be_solved_for(std::size_t number) const {
    const auto is_it = [&](const expression& side) {
      return unknown_of(side).does == operation::variable && std::cmp_equal(unknown_of(side).value, number);
    };
    return std::ranges::any_of(
        equations_, [&](const expression* each) { return std::ranges::any_of(each->operands, is_it); });
  }

  /// The one colour that an unbound variable must have for `side` to equal `other`.
  std::optional<candidates> solve(const expression& side, const expression& other) {
    const expression& unknown = unknown_of(side);
    const auto number = static_cast<std::size_t>(unknown.value);
    if (unknown.does != operation::variable || values_.binding[number] != unbound)
      return std::nullopt;
    const std::optional<std::int64_t> value = values_.known(other);
    if (!value)
      return std::nullopt;
    const colour_class& owner = *unknown.colours[0];
    std::int64_t colour = *value;
    if (side.does == operation::shift)
      colour = (((colour - side.value) % owner.size()) + owner.size()) % owner.size();
    else if (side.does == operation::ordinal && __builtin_sub_overflow(colour, owner.first_number, &colour))
      colour = -1;
    return colour >= 0 && colour < owner.size() ? candidates{number, colour, colour + 1} : candidates{number};
  }

  std::optional<candidates> next_variable() {
    for (const expression* equation : equations_)
      for (const std::size_t side : {0U, 1U})
        if (const auto solved = solve(equation->operands[side], equation->operands[1 - side]))
          return solved;
    for (const variable& each : found_.guarded_)
      if (values_.binding[each.number] == unbound)
        return candidates{each.number, 0, each.colours->size()};
    return std::nullopt;
  }

  void keep() {
    if (++found_.matches_ > most_ / found_.free_choices_)
      throw formula_error(
          max_nodes.refusal("with its bindings the net would unfold to more than {} transitions"));
    for (const variable& each : found_.guarded_)
      found_.rows_.push_back(static_cast<std::uint32_t>(values_.binding[each.number]));
  }

  binding_set& found_;
  evaluator& values_;
  const expression* guard_;
  std::int64_t most_;
  std::vector<const expression*> equations_;
};

binding_set::binding_set(evaluator& values, const expression* guard,
                         std::span<const expression* const> others, std::int64_t most) {
  if (guard != nullptr)
    collect_variables(*guard, guarded_);
  free_ = guarded_;
  for (const expression* term : others)
    collect_variables(*term, free_);
  for (const variable& each : free_)
    values.binding[each.number] = unbound;
  free_.erase(free_.begin(), free_.begin() + static_cast<std::ptrdiff_t>(guarded_.size()));
  std::ranges::sort(free_, {}, &variable::number);
  for (const variable& each : free_)
    free_choices_ = std::min(free_choices_ * each.colours->size(), max_nodes.value() + 1);
  search(*this, values, guard, most).extend(false);
}

std::vector<binding_set::variable> binding_set::variables() const {
  std::vector<variable> all = guarded_;
  all.insert(all.end(), free_.begin(), free_.end());
  std::ranges::sort(all, {}, &variable::number);
  return all;
}

void binding_set::bind(evaluator& values, std::int64_t position) const {
  for (std::size_t i = free_.size(); i-- > 0;) {
    values.binding[free_[i].number] = position % free_[i].colours->size();
    position /= free_[i].colours->size();
  }
  for (std::size_t i = 0; i < guarded_.size(); ++i)
    values.binding[guarded_[i].number] = rows_[(static_cast<std::size_t>(position) * guarded_.size()) + i];
}

} // namespace tokenwarp::formats::unfold
