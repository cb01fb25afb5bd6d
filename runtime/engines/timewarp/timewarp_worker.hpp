#pragma once

#include "runtime/engines/worker_engine.hpp"

namespace tokenwarp {

/// Time Warp for the units of one worker.
class timewarp_worker final : public worker_engine, public unit_mover {
public:
  /// `owners` gives the worker of every unit.
  timewarp_worker(std::shared_ptr<const compiled_net> code, const run_settings& settings, worker_id self,
                  std::span<const worker_id> owners, optimism_limits limits = {});
  ~timewarp_worker() override;

  /// Says how many workers the run has, if the last of them start without units. Comes before `advance`.
  void set_worker_count(std::uint32_t count);

  void start_from(const snapshot& saved) override;
  void adopt(unit_id unit) override;
  worker_state advance(std::uint32_t events) override;
  void receive(const batch& incoming) override;
  void take_batches(std::vector<batch>& out) override;

  [[nodiscard]] bool wants_gvt() const override;
  gvt_report report(std::uint32_t round) override;
  void commit(const event_key& gvt, committed_news& out) override;
  std::vector<tally> sample(std::span<const ticks> points) override;
  void end_at(ticks point) override;

  void report_unit(unit_id unit, tally& totals) const override;
  void report_pooled(tally& totals) const override;
  [[nodiscard]] execution_counts counts() const override;
  [[nodiscard]] worker_reading reading(std::span<const std::uint32_t> node_of_worker) const override;

  void hold_at(ticks clock) override;
  void save_unit(unit_id unit, snapshot& out) const override;
  void save_pooled(snapshot& out) const override;

  unit_mover* mover() override { return this; }
  std::vector<unit_id> reassign(std::span<const unit_move> moves) override;
  void hand_over(unit_id unit) override;
  void take_newcomers(std::vector<unit_id>& out) override;
  void restore(unit_id unit) override;
  [[nodiscard]] bool is_moving() const override;
  [[nodiscard]] std::uint64_t work() const override;
  void start_profile() override;
  std::vector<unit_load> take_profile() override;

private:
  class machine;
  std::unique_ptr<machine> machine_;
};

} // namespace tokenwarp
