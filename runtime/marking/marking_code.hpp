#pragma once

#include "runtime/kernel/compile.hpp"
#include "runtime/marking/marking.hpp"

#include <functional>
#include <optional>

namespace tokenwarp {

struct counter_code;
struct place_use;
struct store_code;
struct transition_code;
struct unit_shape;

/// What a marking tells apart.
enum class marking_view : std::uint8_t {
  /// A coloured place is a multiset.
  untimed,
  /// All that the future of a run depends on if every delay is exponential: also the order of tokens, and
  /// which of them timers own.
  memoryless,
};

/// A row of entries of one width: the tokens of a coloured place, the running firings of a `hold`, or the
/// timers of an `after` that own tokens.
struct pile_layout {
  enum class sorting : std::uint8_t { by_arrival, by_key, by_value };

  /// A word of a timer that holds the position of one of this pile's tokens, counted from 1.
  struct claim {
    std::uint32_t pile = 0;
    std::uint32_t at = 0;
  };

  std::uint32_t width = 0;
  /// Where the order of arrival has no effect, sorting makes markings equal that differ only in it.
  sorting sorted = sorting::by_value;
  /// Where the kernel looks for the tokens; null if it does not.
  const store_code* store = nullptr;
  std::vector<claim> claims{};
};

/// Where one transition finds its parts of a marking.
struct transition_layout {
  const transition_code* code = nullptr;
  /// By entry of `transition_code::uses`; empty for a plain place.
  std::vector<std::optional<std::uint32_t>> pile_of_use;
  /// Of a `hold`: the count of its running firings.
  std::uint32_t running = 0;
  /// Its timers, unless they are all alike. An entry of a `hold` is its variables, its output and its
  /// delay's parameter, as far as they are kept; that of an `after` is a `firing::binding`.
  std::optional<std::uint32_t> timers;
  std::uint32_t kept_variables = 0;
  bool keeps_parameter = false;
  bool needs_lets = false;
  /// Indices in `rule::observations` of those that a marking suffices for.
  std::vector<std::uint32_t> observations;
};

/// A net compiled as one unit, so that the kernel's tests can look at any marking. Threads share it.
class marking_code {
public:
  /// `model` must outlive it. Throws `model_error` if the net is too large.
  marking_code(const net& model, marking_view view);
  marking_code(const marking_code&) = delete;
  marking_code& operator=(const marking_code&) = delete;

  [[nodiscard]] const net& model() const { return *model_; }
  [[nodiscard]] marking_view view() const { return view_; }
  [[nodiscard]] const unit_shape& shape() const;
  [[nodiscard]] const transition_layout& operator[](transition_id id) const {
    return transitions_[index_of(id)];
  }
  [[nodiscard]] const std::vector<pile_layout>& piles() const { return piles_; }
  [[nodiscard]] std::optional<std::uint32_t> pile_of(place_id id) const { return pile_of_[index_of(id)]; }

  /// No timer has started in it.
  [[nodiscard]] const marking& initial() const { return initial_; }

  /// 0 for what takes time.
  [[nodiscard]] std::uint32_t priority_of(const firing& which) const {
    return which.what == phase::end ? 0 : (*model_)[which.transition].priority;
  }

  /// The index in `marking::counts` of the count at this offset of the unit.
  [[nodiscard]] std::uint32_t counter_at(std::uint32_t at) const;
  [[nodiscard]] std::uint32_t counter_of(const counter_code& counter) const;

  /// Whether the transition removes some tokens of the place, but not all, without picking them one by one.
  [[nodiscard]] bool removes_unseen(transition_id id, const place_use& use) const;

  /// The first transition whose tokens depend on `now`, which no marking knows.
  [[nodiscard]] std::optional<transition_id> first_to_use_the_clock() const;

  /// Calls `visit` for each kind of a `hold`'s running firings, with the index of one and their number.
  void for_each_running(const marking& subject, transition_id id,
                        const std::function<void(std::size_t, std::int64_t)>& visit) const;

  /// Takes the tokens at these positions, counted from 1, out of a pile, and drops the timers that own one.
  void remove(marking& from, std::uint32_t pile, std::span<const std::uint32_t> positions) const;

  /// Restores a pile's sorting.
  void sort(marking& changed, std::uint32_t pile) const;

  /// Copies into the marking, as its last pile, the terms that its tokens name.
  void pack_terms(marking& changed, const term_store& terms) const;

private:
  void lay_out_places();
  void lay_out_transition(transition_id id);
  void lay_out_hold(transition_layout& layout);
  void lay_out_owning_timers(transition_layout& layout);
  void keep_orders_that_matter(transition_id id, const transition_layout& layout);
  std::uint32_t add_pile(pile_layout layout);
  void rearrange(marking& changed, std::uint32_t pile, std::span<const std::uint32_t> kept) const;

  const net* model_;
  marking_view view_;
  unit_map one_unit_;
  std::shared_ptr<const compiled_net> compiled_;
  std::vector<transition_layout> transitions_;
  std::vector<pile_layout> piles_;
  std::vector<std::optional<std::uint32_t>> pile_of_;
  marking initial_;
};

} // namespace tokenwarp
