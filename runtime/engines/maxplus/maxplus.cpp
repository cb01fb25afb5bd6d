#include "runtime/engines/maxplus/maxplus.hpp"

#include "model/base/errors.hpp"
#include "runtime/clock/stopwatch.hpp"
#include "runtime/engines/maxplus/accounts.hpp"
#include "runtime/engines/maxplus/recurrences.hpp"
#include "runtime/engines/reading_feed.hpp"
#include "runtime/engines/sequential.hpp"
#include "runtime/kernel/census_entry.hpp"
#include "runtime/partition/placement.hpp"
#include "runtime/statistics/sampler.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <memory>

namespace tokenwarp::maxplus {
namespace {

/// A window should give each transition so many firings that the visit costs little beside them.
constexpr std::uint64_t timers_per_transition = 64;
constexpr std::uint64_t least_window_timers = 1 << 15;
constexpr std::uint64_t most_window_timers = 1 << 24;
/// An instant cannot be split, so it may have more.
constexpr std::uint64_t most_instant_timers = 1 << 26;

/// On cache lines of its own.
struct alignas(64) worker_share {
  worker_share(timelines& graph, std::uint32_t worker, const run_settings& settings, std::size_t usual_timers)
      : solver(graph, worker, usual_timers), books(graph, worker, settings) {}

  recurrences solver;
  accounts books;
  bool has_news = false;
};

std::vector<worker_id> place_transitions(const net& model, const unit_map& units, std::uint32_t workers) {
  // Transition t is unit t.
  return workers > 1 ? place_units(model, units, 1, workers)
                     : std::vector<worker_id>(model.transitions.size());
}

/// Cuts time into windows. In each, the workers first find all clocks, and then add them up.
class maxplus_engine {
public:
  maxplus_engine(const net& model, const unit_map& units, const run_settings& settings, team& workers,
                 const run_observers& observers)
      : model_(model), units_(units), settings_(settings), team_(workers), observers_(observers),
        graph_(model, place_transitions(model, units, workers.size()), workers.size(), settings),
        wanted_timers_(wanted_timers()), readings_(observers, units.active_count) {
    const std::size_t usual = std::min(timers_per_transition, wanted_timers_ / (graph_.lines.size() + 1));
    shares_.reserve(workers.size());
    for (std::uint32_t worker = 0; worker < workers.size(); ++worker)
      shares_.push_back(std::make_unique<worker_share>(graph_, worker, settings, usual * 3 / 2));
    for (const timeline& line : graph_.lines)
      if (line.servers >= census_step(settings.max_tokens))
        counted_lines_.push_back(&line);
  }

  run_outcome run() {
    const stopwatch simulating;
    sampler samples{model_, settings_, nullptr};
    for (ticks point = samples.next_point(); point != never; point = samples.next_point()) {
      if (!run_until(point))
        return hand_over(settings_);
      samples.take(totals_at(point));
      if (observers_.sampled)
        observers_.sampled(samples.live());
    }
    if (!run_until(samples.horizon()))
      return hand_over(settings_);
    run_outcome outcome;
    outcome.simulate_seconds = simulating.seconds();
    outcome.totals = totals_at(samples.horizon());
    samples.finish(outcome.totals);
    outcome.counts.processed = processed();
    return outcome;
  }

private:
  [[nodiscard]] tally totals_at(ticks clock) const {
    tally totals;
    for (const auto& share : shares_)
      totals.merge(share->books.report(clock));
    return totals;
  }

  [[nodiscard]] std::uint64_t processed() const {
    std::uint64_t firings = 0;
    for (const auto& share : shares_)
      firings += share->books.processed();
    return firings;
  }

  [[nodiscard]] std::uint64_t wanted_timers() const {
    // Tests use small windows, so that small nets meet their edges.
    if (settings_.cuts != short_cuts::tuned)
      return settings_.cuts == short_cuts::none ? 1 : 16;
    const std::uint64_t per_transition = settings_.trace == trace_level::none ? timers_per_transition : 1;
    return std::clamp(per_transition * graph_.lines.size(), least_window_timers, most_window_timers);
  }

  /// False if it has stopped before a window that may pass the limit on tokens.
  bool run_until(ticks last_clock) {
    while (next_due_ <= last_clock) {
      const ticks window_end = next_due_ + std::min(width_, last_clock - next_due_);
      try {
        if (!solve(window_end)) {
          width_ = (window_end - next_due_) / 8;
          continue;
        }
        if (may_pass_token_limit())
          return false;
        team_.run([&](std::uint32_t worker) { shares_[worker]->books.add_window(); });
      } catch (const evaluation_error& error) {
        fail(window_end, error.what());
      }
      close(window_end);
    }
    return true;
  }

