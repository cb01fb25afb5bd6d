#include "runtime/engines/sequential.hpp"

#include "model/base/errors.hpp"
#include "runtime/clock/stopwatch.hpp"
#include "runtime/engines/reading_feed.hpp"
#include "runtime/kernel/kernel_inline.hpp"
#include "runtime/kernel/token_census.hpp"
#include "runtime/statistics/sampler.hpp"

namespace tokenwarp {
namespace {

/// Every event is final, so messages are applied at once and nothing is saved.
class sequential_engine {
public:
  static constexpr bool is_undoable = false;

  sequential_engine(const compiled_net& code, const run_settings& settings, const run_observers& observers,
                    const snapshot* saved)
      : kernel_(code, settings), code_(code), census_(code, settings.max_tokens),
        samples_(*code.model, settings, saved), observers_(observers) {
    if (saved != nullptr) {
      outcome_.totals.observed = saved->observed;
      kernel_.start_from(*saved);
    }
    outcome_.totals.observed.resize(code.model->observer_count);
    for (std::uint32_t unit = 0; unit < code.units->count; ++unit)
      kernel_.adopt(unit_id{unit});
  }

  run_outcome run() {
    const stopwatch simulating;
    reading_feed readings{observers_, code_.units->active_count};
    let_out({});
    for (ticks point = samples_.next_point(); point != never; point = samples_.next_point()) {
      reach(point, readings);
      sample(point);
    }
    reach(samples_.horizon(), readings);
    outcome_.simulate_seconds = simulating.seconds();
    report_all(samples_.horizon());
    samples_.finish(outcome_.totals);
    return std::move(outcome_);
  }

  [[gnu::always_inline]] void deliver(link to, payload message) {
    kernel_.receive<false>(kernel_.unit_at(to.unit), to.port, message);
  }

  void publish(link to, payload message) { kernel_.receive_at_hub(to, message); }
  void wake(word* unit) { kernel_.wake(unit); }
  void return_to(word* /*unit*/) {}
  void begin_edge(word* /*unit*/) {}

private:
  void reach(ticks clock, reading_feed& readings) {
    while (run_until(clock)) {
      if (observers_.wants_checkpoint && !owes_checkpoint_)
        owes_checkpoint_ = observers_.wants_checkpoint();
      if (owes_checkpoint_ && !run_until(kernel_.clock()))
        checkpoint();
      readings.show_if_due(outcome_.counts.processed, code_.model->scale.to_time(kernel_.clock()));
      if (observers_.sampled && std::exchange(has_new_sample_, false))
        observers_.sampled(samples_.live());
      if (observers_.progress && !observers_.progress(kernel_.clock()))
        throw run_cancelled();
      kernel_.drop_stale_hints();
      if (kernel_.has_many_terms())
        kernel_.drop_unused_terms({});
    }
  }

  void report_all(ticks clock) {
    for (std::uint32_t unit = 0; unit < code_.units->count; ++unit)
      kernel_.report(unit_id{unit}, clock, outcome_.totals);
  }

  /// Borrows the outcome's tally, which has the observations and keeps the room of its lists.
  void sample(ticks point) {
    if (samples_.plan().covers_all()) {
      report_all(point);
    } else {
      if (!measured_)
        measured_ = measured_units(*code_.model, *code_.units);
      for (const unit_id unit : *measured_)
        kernel_.report(unit, point, outcome_.totals);
    }
    samples_.take(outcome_.totals);
    outcome_.totals.clear_units();
    has_new_sample_ = true;
  }

  void checkpoint() {
    snapshot saved{kernel_.clock(), {}, {}, outcome_.totals.observed, samples_.save()};
    for (std::uint32_t unit = 0; unit < code_.units->count; ++unit)
      kernel_.save(unit_id{unit}, saved);
    owes_checkpoint_ = false;
    observers_.checkpoint(saved);
  }

  /// Runs a stretch of events, and returns whether there may be more up to `last_clock`.
  [[gnu::noinline]] bool run_until(ticks last_clock) {
    for (std::uint32_t left = std::exchange(events_left_, events_per_stretch); left > 0; --left) {
      due_turn due;
      if (!kernel_.ready().empty()) {
        due = kernel_.take_turn();
      } else if (kernel_.timers().top().due <= last_clock) {
        due = kernel_.open_instant(*this);
      } else {
        events_left_ = left;
        return false;
      }
      if (due.is != due_turn::kind::none) {
        kernel_.fire(*this, due);
        ++outcome_.counts.processed;
      }
      if (kernel_.outside().any) [[unlikely]]
        let_out(due.at);
    }
    return true;
  }

  [[gnu::noinline]] void let_out(turn latest) {
    news& out = kernel_.outside();
    for (const observed_value& seen : out.observations)
      outcome_.totals.observed[seen.observer].add(seen.value);
    for (trace_entry& entry : out.firings) {
      key_.extend(kernel_.clock(), latest);
      entry.key = key_;
      if (observers_.trace)
        observers_.trace(entry);
    }
    if (!out.census.empty()) {
      for (census_entry& entry : out.census)
        entry.key.clock = kernel_.clock();
      if (std::optional<fault> excess = census_.count(out.census); excess && out.faults.empty())
        throw run_error(excess->message);
    }
    if (!out.faults.empty())
      throw run_error(std::ranges::min(out.faults).message);
    out.clear();
  }

  kernel kernel_;
  const compiled_net& code_;
  token_census census_;
  sampler samples_;
  std::optional<std::vector<unit_id>> measured_;
  bool has_new_sample_ = false;
  /// Of the stretch. It goes on past a sample, or close samples would keep the outside world waiting.
  std::uint32_t events_left_ = events_per_stretch;
  const run_observers& observers_;
  /// Kept only for the trace.
  event_key key_;
  bool owes_checkpoint_ = false;
  run_outcome outcome_;
};

} // namespace

run_outcome run_sequential(const net& model, const unit_map& units, const run_settings& settings,
                           const run_observers& observers, const snapshot* saved) {
  return run_sequential(*compile_units(model, units, settings.cuts), settings, observers, saved);
}

run_outcome run_sequential(const compiled_net& code, const run_settings& settings,
                           const run_observers& observers, const snapshot* saved) {
  return sequential_engine{code, settings, observers, saved}.run();
}

} // namespace tokenwarp
