#pragma once

#include "model/net/net.hpp"

#include <algorithm>
#include <bit>

namespace tokenwarp::naive {

struct token {
  /// Tells equal tokens apart.
  std::uint64_t serial = 0;
  std::vector<word> words;
};

struct place_state {
  std::int64_t count = 0;
  /// Promised to running `hold`s.
  std::int64_t reserved = 0;
  /// Coloured tokens, by arrival.
  std::vector<token> tokens;
  /// The same, in the order that `order random` draws from: a removal moves the last into the hole.
  std::vector<token> bag;

  void add(const token& arrival) {
    ++count;
    tokens.push_back(arrival);
    bag.push_back(arrival);
  }

  void remove(std::uint64_t serial) {
    --count;
    tokens.erase(std::ranges::find(tokens, serial, &token::serial));
    std::swap(*std::ranges::find(bag, serial, &token::serial), bag.back());
    bag.pop_back();
  }
};

/// All that a transition can see.
struct world {
  const net& model;
  ticks clock = 0;
  std::vector<place_state> places;
  term_store terms;
};

/// Evaluates expressions over some places of the world, as it is when this is made.
class evaluator {
public:
  evaluator(world& state, std::span<const place_id> places, std::span<const word> constants,
            random_stream* stream)
      : frame(state.model.frame_words) {
    for (const place_id where : places) {
      count_at_.push_back(static_cast<std::uint32_t>(counts_.size()));
      counts_.push_back(static_cast<word>(state.places[index_of(where)].count));
    }
    env_ = {frame.data(), constants.data(),  counts_.data(), count_at_.data(),
            state.clock,  state.model.scale, stream,         &state.terms};
  }

  evaluator(const evaluator&) = delete;
  evaluator& operator=(const evaluator&) = delete;

  std::vector<word> words(const expression& expr, std::size_t size) {
    const word* value = evaluate(expr, env_);
    return {value, value + size};
  }

  std::int64_t integer(const expression& expr) { return static_cast<std::int64_t>(*evaluate(expr, env_)); }
  double real(const expression& expr) { return std::bit_cast<double>(*evaluate(expr, env_)); }
  bool truth(const expression& expr) { return *evaluate(expr, env_) != 0; }

  void load(std::span<const word> values, std::size_t at = 0) {
    std::ranges::copy(values, frame.data() + at);
  }

  std::vector<word> frame;

private:
  std::vector<word> counts_;
  std::vector<std::uint32_t> count_at_;
  environment env_;
};

} // namespace tokenwarp::naive