  /// Only timers count here, and a window has no more at once than it has in all.
  [[nodiscard]] bool may_pass_token_limit() const {
    std::int64_t timers = 0;
    for (const timeline* line : counted_lines_)
      timers += std::min<std::int64_t>(line->servers, line->started);
    return timers > settings_.max_tokens;
  }

  /// False if the window holds too much.
  bool solve(ticks window_end) {
    const bool is_instant = window_end == next_due_;
    const std::uint64_t budget = is_instant ? most_instant_timers : 4 * wanted_timers_;
    team_.run([&](std::uint32_t worker) {
      shares_[worker]->solver.open(window_end, budget, is_instant ? settings_.max_instant_firings : ~0U);
      shares_[worker]->solver.solve();
    });
    while (std::ranges::none_of(shares_, [](const auto& share) { return share->solver.gave_up(); })) {
      team_.run([&](std::uint32_t worker) { shares_[worker]->has_news = shares_[worker]->solver.fetch(); });
      if (std::ranges::none_of(shares_, [](const auto& share) { return share->has_news; }))
        return true;
      team_.run([&](std::uint32_t worker) { shares_[worker]->solver.solve(); });
    }
    if (is_instant)
      fail(window_end, fmt::format("more than {} firings at one instant", most_instant_timers));
    return false;
  }

  void close(ticks window_end) {
    if (settings_.trace != trace_level::none && observers_.trace)
      shares_.front()->books.trace(observers_.trace, settings_.trace);
    adapt_width(window_end - next_due_);
    done_ = window_end;
    next_due_ = never;
    for (const auto& share : shares_)
      next_due_ = std::min(next_due_, share->books.next_due());
    team_.run([&](std::uint32_t worker) { shares_[worker]->solver.carry_over(); });
    readings_.show_if_due(processed(), model_.scale.to_time(done_));
    if (observers_.progress && !observers_.progress(done_))
      throw run_cancelled();
  }

  /// The first windows have hardly a firing each, and a pass over the whole net is their cost. So the width
  /// grows fast, and a try that was too bold is given up.
  void adapt_width(ticks used) {
    constexpr double most_growth = 1024;
    double timers = 1;
    for (const auto& share : shares_)
      timers += static_cast<double>(share->solver.timers_started());
    const double growth = std::min(static_cast<double>(wanted_timers_) / timers, most_growth);
    if (used == width_ || growth < 1)
      width_ = round_ticks(static_cast<double>(used + 1) * growth);
  }

  /// Which error comes first, and its words, are for the kernel to say.
  [[noreturn]] void fail(ticks window_end, std::string_view cause) const {
    run_settings until_error = settings_;
    until_error.horizon = window_end;
    until_error.statistics = {.most_batches = 0};
    std::ignore = hand_over(until_error);
    throw run_error(fmt::format("--engine maxplus: {} at time {}; use `--engine sequential`", cause,
                                model_.scale.to_time(window_end)));
  }

  /// Runs again on the sequential engine, which shows only what comes after the windows that are done.
  [[nodiscard]] run_outcome hand_over(const run_settings& settings) const {
    run_observers rest;
    rest.trace = [&](const trace_entry& entry) {
      if (entry.key.clock > done_ && observers_.trace)
        observers_.trace(entry);
    };
    rest.progress = [&](ticks clock) {
      return !observers_.progress || observers_.progress(std::max(clock, done_));
    };
    return run_sequential(model_, units_, settings, rest);
  }

  const net& model_;
  const unit_map& units_;
  const run_settings& settings_;
  team& team_;
  const run_observers& observers_;
  timelines graph_;
  /// Those that can have enough timers to show in the census.
  std::vector<const timeline*> counted_lines_;
  std::vector<std::unique_ptr<worker_share>> shares_;
  std::uint64_t wanted_timers_;
  reading_feed readings_;
  /// Everything up to `done_` has happened, and nothing does before `next_due_`.
  ticks done_ = -1;
  ticks next_due_ = 0;
  ticks width_ = 0;
};

} // namespace
} // namespace tokenwarp::maxplus

namespace tokenwarp {

run_outcome run_maxplus(const net& model, const unit_map& units, const run_settings& settings, team& workers,
                        const run_observers& observers) {
  if (const std::optional<std::string> obstacle = maxplus_obstacle(model, units))
    throw model_error(fmt::format("{}\n  --engine maxplus runs only timed marked graphs, and this net is no "
                                  "suitable marked graph; use `--engine auto`",
                                  *obstacle));
  return maxplus::maxplus_engine(model, units, settings, workers, observers).run();
}

} // namespace tokenwarp
