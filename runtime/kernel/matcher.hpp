#pragma once

#include "runtime/kernel/token_keeper.hpp"

#include <absl/container/inlined_vector.h>

#include <bit>
#include <optional>
#include <vector>

namespace tokenwarp {

evaluation_error negative_value(const char* name, double value, const expression& origin);

/// Finds the binding of a transition whose ranges hold, and leaves it in the frame.
///
/// It changes nothing in the unit. All of it throws `evaluation_error`.
class matcher {
public:
  explicit matcher(environment& env) : env_(env) {}

  /// Comes before all else that concerns this transition.
  void enter(word* unit, const transition_code& code) {
    unit_ = unit;
    code_ = &code;
    is_bound_ = false;
    next_ripe_ = never;
    parameter_.reset();
    code.enter(unit, env_);
    if (picked_.size() < code.picks.size()) [[unlikely]]
      picked_.resize(code.picks.size());
  }

  /// The first binding with which the `timer`-th timer could run, `during` aside.
  bool find(std::int64_t timer = 1) { return search(timer, nullptr); }

  /// The binding with which a transition that is enabled fires, or starts an owning timer.
  void find_to_fire(std::int64_t timer = 1);

  /// Puts an owning timer's binding, or the variables of a `hold`, back in the frame.
  void resume(const word* timer);

  /// Whether the binding that was resumed still serves the `timer`-th timer.
  bool still_holds(std::int64_t timer);

  /// How many timers the counts allow for the binding.
  [[nodiscard]] std::int64_t degree();

  /// How many tokens a firing takes from a place, without and with what it drains.
  std::int64_t taken(const place_use& use);
  std::int64_t removed(const place_use& use);

  /// By how much a firing with this output changes the effect's count.
  std::int64_t change_of(const varying_effect& effect, const word* output) {
    const place_use& use = code_->uses[effect.use];
    std::int64_t delta = effect.removes ? -removed(use) : 0;
    for (const std::uint32_t put : use.puts)
      delta = std::min(delta + (effect.adds ? code_->puts[put].count_in(output) : 0), 4 * max_count);
    return delta;
  }

  /// The tokens that a firing removes from a coloured place, in order. Good until the next call.
  const std::vector<token_slot>& departures(const place_use& use);

  /// The count on an arc, checked.
  std::int64_t count_of(const arc& clause);

  double real_of(const expression& value) { return std::bit_cast<double>(*evaluate(value, env_)); }

  /// The rate or mean of an exponential delay, evaluated once per binding.
  double parameter() {
    if (!parameter_)
      parameter_ = real_of(code_->source->delay);
    return *parameter_;
  }

  [[nodiscard]] token_slot picked(std::size_t pick) const { return picked_[pick]; }

  /// Whether the frame holds a whole binding, for an error to show.
  [[nodiscard]] bool is_bound() const { return is_bound_; }

  /// The earliest `from` that kept a binding back since `enter`.
  [[nodiscard]] ticks next_ripe() const { return next_ripe_; }

private:
  /// It goes on beyond the first binding, with the same tests.
  friend class marking_probe;

  using key_words = absl::InlinedVector<word, 4>;

  bool search(std::int64_t timer, const word* order_draw);
  bool marking_allows();
  bool pick_from(std::size_t pick);
  bool accept();
  bool counts_allow(const place_use& use);
  bool has_room(const place_use& use);
  std::int64_t need(const place_use& use);
  bool is_inhibited_by(const pattern_code& pattern);
  bool is_weighty_and_ripe();

  key_words key_of(const pattern_code& pattern);
  bool matches(const pattern_code& pattern, const key_words& key, const word* token);

  environment& env_;
  word* unit_ = nullptr;
  const transition_code* code_ = nullptr;
  std::int64_t timer_ = 1;
  const word* order_draw_ = nullptr;
  const std::vector<const expression*>* guard_ = nullptr;
  bool is_bound_ = false;
  ticks next_ripe_ = never;
  std::optional<double> parameter_;
  std::vector<token_slot> picked_;
  std::vector<token_slot> departures_;
};

} // namespace tokenwarp
