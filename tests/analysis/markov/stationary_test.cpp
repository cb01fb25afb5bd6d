#include "analysis/markov/stationary.hpp"

#include "model/random/stream.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace tokenwarp::analysis {
namespace {

/// A one-way ring, so that it is irreducible, with chords whose rates span four decades.
balance_system random_system(word seed, state_id size) {
  return {size, [&](auto add) {
            random_stream dice{scramble(seed)};
            for (state_id id = 0; id < size; ++id) {
              add(id, (id + 1) % size, 0.1 + dice.uniform());
              for (word chord = dice.below(seed % 4 + 1); chord > 0; --chord) {
                const auto target = static_cast<state_id>(dice.below(size));
                add(id, target, std::pow(10, 4 * dice.uniform() - 2));
              }
            }
          }};
}

TEST(stationary, iteration_finds_what_elimination_does) {
  solo_team alone;
  const analysis_job job{alone};
  for (word seed = 0; seed < 60; ++seed) {
    chain_work work{job};
    const balance_system system = random_system(seed, static_cast<state_id>(2 + 7 * seed));
    const std::vector<double> exact = stationary_by_elimination(system, 1e12, work).value();
    EXPECT_LT(system.residual(exact), 1e-14) << seed;
    std::vector<double> shares(system.size(), 1.0 / system.size());
    EXPECT_GT(system.residual(shares), 1e-3) << seed;
    ASSERT_EQ(improve_by_iteration(system, shares, 50'000, work), convergence::each) << seed;
    for (state_id id = 0; id < system.size(); ++id)
      ASSERT_NEAR(shares[id], exact[id], 1e-7 * exact[id]) << seed;
  }
}

TEST(stationary, iteration_keeps_the_digits_of_very_small_probabilities) {
  // Two queues in a row, in light traffic.
  constexpr state_id side = 40;
  const balance_system system(side * side, [](auto add) {
    for (state_id id = 0; id < side * side; ++id) {
      if (id / side < side - 1)
        add(id, id + side, 0.1);
      if (id >= side && id % side < side - 1)
        add(id, id - side + 1, 1);
      if (id % side > 0)
        add(id, id - 1, 1.5);
    }
  });
  solo_team alone;
  const analysis_job job{alone};
  chain_work work{job};
  const std::vector<double> exact = stationary_by_elimination(system, 1e12, work).value();
  EXPECT_LT(exact.back(), 1e-70);
  std::vector<double> shares(system.size(), 1.0 / system.size());
  ASSERT_EQ(improve_by_iteration(system, shares, 50'000, work), convergence::each);
  for (state_id id = 0; id < system.size(); ++id)
    ASSERT_NEAR(shares[id], exact[id], 1e-7 * exact[id]) << id;
}

/// The greatest relative error of what iteration finds, or nothing if it admits that it has not converged.
std::optional<double> error_of_iteration(const balance_system& system, auto improve) {
  solo_team alone;
  const analysis_job job{alone};
  chain_work work{job};
  const std::vector<double> exact = stationary_by_elimination(system, 1e12, work).value();
  std::vector<double> shares(system.size(), 1.0 / system.size());
  for (std::uint64_t sweeps = 600; improve(system, shares, sweeps, work) == convergence::none; sweeps *= 2)
    if (sweeps > 10'000)
      return std::nullopt;
  double worst = 0;
  for (state_id id = 0; id < system.size(); ++id)
    worst = std::max(worst, std::abs(shares[id] / exact[id] - 1));
  return worst;
}

/// Six rings with chords. Pairs of them are joined at about the rate `near`, and the pairs at `far`.
balance_system nested_rings(word seed, double near, double far) {
  constexpr state_id ring = 30;
  return {6 * ring, [&](auto add) {
            random_stream dice{scramble(seed)};
            const auto any_in = [&](state_id part) {
              return part * ring + static_cast<state_id>(dice.below(ring));
            };
            for (state_id id = 0; id < 6 * ring; ++id) {
              add(id, id / ring * ring + (id + 1) % ring, 0.1 + dice.uniform());
              const state_id target = any_in(id / ring);
              add(id, target, 0.1 + dice.uniform());
            }
            for (state_id part = 0; part < 6; ++part) {
              for (const auto& [other, rate] : {std::pair{part ^ 1U, near}, std::pair{(part + 2) % 6, far}}) {
                const state_id from = any_in(part);
                const state_id to = any_in(other);
                add(from, to, rate * (0.1 + dice.uniform()));
              }
            }
          }};
}

/// Two queues. The first is drawn to whichever end is nearer, and is `odds` times less likely to turn away.
balance_system two_wells(state_id length, double odds) {
  constexpr state_id side = 6;
  return {length * side, [&](auto add) {
            for (state_id id = 0; id < length * side; ++id) {
              const bool is_low = id / side < length / 2;
              if (id / side < length - 1)
                add(id, id + side, is_low ? 1 : odds + 0.1 * (id % side));
              if (id >= side)
                add(id, id - side, is_low ? odds : 1);
              add(id, id / side * side + (id + 1) % side, 0.5 + 0.1 * (id % side));
            }
          }};
}

TEST(stationary, aggregation_keeps_the_digits_where_rates_are_many_decades_apart) {
  EXPECT_GT(error_of_iteration(nested_rings(1, 1e-12, 1e-12), improve_by_iteration), 1e-5);
  for (word seed = 0; seed < 3; ++seed)
    for (const double near : {1.0, 1e-3, 1e-6, 1e-12})
      for (const double far : {1e-4, 1e-7, 1e-10, 1e-13, 1e-30})
        EXPECT_LT(error_of_iteration(nested_rings(seed, near, far), improve_by_aggregation).value_or(1), 1e-8)
            << seed << " " << near << " " << far;
}

TEST(stationary, aggregation_keeps_the_digits_where_the_way_between_two_parts_is_unlikely) {
  EXPECT_GT(error_of_iteration(two_wells(60, 4), improve_by_iteration), 1e-5);
  for (const state_id length : {20, 40, 60, 100})
    for (const double odds : {2, 4, 10})
      EXPECT_LT(error_of_iteration(two_wells(length, odds), improve_by_aggregation).value_or(1), 1e-8)
          << length << " " << odds;
}

TEST(stationary, aggregation_admits_it_where_the_way_is_too_unlikely_to_weigh) {
  EXPECT_EQ(error_of_iteration(two_wells(80, 1000), improve_by_aggregation), std::nullopt);
}

TEST(stationary, elimination_declines_what_would_take_too_long_or_too_much_memory) {
  solo_team alone;
  const balance_system system = random_system(3, 2000);
  const analysis_job roomy{alone};
  chain_work work{roomy};
  EXPECT_FALSE(stationary_by_elimination(system, 1e4, work));
  const analysis_job cramped{alone, default_max_states, 1 << 19};
  chain_work cramped_work{cramped};
  EXPECT_FALSE(stationary_by_elimination(system, 1e12, cramped_work));
  EXPECT_LT(system.residual(stationary(system, convergence::bulk, cramped_work)), 1e-10);
  EXPECT_GT(cramped_work.sweeps, 0U);
}

} // namespace
} // namespace tokenwarp::analysis
