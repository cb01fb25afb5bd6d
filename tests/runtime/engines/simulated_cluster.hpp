#pragma once

#include "runtime/balance/load_balancer.hpp"
#include "runtime/engines/timewarp/gvt_member.hpp"
#include "runtime/engines/timewarp/gvt_output.hpp"
#include "runtime/engines/timewarp/gvt_ring.hpp"
#include "runtime/kernel/token_census.hpp"
#include "runtime/statistics/sampler.hpp"

#include <deque>
#include <functional>
#include <map>
#include <random>

namespace tokenwarp {

/// Who orders migrations.
enum class mover : std::uint8_t { nobody, chance, balancer };

struct cluster_shape {
  std::vector<std::uint32_t> workers_of_node{1};
  optimism_limits limits{};
  mover moves = mover::nobody;
  /// The first worker of every unit; drawn at random if empty.
  std::vector<worker_id> owners{};
};

/// One epoch: the workers and GVT rings of some nodes, in one thread. A seed decides where each unit lives,
/// who runs next and for how long, who stalls, and how long every batch, token and piece of mail is under
/// way. The members that `node` has too mean the same as there.
class simulated_cluster {
public:
  /// `model` and `units` must outlive it. `saved` is whole, or null.
  simulated_cluster(const net& model, const unit_map& units, const run_settings& settings,
                    cluster_shape shape, std::uint64_t seed, const snapshot* saved = nullptr);
  simulated_cluster(const simulated_cluster&) = delete;
  simulated_cluster& operator=(const simulated_cluster&) = delete;

  /// Delivers what is due and gives one worker a turn, unless it has ended. Throws `std::logic_error` if the
  /// protocol is broken or stuck.
  void step();
  [[nodiscard]] bool ended() const { return ended_; }

  void request_checkpoint() { rings_.front().request_checkpoint(); }
  std::vector<trace_entry> take_trace() { return outputs_.front().take_trace(); }
  std::optional<snapshot> take_snapshot(std::uint32_t node) { return outputs_[node].take_snapshot(); }
  [[nodiscard]] ticks committed_clock() const;
  [[nodiscard]] std::uint32_t unit_count(std::uint32_t node) const;
  [[nodiscard]] const std::vector<worker_id>& owners() const { return owners_; }

  /// Once it has ended: the node's share. Throws `run_error` if an error has committed.
  [[nodiscard]] run_outcome outcome(std::uint32_t node) const;

  /// Steps to the end, and serves the observers as the real engines do. Throws as `step` and `outcome` do.
  run_outcome run(const run_observers& observers);

  [[nodiscard]] bool is_migrating() const { return units_under_way_ > 0; }
  [[nodiscard]] bool is_checkpointing() const { return is_checkpointing_; }

  /// Of all workers so far.
  [[nodiscard]] execution_counts counts() const;

  /// Batches that overtook an earlier one, and waves that found batches in flight.
  [[nodiscard]] std::uint64_t overtakings() const { return overtakings_; }
  [[nodiscard]] std::uint64_t repeated_waves() const { return repeated_waves_; }

private:
  struct member {
    member(std::unique_ptr<worker_engine> made, worker_id id) : engine(std::move(made)), gvt(*engine, id) {}

    std::unique_ptr<worker_engine> engine;
    gvt_member gvt;
    /// Like a real worker, one that waits is run again only when something comes for it.
    bool awake = true;
    std::uint64_t stalled_until = 0;
    std::uint64_t latest_batch_due = 0;
    std::uint64_t busy_steps = 0;
  };

  std::uint64_t draw_below(std::uint64_t bound) { return random_() % bound; }
  std::uint64_t post(std::function<void()> delivery);
  void run_worker(std::uint32_t index);
  void hand_over(member& from);
  void deliver(member& to, const batch& incoming);
  void send_answer(std::uint32_t index);
  void ask(std::uint32_t index, const gvt_request& request);
  void save(std::uint32_t index);
  void carry_out(std::uint32_t node, gvt_ring::step step);
  void follow(const gvt_request& request);
  void give(balance_plan plan);
  balance_plan draw_moves();

  cluster_shape shape_;
  ticks horizon_;
  std::uint32_t active_units_;
  std::mt19937_64 random_;
  std::uint64_t usual_delay_;
  std::vector<std::uint32_t> node_of_worker_;
  std::vector<worker_id> owners_;
  std::deque<member> members_;
  std::optional<sampler> samples_;
  std::optional<token_census> census_;
  std::vector<gvt_ring> rings_;
  std::vector<gvt_output> outputs_;
  std::optional<load_balancer> balancer_;
  /// Would undo the latest moves.
  std::vector<unit_move> way_back_;

  /// In the scheduler's steps.
  std::uint64_t now_ = 0;
  std::uint64_t progressed_at_ = 0;
  std::multimap<std::uint64_t, std::function<void()>> under_way_;

  event_key latest_gvt_{std::numeric_limits<ticks>::min()};
  bool ended_ = false;
  bool is_checkpointing_ = false;
  std::uint64_t units_under_way_ = 0;
  std::uint64_t overtakings_ = 0;
  std::uint64_t repeated_waves_ = 0;
};

} // namespace tokenwarp
