#include "analysis/markov/stationary.hpp"

#include <cmath>
#include <numeric>

namespace tokenwarp::analysis {
namespace {

using real_vector = std::vector<double>;

/// Of the change that one more sweep makes, against the vector.
constexpr double converged_change = 1e-14;
constexpr std::uint64_t sweeps_per_cycle = 300;
/// The same of each probability against itself, down to `least_share`.
constexpr double polished_change = 1e-11;

double dot(const real_vector& a, const real_vector& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

void add_scaled(real_vector& to, double factor, const real_vector& what) {
  for (std::size_t i = 0; i < to.size(); ++i)
    to[i] += factor * what[i];
}

/// Makes it a distribution; false if it is too far from one.
bool normalise(real_vector& shares) {
  const double sum = std::accumulate(shares.begin(), shares.end(), 0.0);
  if (!std::isfinite(sum) || sum == 0)
    return false;
  double total = 0;
  for (double& share : shares)
    total += share = std::max(share / sum, 0.0);
  for (double& share : shares)
    share /= total;
  return true;
}

/// Seeks the fixed point of a sweep `G`, that is, solves `(I - G) x = 0`.
class balance_iteration {
public:
  balance_iteration(const balance_system& system, chain_work& work) : system_(system), work_(work) {}

  /// Forwards and then backwards, since states are numbered by their distance from the first, and probability
  /// may have to flow either way.
  void sweep(real_vector& shares) {
    const auto balance = [&](state_id id) {
      shares[id] = system_.inflow(id, shares.data()) / system_.outflow[id];
    };
    for (state_id id = 0; id < system_.size(); ++id)
      balance(id);
    for (state_id id = system_.size(); id-- > 0;)
      balance(id);
    work_.sweeps += 2;
    work_.job.show({"iterations", work_.sweeps});
  }

  double change_of(const real_vector& shares) {
    apply(shares, residual_);
    return std::sqrt(dot(residual_, residual_) / dot(shares, shares));
  }

  /// Van der Vorst's BiCGStab, after `change_of(x)`. It may break down and leave `x` worse.
  void accelerate(real_vector& x, std::uint64_t last_sweep) {
    real_vector& r = residual_;
    const real_vector shadow = r;
    real_vector p = r;
    real_vector v(r.size());
    real_vector t(r.size());
    double rho = dot(shadow, r);
    while (work_.sweeps < last_sweep) {
      apply(p, v);
      const double alpha = rho / dot(shadow, v);
      if (!std::isfinite(alpha))
        return;
      add_scaled(x, -alpha, p);
      add_scaled(r, -alpha, v);
      apply(r, t);
      const double weight = dot(t, r) / dot(t, t);
      if (!std::isfinite(weight))
        return;
      add_scaled(x, -weight, r);
      add_scaled(r, -weight, t);
      if (dot(r, r) <= converged_change * converged_change * dot(x, x) / 16)
        return;
      const double next_rho = dot(shadow, r);
      const double beta = next_rho / std::exchange(rho, next_rho) * alpha / weight;
      for (std::size_t i = 0; i < p.size(); ++i)
        p[i] = r[i] + beta * (p[i] - weight * v[i]);
    }
  }

  /// Acceleration leaves the same error on every probability, which swamps a small one. So this solves again
  /// for the ratios to the present values, which gains a dozen decades each time. Returns whether all have
  /// settled.
  bool polish(real_vector& shares, std::uint64_t last_sweep) {
    while (true) {
      sweep(shares);
      normalise(shares);
      scale_ = shares;
      real_vector ratios(shares.size());
      for (std::size_t i = 0; i < shares.size(); ++i)
        ratios[i] = shares[i] / (scale_[i] += least_share);
      const double change = change_of(ratios);
      const bool has_settled =
          std::ranges::all_of(residual_, [](double r) { return std::abs(r) <= polished_change; });
      if (has_settled || work_.sweeps >= last_sweep) {
        scale_.clear();
        return has_settled;
      }
      accelerate(ratios, work_.sweeps + sweeps_per_cycle);
      const bool has_gained = change_of(ratios) < change / 2;
      std::ranges::transform(ratios, std::exchange(scale_, {}), ratios.begin(), std::multiplies{});
      if (has_gained && normalise(ratios) && change_of(ratios) < 100 * converged_change)
        shares = std::move(ratios);
      else
        sweep_plainly(shares);
    }
  }

  void sweep_plainly(real_vector& shares) {
    for (const std::uint64_t end = work_.sweeps + sweeps_per_cycle; work_.sweeps < end; normalise(shares))
      sweep(shares);
  }

private:
  void apply(const real_vector& x, real_vector& out) {
    out = x;
    for (std::size_t i = 0; i < scale_.size(); ++i)
      out[i] *= scale_[i];
    sweep(out);
    for (std::size_t i = 0; i < x.size(); ++i)
      out[i] = x[i] - (scale_.empty() ? out[i] : out[i] / scale_[i]);
  }

  const balance_system& system_;
  chain_work& work_;
  real_vector residual_;
  /// If not empty, vectors are ratios to these.
  real_vector scale_;
};

} // namespace

convergence improve_by_iteration(const balance_system& system, std::vector<double>& shares,
                                 std::uint64_t sweeps, chain_work& work) {
  work.need(8 * sizeof(double) * system.size());
  const std::uint64_t last_sweep = work.sweeps + sweeps;
  balance_iteration iteration(system, work);
  double change = iteration.change_of(shares);
  while (change > converged_change && work.sweeps < last_sweep) {
    real_vector trial = shares;
    iteration.accelerate(trial, work.sweeps + sweeps_per_cycle);
    const double trial_change = normalise(trial) ? iteration.change_of(trial) : change;
    if (trial_change < change / 2) {
      shares = std::move(trial);
      change = trial_change;
      continue;
    }
    // Rounding has the last word.
    if (change < 100 * converged_change)
      break;
    iteration.sweep_plainly(shares);
    change = iteration.change_of(shares);
  }
  if (!(change < 100 * converged_change))
    return convergence::none;
  return iteration.polish(shares, work.sweeps + sweeps) ? convergence::each : convergence::bulk;
}

} // namespace tokenwarp::analysis
