#include "runtime/balance/load_balancer.hpp"

#include "model/base/errors.hpp"
#include "runtime/balance/move_planner.hpp"
#include "runtime/partition/placement.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tokenwarp {
namespace {

constexpr double sample_seconds = 0.004;
constexpr double profile_seconds = 0.003;

/// A load that loses less than this share of the time counts as even.
constexpr double tolerated_share = 0.07;
constexpr int least_uneven_samples = 2;

/// Patience starts at about what a profile costs.
constexpr double least_patience_seconds = 0.002;
constexpr double most_patience_seconds = 10;
constexpr double patience_half_life_seconds = 0.25;

/// An imbalance is expected to last twice as long again as it has, and at least this long.
constexpr double least_outlook_seconds = 0.1;

/// Until one is measured. The waves of a migration cost as much as moving `moves_per_plan` more units.
constexpr double first_seconds_per_move = 4e-6;
constexpr double moves_per_plan = 500;

/// Rates after a migration, as shares of the rate before.
constexpr double helpful_ratio = 1.03;
constexpr double harmful_ratio = 0.85;
/// The receivers are slow until the newcomers have caught up with them, so only the best stretch counts.
constexpr int samples_per_stretch = 3;
constexpr int most_stretches = 4;

/// With fewer busy units per worker, a net is small.
constexpr std::size_t few_units = 32;
/// What a message to another worker costs, in words of history.
constexpr std::uint64_t message_words = 256;

} // namespace

load_balancer::load_balancer(const net& model, const unit_map& units, std::vector<worker_id> owners,
                             std::span<const std::uint32_t> workers_of_node)
    : model_(&model), units_(&units), owners_(std::move(owners)),
      node_of_worker_(nodes_of_workers(workers_of_node)), meter_(node_of_worker_.size()),
      patience_seconds_(least_patience_seconds), seconds_per_move_(first_seconds_per_move) {}

balance_plan load_balancer::start() {
  return {{load_query::workers, {}}, sample_seconds};
}

balance_plan load_balancer::receive(const load_survey& survey) {
  const load_sample sample = meter_.read(survey.workers);
  switch (stage_) {
  case stage::watching:
    return trial_ ? judge(sample) : watch(sample);
  case stage::starting_profile:
    stage_ = stage::profiling;
    return {{load_query::take_profile, {}}, profile_seconds};
  case stage::profiling:
    return decide(survey.units);
  case stage::moving:
    // The units have left. They have all arrived when the next order is carried out.
    moving_seconds_ = sample.seconds;
    stage_ = stage::settling;
    return {{load_query::workers, {}}, 0};
  case stage::settling:
    break;
  }
  const double measured =
      (moving_seconds_ + sample.seconds) / (static_cast<double>(moving_units_) + moves_per_plan);
  // One stall of the machine must not make moves look dear for good.
  seconds_per_move_ = (seconds_per_move_ + std::min(measured, 4 * seconds_per_move_)) / 2;
  return keep_watching();
}

balance_plan load_balancer::watch(const load_sample& sample) {
  uneven_ += sample;
  ++uneven_samples_;
  const double lost = lost_share(uneven_.work, meter_.speeds());
  if (std::min(lost, lost_share(sample.work, meter_.speeds())) < tolerated_share) {
    scale_patience(std::exp2(-sample.seconds / patience_half_life_seconds));
    return keep_watching();
  }
  if (uneven_samples_ < least_uneven_samples || lost * uneven_.seconds < patience_seconds_)
    return start();
  stage_ = stage::starting_profile;
  return {{load_query::start_profile, {}}, 0};
}

balance_plan load_balancer::judge(const load_sample& sample) {
  trial_->stretch += sample;
  if (++trial_->samples % samples_per_stretch != 0)
    return start();
  trial_->best_rate = std::max(trial_->best_rate, std::exchange(trial_->stretch, {}).rate());
  const bool has_helped = trial_->best_rate > helpful_ratio * trial_->rate_before;
  if (!has_helped && trial_->samples < most_stretches * samples_per_stretch)
    return start();

  trial ended = *std::exchange(trial_, std::nullopt);
  if (ended.best_rate < harmful_ratio * ended.rate_before) {
    scale_patience(16);
    return move(std::move(ended.way_back));
  }
  scale_patience(has_helped ? 0.5 : 4);
  return keep_watching();
}

balance_plan load_balancer::decide(const std::vector<unit_load>& profile) {
  std::vector<unit_move> moves;
  if (is_worth_planning(profile)) {
    if (!graph_)
      graph_ = graph_of(*model_, *units_);
    const double per_unit = seconds_per_move_ / std::max(2 * uneven_.seconds, least_outlook_seconds);
    moves = plan_moves(*graph_, {owners_, node_of_worker_, meter_.speeds(), profile},
                       {moves_per_plan * per_unit, per_unit});
  }
  if (moves.empty()) {
    scale_patience(2);
    return keep_watching();
  }
  trial_ = trial{uneven_.rate(), moves};
  for (unit_move& back : trial_->way_back)
    back.to = owners_[index_of(back.unit)];
  return move(std::move(moves));
}

/// Not if the committed work is even after all, or a few units spend their time on messages and rollbacks.
bool load_balancer::is_worth_planning(const std::vector<unit_load>& profile) const {
  std::vector<double> work(node_of_worker_.size());
  std::uint64_t all_work = 0;
  std::uint64_t friction = 0;
  for (const unit_load& load : profile) {
    if (index_of(load.unit) >= owners_.size())
      throw run_error("a load report names a unit that the net does not have");
    work[index_of(owners_[index_of(load.unit)])] += static_cast<double>(load.work);
    all_work += load.work;
    friction += load.undone + message_words * load.sent;
  }
  const bool is_small_and_tight = profile.size() < few_units * work.size() && friction > all_work;
  return !is_small_and_tight && lost_share(work, meter_.speeds()) >= tolerated_share;
}

balance_plan load_balancer::move(std::vector<unit_move> moves) {
  for (const auto [unit, to] : moves)
    owners_[index_of(unit)] = to;
  moving_units_ = moves.size();
  stage_ = stage::moving;
  return {{load_query::workers, std::move(moves)}, 0};
}

balance_plan load_balancer::keep_watching() {
  stage_ = stage::watching;
  uneven_ = {};
  uneven_samples_ = 0;
  return start();
}

void load_balancer::scale_patience(double factor) {
  patience_seconds_ = std::clamp(patience_seconds_ * factor, least_patience_seconds, most_patience_seconds);
}

} // namespace tokenwarp
