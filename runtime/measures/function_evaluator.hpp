#pragma once

#include "model/net/net.hpp"
#include "runtime/memory/arena.hpp"

#include <numeric>

namespace tokenwarp {

/// Works out a net's marking functions on counts that come from outside a run. For one thread.
class function_evaluator {
public:
  explicit function_evaluator(const net& model)
      : frame_(model.frame_words), terms_(model.terms), scale_(model.scale) {}

  /// `count_of(place_id)` gives the tokens of a place. Throws `evaluation_error`.
  template <class CountOf>
  double value_of(const marking_function& function, ticks clock, CountOf count_of) {
    counts_.clear();
    for (const place_id where : function.places)
      counts_.push_back(expr::from_int(count_of(where)));
    if (count_at_.size() < counts_.size()) {
      count_at_.resize(counts_.size());
      std::iota(count_at_.begin(), count_at_.end(), 0U);
    }
    environment env{.frame = frame_.data(),
                    .constants = function.constants.data(),
                    .state = counts_.data(),
                    .count_at = count_at_.data(),
                    .clock = clock,
                    .scale = scale_,
                    .terms = &terms_};
    return expr::as_real(*evaluate(*function.value, env));
  }

private:
  arena frame_;
  term_store terms_;
  time_scale scale_;
  std::vector<word> counts_;
  std::vector<std::uint32_t> count_at_;
};

} // namespace tokenwarp
