#include "actors/run_study.hpp"

#include "actors/observer_feed.hpp"
#include "actors/task_pool.hpp"
#include "runtime/clock/stopwatch.hpp"
#include "runtime/cluster/task_dealer.hpp"

namespace tokenwarp {

run_outcome run_study(const job_spec& spec, std::uint32_t workers, const run_observers& observers,
                      const snapshot* saved, const engine_call& engine) {
  task_dealer dealer{spec, {workers}, saved};
  const stopwatch simulating;
  task_pool pool{spec, workers, doorbell::sleeper::on_futex, engine};
  observer_feed feed{observers};
  for (;;) {
    for (task_answer& answer : pool.take_answers())
      dealer.accept(0, std::move(answer));
    if (dealer.is_done())
      return dealer.outcome(simulating.seconds());
    for (const auto& [node, task] : dealer.deal())
      pool.give(task);
    if (observers.wants_checkpoint && observers.wants_checkpoint())
      observers.checkpoint(dealer.save());
    if (observers.readings && feed.readings_are_due())
      observers.readings(0, pool.reading());
    feed.set_committed_clock(dealer.clock());
    feed.report_progress_if_due();
    pool.bell().sleep(progress_period);
  }
}

} // namespace tokenwarp
