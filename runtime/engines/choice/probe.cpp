#include "runtime/engines/choice/probe.hpp"

#include "runtime/engines/worker_engine.hpp"
#include "runtime/kernel/token_census.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tokenwarp {
namespace {

constexpr std::uint32_t events_per_sweep = 256;
constexpr std::uint64_t least_tied_firings = 32;
/// Some milliseconds.
constexpr std::uint64_t most_waits = 4000;
/// In longer rounds a worker with little to do would run ahead for the whole probe, and seem as busy as any.
constexpr optimism_limits short_rounds{.most_window_words = std::size_t{1} << 17};

/// Every worker takes a turn in each sweep, and batches arrive at the next.
class probe_run {
public:
  probe_run(const std::shared_ptr<const compiled_net>& code, const run_settings& settings,
            std::span<const worker_id> owners, std::uint32_t workers)
      : census_(*code, settings.max_tokens), processed_(workers), times_(workers), one_node_(workers) {
    for (std::uint32_t self = 0; self < workers; ++self)
      workers_.push_back(
          make_worker_engine(code, settings, {worker_id{self}, workers, owners}, short_rounds));
    for (std::uint32_t unit = 0; unit < owners.size(); ++unit)
      workers_[index_of(owners[unit])]->adopt(unit_id{unit});
  }

  probe_findings run(std::uint64_t firings, std::uint64_t waits) {
    probe_findings found;
    const std::vector<std::uint64_t> processed_before = processed_;
    const std::uint64_t messages_before = messages();
    while (found.firings < firings && found.waits < waits && gvt_ != never)
      sweep(found);
    for (std::size_t each = 0; each < workers_.size(); ++each) {
      found.busiest_firings = std::max(found.busiest_firings, processed_[each] - processed_before[each]);
      found.all_firings += processed_[each];
    }
    found.messages = messages() - messages_before;
    found.reached = gvt_;
    return found;
  }

  [[nodiscard]] double busiest_unit_share(std::span<const worker_id> owners) const {
    std::uint64_t most = 0;
    std::uint64_t all = 1;
    tally totals;
    for (std::uint32_t unit = 0; unit < owners.size(); ++unit) {
      totals.places.clear();
      totals.transitions.clear();
      workers_[index_of(owners[unit])]->report_unit(unit_id{unit}, totals);
      std::uint64_t firings = 0;
      for (const tally::transition_total& each : totals.transitions)
        firings += each.firings;
      most = std::max(most, firings);
      all += firings;
    }
    return static_cast<double>(most) / static_cast<double>(all);
  }

private:
  [[nodiscard]] std::uint64_t messages() const {
    std::uint64_t sent = 0;
    for (const auto& worker : workers_)
      sent += worker->counts().messages;
    return sent;
  }

  void sweep(probe_findings& found) {
    for (const batch& arrived : std::exchange(under_way_, {}))
      workers_[index_of(arrived.to)]->receive(arrived);
    std::uint64_t most = 0;
    bool all_wait = true;
    for (std::size_t each = 0; each < workers_.size(); ++each) {
      const bool waits = workers_[each]->advance(events_per_sweep) == worker_state::waiting;
      const std::uint64_t processed = workers_[each]->counts().processed;
      const std::uint64_t done = processed - std::exchange(processed_[each], processed);
      found.firings += done;
      const worker_reading now = workers_[each]->reading(one_node_);
      const double time = now.gvt + now.lead;
      if (std::abs(time - std::exchange(times_[each], time)) <= time * 1e-15 && done >= least_tied_firings)
        found.tied_firings += done;
      most = std::max(most, done);
      all_wait &= waits || done == 0;
    }
    found.serial_firings += most;
    found.waits += all_wait ? 1 : 0;
    if (is_repeating_ || std::ranges::all_of(workers_, &worker_engine::wants_gvt))
      pass_wave();
    for (const auto& worker : workers_)
      worker->take_batches(under_way_);
  }

  void pass_wave() {
    gvt_report all;
    for (const auto& worker : workers_)
      all.merge(worker->report(round_));
    is_repeating_ = all.in_flight != 0;
    if (is_repeating_)
      return;
    ++round_;
    committed_news committed;
    for (const auto& worker : workers_)
      worker->commit(all.least, committed);
    // A run that fails so soon is over as well.
    gvt_ = all.first_fault || census_.count(committed.census) ? never : all.least.clock;
  }

  std::vector<std::unique_ptr<worker_engine>> workers_;
  token_census census_;
  std::vector<std::uint64_t> processed_;
  /// By worker: its clock after the last sweep, and its node.
  std::vector<double> times_;
  std::vector<std::uint32_t> one_node_;
  std::vector<batch> under_way_;
  std::uint32_t round_ = 1;
  bool is_repeating_ = false;
  ticks gvt_ = 0;
};

} // namespace

probe_findings probe(const std::shared_ptr<const compiled_net>& code, run_settings settings,
                     std::span<const worker_id> owners, std::uint32_t workers, std::uint64_t firings) {
  settings.order = protocol::conservative;
  settings.trace = trace_level::none;
  settings.statistics = {.most_batches = 0};
  probe_run trial{code, settings, owners, workers};
  trial.run(firings / 4, most_waits / 4);
  probe_findings found = trial.run(firings - firings / 4, most_waits - most_waits / 4);
  found.busiest_unit_share = trial.busiest_unit_share(owners);
  return found;
}

} // namespace tokenwarp
