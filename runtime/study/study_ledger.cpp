#include "runtime/study/study_ledger.hpp"

#include "model/base/errors.hpp"
#include "model/base/hash.hpp"
#include "runtime/statistics/packing.hpp"
#include "runtime/study/replication_estimates.hpp"

#include <algorithm>

namespace tokenwarp {
namespace {

constexpr std::uint64_t most_pilots = 16;
/// Fewer say too little of their own spread to stop on.
constexpr std::uint64_t fewest_to_stop = 10;
/// With so many, an interval that is narrow enough is not so by chance.
constexpr std::uint64_t surely_enough = 1000;
constexpr std::uint64_t replication_limit = 4'000'000;

/// Enough tasks to keep many workers even, and few enough to cost nothing.
constexpr std::uint64_t tasks_per_point = 256;
constexpr std::uint64_t most_per_task = 4096;
/// Bounds the answers that wait for a slow one before them.
constexpr std::size_t most_open_tasks = 4096;

/// Raise it when `point_account` changes.
constexpr word ledger_version = 1;

word hash_of(study_spec study, const statistics_settings& wanted) {
  study.baseline = 0;
  word hash = fold(ledger_version, packing::pack(study));
  for (const word part :
       {word{wanted.finds_warmup}, std::bit_cast<word>(wanted.precision), wanted.replications,
        wanted.precision > 0 ? std::bit_cast<word>(wanted.confidence) : 0})
    hash = fold(hash, part);
  return hash;
}

bool curves_fit(const replication_sums& sums) {
  const auto has_each_batch = [&](const curve& values) { return values.size() >= sums.batch_ends.size(); };
  return std::ranges::all_of(sums.target_curves, has_each_batch) &&
         std::ranges::all_of(sums.other_curves, has_each_batch);
}

/// What the ledger relies on without a net. `conclude_point` checks the rest.
bool is_sound(const point_account& account) {
  const replication_sums& sums = account.sums;
  const auto is_transition = [&](std::uint32_t index) { return index < sums.transitions.size(); };
  const auto has_tokens = [](const replication_sums::place_sum& sum) { return sum.final_total >= 0; };
  const bool is_open = account.reached < point_account::phase::done && sums.count < account.goal;
  return (is_open || account.reached == point_account::phase::done) && account.reason <= end_reason::limit &&
         is_clock(account.warmup) && std::ranges::all_of(sums.batch_ends, is_clock) && curves_fit(sums) &&
         std::ranges::all_of(sums.listed_transitions, is_transition) &&
         std::ranges::all_of(sums.places, has_tokens);
}

} // namespace

std::uint64_t batched_replications(const statistics_settings& wanted) {
  return wanted.precision > 0 ? 256 : 16;
}

study_ledger::study_ledger(const study_spec& study, const statistics_settings& wanted,
                           std::span<const word> saved)
    : wanted_(wanted), study_hash_(hash_of(study, wanted)) {
  if (!saved.empty()) {
    if (saved.size() < 2 || saved[1] != study_hash_)
      throw model_error(
          "the checkpoint was made with other values of --until, --replications, --vary, --warmup "
          "or --precision; resume with the same flags, or start afresh in another folder");
    accounts_ = read(saved);
    if (accounts_.size() != study.points.size())
      throw run_error("the saved study is malformed");
  }
  for (std::size_t index = accounts_.size(); index < study.points.size(); ++index) {
    point_account& account = accounts_.emplace_back();
    account.failure = study.points[index].failure;
    account.warmup = study.points[index].warmup;
    account.goal = first_goal();
    if (!account.failure.empty()) {
      account.reached = point_account::phase::done;
    } else if (wanted.finds_warmup && wanted.replications > 1) {
      account.reached = point_account::phase::pilot;
      account.goal = std::min(account.goal, most_pilots);
    }
  }
  for (const point_account& account : accounts_)
    given_.push_back(account.sums.count);
  while (!is_done() && accounts_[first_open_].reached == point_account::phase::done)
    ++first_open_;
}

std::uint64_t study_ledger::first_goal() const {
  const bool may_stop = wanted_.precision > 0 && wanted_.replications > 1;
  return std::max(wanted_.replications, may_stop ? fewest_to_stop : 1);
}

std::optional<study_task> study_ledger::next_task() {
  for (std::uint32_t point = first_open_; point < accounts_.size() && open_.size() < most_open_tasks;
       ++point) {
    const point_account& account = accounts_[point];
    if (account.reached == point_account::phase::done || given_[point] == account.goal)
      continue;
    const study_task::kind kind = wanted_.replications == 1 ? study_task::kind::long_run
                                  : account.reached == point_account::phase::pilot
                                      ? study_task::kind::pilot
                                      : study_task::kind::replications;
    const std::uint64_t size = std::clamp<std::uint64_t>(account.goal / tasks_per_point, 1, most_per_task);
    const study_task task{kind, point, given_[point],
                          static_cast<std::uint32_t>(std::min(size, account.goal - given_[point])),
                          account.warmup};
    given_[point] += task.count;
    open_[{point, task.first}] = {task, std::nullopt};
    return task;
  }
  return std::nullopt;
}

bool study_ledger::accept(task_answer answer) {
  const std::uint32_t point = answer.task.point;
  const auto found = open_.find({point, answer.task.first});
  if (found == open_.end() || found->second.task != answer.task || found->second.answer)
    return false;
  found->second.answer = std::move(answer);
  point_account& account = accounts_[point];
  for (auto next = open_.lower_bound({point, 0});
       next != open_.end() && next->first.first == point && next->second.answer; next = open_.erase(next)) {
    const point_account::phase before = account.reached;
    if (before != point_account::phase::done)
      add(account, std::move(*next->second.answer));
    if (before == point_account::phase::pilot && account.reached == point_account::phase::running)
      given_[point] = 0;
  }
  while (!is_done() && accounts_[first_open_].reached == point_account::phase::done)
    ++first_open_;
  return true;
}

void study_ledger::add(point_account& account, task_answer answer) const {
  if (!answer.failure.empty() || answer.task.is == study_task::kind::long_run) {
    account.failure = std::move(answer.failure);
    account.totals = std::move(answer.totals);
    account.reached = point_account::phase::done;
    return;
  }
  account.sums.merge(answer.sums);
  if (account.sums.count < account.goal)
    return;
  if (account.reached == point_account::phase::pilot)
    end_pilot(account);
  else if (wanted_.precision > 0)
    decide(account);
  else
    account.reached = point_account::phase::done;
}

/// The pilots' mean curves show a warm-up that the noise of one replication would hide.
void study_ledger::end_pilot(point_account& account) const {
  const replication_sums pilots = std::exchange(account.sums, {});
  // Saved sums and a node's may each be sound, and still not fit each other.
  if (!curves_fit(pilots)) {
    account.failure = "the pilot runs do not fit each other; start afresh";
    account.reached = point_account::phase::done;
    return;
  }
  const warmup_choice choice =
      choose_warmup(pilots.batch_ends.size(), pilots.target_curves, pilots.other_curves);
  account.warmup = choice.batches == 0 ? 0 : pilots.batch_ends[choice.batches - 1];
  account.is_still_warming = choice.is_unsettled;
  account.goal = first_goal();
  account.reached = point_account::phase::running;
}

void study_ledger::decide(point_account& account) const {
  const replication_sums& sums = account.sums;
  // Only a steady state is spoilt by growth; the chance of an overflow by the horizon is a fair question.
  const bool is_steady = sums.measures.empty() ||
                         !std::ranges::all_of(sums.measures, &replication_sums::measure_sum::is_transient);
  const growing_places grown = is_steady ? find_growth(sums) : growing_places{};
  const precision_check check = check_precision(sums, wanted_);
  const bool is_precise =
      check.is_met() && !(grown.is_suspected && sums.count < batched_replications(wanted_));
  const bool is_confirmed = std::exchange(account.was_precise, is_precise) || sums.count >= surely_enough;
  if (!grown.queues.empty()) {
    account.reason = end_reason::unstable;
  } else if (is_precise && is_confirmed) {
    account.reason = end_reason::precision;
  } else if (sums.count >= replication_limit || sums.firings >= firing_limit(sums.transitions.size())) {
    account.reason = end_reason::limit;
  } else {
    const double factor = std::clamp(1 / std::max(check.progress(), 0.01), 1.1, 2.0);
    account.goal =
        std::min(static_cast<std::uint64_t>(static_cast<double>(sums.count) * factor) + 1, replication_limit);
    return;
  }
  account.reached = point_account::phase::done;
}

double study_ledger::progress() const {
  double done = 0;
  for (const point_account& account : accounts_) {
    if (account.reached == point_account::phase::done)
      done += 1;
    else if (account.reached == point_account::phase::running)
      done += static_cast<double>(account.sums.count) / static_cast<double>(account.goal);
  }
  return done / static_cast<double>(accounts_.size());
}

std::vector<word> study_ledger::save() const {
  std::vector<word> words{ledger_version, study_hash_};
  packing::writer{words}.put(accounts_);
  return words;
}

std::vector<point_account> study_ledger::read(std::span<const word> saved) {
  if (saved.size() < 2 || saved.front() != ledger_version)
    throw run_error("the study was stored by another release of tokenwarp; use that one to read it");
  auto accounts = packing::unpack<std::vector<point_account>>(saved.subspan(2));
  if (!std::ranges::all_of(accounts, is_sound))
    throw run_error("the saved study is malformed");
  return accounts;
}

} // namespace tokenwarp
