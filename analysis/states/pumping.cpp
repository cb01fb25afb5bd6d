#include "analysis/states/pumping.hpp"

#include <ranges>

namespace tokenwarp::analysis {
namespace {

constexpr state_id states_per_look = 32;
/// For one state, beyond the walk to the root.
constexpr std::uint64_t most_effort_per_state = 1 << 22;

} // namespace

std::vector<std::int64_t> with_omega_flags(std::vector<std::int64_t> counts) {
  const std::size_t size = counts.size();
  counts.resize(2 * size);
  for (std::size_t counter = 0; counter < size; ++counter) {
    if (counts[counter] == omega) {
      counts[counter] = 0;
      counts[size + counter] = 1;
    }
  }
  return counts;
}

void take_step(const plain_net& plain, const plain_net::step& step, std::vector<std::int64_t>& counts) {
  for (const auto& [counter, delta] : plain.changes_of(step))
    if (counts[counter] != omega)
      counts[counter] = std::min(counts[counter] + delta, 4 * max_count);
}

pump_finder::pump_finder(const plain_net& plain) : plain_(plain), is_monotone_(plain.initial.size(), true) {
  std::uint32_t lowest_rank = ~std::uint32_t{0};
  for (const plain_net::step& step : plain.steps)
    lowest_rank = std::min(lowest_rank, step.rank);
  for (const plain_net::step& step : plain.steps)
    for (const plain_net::range& range : step.ranges)
      if (range.most != unlimited || step.rank > lowest_rank)
        is_monotone_[range.counter] = false;
}

bool pump_finder::accelerate(const state_graph& graph, state_graph::arrival last,
                             std::vector<std::int64_t>& counts) {
  const std::uint64_t most_effort = effort_ + most_effort_per_state;
  bool has_pumped = false;
  labels_.clear();
  for (; last.from != no_state && effort_ < most_effort; last = graph.arrivals[last.from]) {
    labels_.push_back(last.label);
    if (!grows_since(graph.states, last.from, counts) || !can_repeat(counts))
      continue;
    for (const std::uint32_t counter : growing_)
      counts[counter] = omega;
    has_pumped = true;
  }
  return has_pumped;
}

bool pump_finder::grows_since(const state_store& states, state_id earlier,
                              std::span<const std::int64_t> counts) {
  growing_.clear();
  for (std::uint32_t counter = 0; counter < counts.size(); ++counter) {
    ++effort_;
    const std::int64_t before = states.packing().fields()[counter].in(states[earlier]);
    if (counts[counter] < before)
      return false;
    if (counts[counter] > before && counts[counter] != omega)
      growing_.push_back(counter);
  }
  return !growing_.empty();
}

/// Plays the sequence once more. If each test that decides a step stays as it is when the growing counts are
/// higher, every later round goes the same way.
bool pump_finder::can_repeat(std::vector<std::int64_t> counts) {
  const auto grows = [&](const plain_net::range& range) {
    return std::ranges::binary_search(growing_, range.counter);
  };
  const auto holds_for_good = [&](const plain_net::range& range) {
    return range.holds(counts) && (range.most == unlimited || !grows(range));
  };
  const auto fails_for_good = [&](const plain_net::range& range) {
    return counts[range.counter] > range.most || (counts[range.counter] < range.least && !grows(range));
  };
  for (const std::uint32_t label : std::views::reverse(labels_)) {
    const plain_net::step& step = *std::ranges::lower_bound(
        plain_.steps, label, {}, [](const plain_net::step& each) { return each.move.label; });
    const auto stays_out_of_the_way = [&](const plain_net::step& rival) {
      return rival.rank <= step.rank || std::ranges::any_of(rival.ranges, fails_for_good);
    };
    effort_ += plain_.steps.size();
    if (!std::ranges::all_of(step.ranges, holds_for_good) ||
        !std::ranges::all_of(plain_.steps, stays_out_of_the_way))
      return false;
    take_step(plain_, step, counts);
  }
  return true;
}

bool growth_watch::sees_growth(const state_graph& graph) {
  const state_id size = graph.states.size();
  if (!unbounded_.empty() || size < next_look_)
    return !unbounded_.empty();
  next_look_ = 2 * std::uint64_t{size};
  std::vector<std::int64_t> counts;
  for (state_id id = size / 2; id < size && unbounded_.empty(); id += size / 2 / states_per_look + 1) {
    graph.states.unpack(id, counts);
    finder_.accelerate(graph, graph.arrivals[id], counts);
    for (std::uint32_t counter = 0; counter < counts.size(); ++counter)
      if (counts[counter] == omega)
        unbounded_.push_back(counter);
  }
  return !unbounded_.empty();
}

std::string counter_name(const marking_code& code, std::uint32_t counter) {
  const net& model = code.model();
  if (counter < model.places.size())
    return std::string(model.name_of(model.places[counter].name));
  for (std::uint32_t t = 0; t < model.transitions.size(); ++t)
    if (const transition& each = model.transitions[t];
        model.rule_of(each).timing == timing_kind::hold && code[transition_id{t}].running == counter)
      return std::string(model.name_of(each.name));
  return "";
}

} // namespace tokenwarp::analysis
