#pragma once

#include "runtime/engines/timewarp/gvt_member.hpp"
#include "runtime/engines/timewarp/gvt_ring.hpp"

#include <deque>
#include <functional>
#include <map>
#include <random>

namespace tokenwarp {

struct cluster_shape {
  std::uint32_t nodes = 1;
  std::uint32_t workers_per_node = 1;
  optimism_limits limits;
};

/// The workers and GVT rings of several nodes in one thread. A seed decides where each unit lives, who runs
/// next and for how long, who stalls, and how long every batch, token, request and answer is under way.
class simulated_cluster {
public:
  simulated_cluster(const net& model, const unit_map& units, const run_settings& settings,
                    cluster_shape shape, std::uint64_t seed);

  /// Throws `run_error` as the real engines do, and `std::logic_error` if the protocol is broken or stuck.
  run_outcome run(const run_observers& observers);

  /// Batches that overtook an earlier one, and waves that found batches in flight.
  [[nodiscard]] std::uint64_t overtakings() const { return overtakings_; }
  [[nodiscard]] std::uint64_t repeated_waves() const { return repeated_waves_; }

private:
  struct member {
    member(std::shared_ptr<const compiled_net> code, const run_settings& settings, worker_id id,
           std::span<const worker_id> owners, optimism_limits limits)
        : engine(std::move(code), settings, id, owners, limits) {}

    timewarp_worker engine;
    gvt_member gvt{engine};
    /// Like a real worker, one that waits is run again only when something comes for it.
    bool awake = true;
    std::uint64_t stalled_until = 0;
    std::uint64_t latest_batch_due = 0;
  };

  std::uint64_t draw_below(std::uint64_t bound) { return random_() % bound; }
  std::uint64_t post(std::function<void()> delivery);
  void run_worker(std::uint32_t index);
  void hand_over(member& from);
  void send_answer(std::uint32_t index);
  void carry_out(std::uint32_t node, gvt_ring::step step);
  void ask(std::uint32_t index, const gvt_request& request);
  [[nodiscard]] run_outcome gather() const;

  cluster_shape shape_;
  std::mt19937_64 random_;
  std::uint64_t usual_delay_;
  std::vector<worker_id> owners_;
  std::deque<member> members_;
  std::vector<gvt_ring> rings_;

  /// In the scheduler's steps.
  std::uint64_t now_ = 0;
  std::multimap<std::uint64_t, std::function<void()>> under_way_;

  trace_sink sink_;
  event_key latest_gvt_{std::numeric_limits<ticks>::min()};
  bool ended_ = false;
  std::uint64_t overtakings_ = 0;
  std::uint64_t repeated_waves_ = 0;
};

} // namespace tokenwarp
