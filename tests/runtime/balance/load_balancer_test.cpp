#include "model/base/errors.hpp"
#include "model/formats/open.hpp"
#include "runtime/balance/load_balancer.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>

namespace tokenwarp {
namespace {

/// Rings of stations, on paper: nothing fires, and the surveys are worked out from each station's load. At
/// first the workers have equally long stretches of the stations.
class paper_run {
public:
  paper_run(std::uint32_t rings, std::uint32_t stations, const std::vector<std::uint32_t>& workers_of_node)
      : model_(load_model({"rings.tw", "param rings = " + std::to_string(rings) +
                                           "; param n = " + std::to_string(stations) + R"(
          place queue[i < rings * n] = 1
          transition serve[i < rings * n] {
            take queue[i]; after exponential(rate = 1); put queue[i - i % n + (i + 1) % n]
          })"})),
        units_(find_units(model_)), stations_(stations),
        totals_(std::accumulate(workers_of_node.begin(), workers_of_node.end(), 0U)) {
    loads.assign(units_.count, 1);
    speeds.assign(totals_.size(), 1);
    for (std::uint32_t unit = 0; unit < units_.count; ++unit)
      owners.push_back(static_cast<worker_id>(unit * totals_.size() / units_.count));
    first_owners = owners;
    balancer_.emplace(model_, units_, owners, workers_of_node);
  }

  void make_busy(std::uint32_t first, std::uint32_t count) {
    std::ranges::fill(loads, 1);
    std::fill_n(loads.begin() + first, count, 20);
  }

  void run_for(double seconds) {
    while (seconds > 0) {
      const double taken = plan_.wait_seconds + round_seconds;
      plan_ = balancer_->receive(carry_out(plan_.order, taken));
      seconds -= taken;
    }
  }

  [[nodiscard]] double lost() const { return lost_share(burdens(), speeds); }

  [[nodiscard]] std::uint32_t cut() const {
    std::uint32_t edges = 0;
    for (std::uint32_t unit = 0; unit < units_.count; ++unit)
      edges += owners[unit] != owners[unit - unit % stations_ + (unit + 1) % stations_] ? 1 : 0;
    return edges;
  }

  load_balancer& balancer() { return *balancer_; }

  // By unit.
  std::vector<double> loads;
  std::vector<worker_id> owners;
  std::vector<worker_id> first_owners;
  // By worker.
  std::vector<double> speeds;
  /// The speed of the run while any unit is not where it started.
  double speed_after_moves = 1;
  std::uint64_t messages_per_unit = 0;

  int profiles = 0;
  int migrations = 0;
  std::size_t moved_units = 0;

private:
  static constexpr double round_seconds = 0.0005;
  static constexpr double words_per_second = 1e9;

  [[nodiscard]] std::vector<double> burdens() const {
    std::vector<double> sums(speeds.size());
    for (std::uint32_t unit = 0; unit < units_.count; ++unit)
      sums[index_of(owners[unit])] += loads[unit];
    return sums;
  }

  std::uint64_t noisy(double value, double spread) {
    return static_cast<std::uint64_t>(value *
                                      std::uniform_real_distribution{1 - spread, 1 + spread}(random_));
  }

  load_survey carry_out(const balance_order& order, double seconds) {
    const std::vector<double> sums = burdens();
    double longest = 0;
    for (std::size_t worker = 0; worker < sums.size(); ++worker)
      longest = std::max(longest, sums[worker] / speeds[worker]);
    const double words_per_load =
        words_per_second * seconds / longest * (owners == first_owners ? 1 : speed_after_moves);
    for (std::uint32_t worker = 0; worker < sums.size(); ++worker) {
      const double busy_seconds = seconds * sums[worker] / speeds[worker] / longest;
      totals_[worker].worker = worker_id{worker};
      totals_[worker].work += noisy(sums[worker] * words_per_load, 0.03);
      totals_[worker].times.busy_seconds += busy_seconds;
      totals_[worker].times.waiting_seconds += seconds - busy_seconds;
    }
    load_survey survey{totals_, {}};
    profiles += order.query == load_query::take_profile ? 1 : 0;
    for (std::uint32_t unit = 0; order.query == load_query::take_profile && unit < units_.count; ++unit)
      if (loads[unit] > 0)
        survey.units.push_back(
            {unit_id{unit}, noisy(loads[unit] * words_per_load, 0.2), 0, messages_per_unit});
    for (const auto [unit, to] : order.moves)
      owners[index_of(unit)] = to;
    migrations += order.moves.empty() ? 0 : 1;
    moved_units += order.moves.size();
    return survey;
  }

  net model_;
  unit_map units_;
  std::uint32_t stations_;
  std::vector<worker_load> totals_;
  std::optional<load_balancer> balancer_;
  balance_plan plan_ = load_balancer::start();
  std::mt19937_64 random_{1};
};

TEST(load_balancer, never_looks_at_a_unit_while_the_load_is_even) {
  paper_run run{1, 400, {2}};
  run.run_for(5);
  EXPECT_EQ(run.profiles, 0);
}

TEST(load_balancer, ignores_a_moment_of_imbalance) {
  paper_run run{2, 200, {2}};
  run.make_busy(0, 200);
  run.run_for(0.004);
  run.make_busy(0, 0);
  run.run_for(1);
  EXPECT_EQ(run.profiles, 0);
}

TEST(load_balancer, splits_a_busy_ring_in_two_arcs_within_30_ms_and_then_rests) {
  for (const std::vector<std::uint32_t>& workers_of_node : {std::vector{2U}, std::vector{1U, 1U}}) {
    paper_run run{4, 1000, workers_of_node};
    run.make_busy(1000, 1000);
    run.run_for(0.03);
    EXPECT_LT(run.lost(), 0.05);
    EXPECT_EQ(run.cut(), 2U);
    EXPECT_LT(run.moved_units, 500U);
    run.run_for(2);
    EXPECT_EQ(run.migrations, 1);
  }
}

TEST(load_balancer, follows_a_load_that_moves_and_keeps_the_cut_small) {
  paper_run run{4, 1000, {2}};
  for (std::uint32_t spell = 0; spell < 12; ++spell) {
    run.make_busy(spell % 4 * 1000, 1000);
    run.run_for(0.1);
    EXPECT_LT(run.lost(), 0.08) << "spell " << spell;
  }
  EXPECT_LE(run.cut(), 8U);
  EXPECT_LE(run.migrations, 8);
}

TEST(load_balancer, shifts_a_border_that_runs_through_the_work) {
  paper_run run{1, 2000, {2}};
  run.make_busy(400, 700);
  run.run_for(0.1);
  EXPECT_LT(run.lost(), 0.05);
  EXPECT_EQ(run.cut(), 2U);
}

TEST(load_balancer, leaves_idle_neighbours_where_they_are) {
  paper_run run{1, 4000, {2}};
  std::ranges::fill(run.loads, 0);
  std::fill_n(run.loads.begin() + 800, 400, 1);
  run.run_for(0.1);
  EXPECT_LT(run.lost(), 0.05);
  EXPECT_LT(run.moved_units, 220U);
}

TEST(load_balancer, spreads_one_busy_ring_over_the_workers_of_unequal_nodes) {
  paper_run run{4, 1000, {1, 3}};
  run.make_busy(0, 1000);
  run.run_for(0.5);
  EXPECT_LT(run.lost(), 0.08);
  EXPECT_LE(run.cut(), 6U);
}

TEST(load_balancer, gives_a_slow_worker_less_and_settles) {
  paper_run run{1, 2000, {2}};
  run.speeds = {1, 0.5};
  run.run_for(4);
  EXPECT_LT(run.lost(), 0.08);
  const int migrations = run.migrations;
  run.run_for(4);
  EXPECT_EQ(run.migrations, migrations);
}

TEST(load_balancer, does_not_pass_one_heavy_unit_to_and_fro) {
  paper_run run{1, 100, {2}};
  run.loads[25] = 10'000;
  run.run_for(20);
  EXPECT_EQ(run.migrations, 0);
  EXPECT_GT(run.profiles, 0);
  EXPECT_LT(run.profiles, 15);
}

TEST(load_balancer, does_not_cut_a_small_ring_whose_messages_would_cost_more_than_it_gains) {
  paper_run run{2, 12, {2}};
  run.make_busy(0, 12);
  run.run_for(2);
  EXPECT_GT(run.profiles, 0);
  EXPECT_EQ(run.migrations, 0);
}

TEST(load_balancer, leaves_a_small_net_alone_if_it_is_tightly_coupled) {
  for (const std::uint64_t messages : {0U, 100'000U}) {
    paper_run run{1, 40, {2}};
    run.make_busy(4, 18);
    run.messages_per_unit = messages;
    run.run_for(1);
    EXPECT_EQ(run.migrations > 0, messages == 0);
  }
}

TEST(load_balancer, takes_back_moves_that_slow_the_run_and_tries_ever_more_rarely) {
  paper_run run{2, 1000, {2}};
  run.make_busy(0, 1000);
  run.speed_after_moves = 0.2;
  run.run_for(10);
  EXPECT_EQ(run.owners, run.first_owners);
  EXPECT_GE(run.migrations, 2);
  EXPECT_LE(run.migrations, 8);
}

TEST(load_balancer, keeps_moves_that_slow_the_run_only_at_first) {
  paper_run run{2, 1000, {2}};
  run.make_busy(0, 1000);
  run.speed_after_moves = 0.05;
  run.run_for(0.045);
  run.speed_after_moves = 1;
  run.run_for(1);
  EXPECT_EQ(run.migrations, 1);
}

TEST(load_balancer, rejects_a_survey_that_names_an_unknown_worker) {
  paper_run run{1, 4, {2}};
  EXPECT_THROW(run.balancer().receive({{worker_load{worker_id{2}, 0, 0, 0, {}}}, {}}), run_error);
}

TEST(load_meter, does_not_count_work_that_was_rolled_back) {
  load_meter meter{2};
  const std::vector<worker_load> loads{{worker_id{1}, 1000, 100, 75, {1, 0}},
                                       {worker_id{0}, 1000, 100, 0, {1, 0}}};
  EXPECT_EQ(meter.read(loads).work, (std::vector<double>{1000, 250}));
}

} // namespace
} // namespace tokenwarp
