#include "tests/fuzz/targets/sample_job.hpp"

#include "runtime/engines/sequential.hpp"
#include "runtime/study/study_ledger.hpp"

namespace tokenwarp::fuzz {
namespace {

/// It has no terms, and no timer that owns tokens: restoring a unit trusts what those refer to.
constexpr auto sample_text = R"(
  param load = 2
  place queue
  place hat: int = [1, 2, 3] order random
  place drawn: int
  transition arrive { after exponential(rate = load); put queue }
  transition serve { take queue; after uniform(1, 2); servers 8 }
  transition draw { take hat: x; hold 1; servers 2; put drawn: x }
  transition return { take drawn: x; put hat: x }
  measure length = mean(#queue)
  measure crowded = mean(#queue * #hat)
  measure number = observe(return, x)
  measure full = ever(#queue > 4)
)";

job_spec single_run() {
  job_spec spec{
      {"sample.tw", sample_text, companion_files({companion_files::entry{"unused.csv", "1"}})}, {}, {}};
  spec.options.settings.push_back({"load", "3"});
  spec.settings.horizon = time_scale{}.to_ticks(5000);
  spec.settings.statistics.most_batches = 16;
  spec.settings.statistics.warmup = time_scale{}.to_ticks(10);
  spec.settings.statistics.series_step = time_scale{}.to_ticks(1000);
  return spec;
}

job_spec sweep_of(job_spec spec) {
  spec.options.settings.clear();
  spec.settings.statistics = {.finds_warmup = true, .precision = 0.5, .replications = 2, .most_batches = 16};
  spec.study = {{"load"}, {{{"3"}, {}, time_scale{}.to_ticks(20)}}};
  return spec;
}

} // namespace

sample_job::sample_job()
    : single(single_run()), sweep(sweep_of(single)), loaded(single.file, single.options, short_cuts::tuned) {
  run_observers observers;
  observers.wants_checkpoint = [] { return true; };
  observers.checkpoint = [&](const snapshot& state) { midway = state; };
  outcome = run_sequential(*loaded.code, single.settings, observers);
  outcome.simulate_seconds = 1;

  study_ledger ledger{sweep.study, sweep.settings.statistics};
  const engine_call sequential;
  const std::function<bool()> always = [] { return true; };
  while (const std::optional<study_task> task = ledger.next_task()) {
    answers.push_back(
        perform(*task, {loaded, sweep.study.settings_at(0, sweep.settings), true, sequential, always}));
    ledger.accept(answers.back());
    if (early_ledger.empty())
      early_ledger = ledger.save();
  }
  final_ledger = ledger.save();
}

const sample_job& sample_job::get() {
  static const sample_job only;
  return only;
}

} // namespace tokenwarp::fuzz
