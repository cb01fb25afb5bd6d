#pragma once

#include "model/language/checked.hpp"

#include <absl/strings/string_view.h>

namespace tokenwarp::language {

/// Separates residuals into what elements can share, the key, and what they cannot: places and constants.
/// Elements with equal keys get the same code.
class shape {
public:
  explicit shape(std::size_t place_count) : slot_of_(place_count) {}

  void clear();

  /// Turns the literals of `residual` into constants, and the places that it counts into slots.
  void add(node& residual);

  /// The same where a run may report the value's position, as it does for a negative delay.
  void add_located(node& residual);

  void add(word fact) { key_.push_back(fact); }
  void add(source_location location);

  /// A place has one slot, however often it is named.
  std::uint32_t slot(std::uint32_t place);

  /// Returns where they start.
  std::uint32_t add_constants(std::span<const word> words);

  [[nodiscard]] absl::string_view key() const {
    return {reinterpret_cast<const char*>(key_.data()), key_.size() * sizeof(word)};
  }

  [[nodiscard]] const std::vector<place_id>& places() const { return places_; }
  [[nodiscard]] const std::vector<word>& constants() const { return constants_; }

private:
  std::vector<word> key_;
  std::vector<place_id> places_;
  std::vector<word> constants_;
  /// By place; an entry counts only if `places_` agrees with it.
  std::vector<std::uint32_t> slot_of_;
};

/// Makes `net::frame_words` and `net::has_terms` cover `compiled`, which was made from `residual`.
void account_for(net& result, const expression& compiled, const node& residual);

} // namespace tokenwarp::language
