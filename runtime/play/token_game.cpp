#include "runtime/play/token_game.hpp"

#include "model/base/errors.hpp"
#include "runtime/clock/stopwatch.hpp"
#include "runtime/partition/place_uses.hpp"

#include <algorithm>
#include <atomic>

namespace tokenwarp {
namespace {

/// Less work than this is done sooner than it is handed out.
constexpr double least_shared_seconds = 10e-6;

/// A worker that has run out of players stays awake this long for the others. Asleep, it would be late for
/// the next move.
constexpr double longest_spin_seconds = 200e-6;

void await_count(const std::atomic<std::size_t>& count, std::size_t wanted) {
  const stopwatch spinning;
  while (count < wanted && spinning.seconds() < longest_spin_seconds)
    continue;
}

} // namespace

token_game::token_game(const net& model, word seed, team& workers)
    : code_(model, marking_view::untimed), team_(workers),
      now_{code_.initial(), random_stream::named(seed, 0, stream_owner::unit, "")},
      players_(model.transitions.size()), watchers_(model.places.size()) {
  rules_.reserve(workers.size());
  for (std::uint32_t worker = 0; worker < workers.size(); ++worker)
    rules_.push_back(std::make_unique<marking_rule>(code_));
  place_uses(model).for_each([&](std::uint32_t t, place_id where, place_access use) {
    if (use.takes || use.puts)
      players_[t].changes.push_back(where);
    if (use.takes || use.reads || (use.puts && model[where].capacity != unlimited))
      watchers_[index_of(where)].push_back(t);
  });
  go_back(position{now_});
}

void token_game::go_back(const position& earlier) {
  now_ = earlier;
  for (std::uint32_t number = 0; number < players_.size(); ++number)
    wake(number);
  refresh();
}

std::span<const firing> token_game::moves_of(std::uint32_t number) const {
  const player& each = players_[number];
  return std::span{each.firings}.first(top_priority_ == 0 ? each.firings.size() : each.starts);
}

std::vector<firing> token_game::moves() const {
  std::vector<firing> all;
  for (const std::uint32_t number : candidates_)
    std::ranges::copy(moves_of(number), std::back_inserter(all));
  return all;
}

firing token_game::draw_move() {
  const std::span<const firing> own = moves_of(candidates_[now_.stream.below(candidates_.size())]);
  return own[now_.stream.below(own.size())];
}

void token_game::make(const firing& move) {
  rules_.front()->fire(move, now_.stream, next_);
  std::swap(now_.tokens, next_);
  wake(index_of(move.transition));
  for (const place_id where : players_[index_of(move.transition)].changes)
    for (const std::uint32_t number : watchers_[index_of(where)])
      wake(number);
  refresh();
}

std::string token_game::describe(const firing& move) {
  return rules_.front()->describe(move);
}

void token_game::wake(std::uint32_t number) {
  if (!std::exchange(players_[number].is_awake, true))
    awake_.push_back(number);
}

/// The clock decides only who does the work, never what comes of it.
void token_game::refresh() {
  std::atomic<std::size_t> next = 0;
  std::atomic<std::size_t> finished = 0;
  const team::task work = [&](std::uint32_t worker) {
    rules_[worker]->load(now_.tokens);
    const stopwatch listing;
    double done = 0;
    for (std::size_t at = next++; at < awake_.size(); at = next++, ++done, ++finished)
      list_firings(*rules_[worker], awake_[at]);
    if (worker == 0 && done > 0)
      seconds_per_player_ = listing.seconds() / done;
    await_count(finished, awake_.size());
  };
  if (awake_.size() > 1 && seconds_per_player_ * static_cast<double>(awake_.size()) > least_shared_seconds)
    team_.run(work);
  else
    work(0);
  awake_.clear();
  find_candidates();
}

void token_game::list_firings(marking_rule& rule, std::uint32_t number) {
  player& each = players_[number];
  each.is_awake = false;
  each.error = nullptr;
  each.firings.clear();
  try {
    rule.list(transition_id{number}, each.firings);
  } catch (const unlistable_error& error) {
    each.error = std::make_exception_ptr(run_error(error.what()));
  } catch (const run_error&) {
    each.error = std::current_exception();
  }
  each.starts = static_cast<std::size_t>(
      std::ranges::count_if(each.firings, [](const firing& one) { return one.what != phase::end; }));
}

void token_game::find_candidates() {
  candidates_.clear();
  top_priority_ = 0;
  for (std::uint32_t number = 0; number < players_.size(); ++number) {
    const player& each = players_[number];
    if (each.error)
      std::rethrow_exception(each.error);
    if (each.firings.empty())
      continue;
    const std::uint32_t priority = code_.priority_of(each.firings.front());
    if (priority > top_priority_) {
      top_priority_ = priority;
      candidates_.clear();
    }
    if (priority == top_priority_)
      candidates_.push_back(number);
  }
}

} // namespace tokenwarp
