#include "driver/job/job_plan.hpp"

#include "runtime/statistics/conclude.hpp"
#include "runtime/study/study_results.hpp"

namespace tokenwarp {

job_plan plan_run(const opened_model& opened, const load_options& options, const time_request& times,
                  const run_settings& settings, const std::function<bool()>& is_wanted) {
  job_plan plan{{opened.file, options, settings}, {}};
  plan.note = settle_stop(times, opened.model, opened.units, plan.spec.settings, is_wanted);
  if (settings.statistics.replications > 1)
    copy_clocks(plan.spec.settings, plan.spec.study.points.emplace_back());
  return plan;
}

void copy_clocks(const run_settings& from, study_spec::point& to) {
  to.horizon = from.horizon;
  to.warmup = from.statistics.warmup;
  to.first_decision = from.statistics.first_decision;
  to.is_open_ended = from.statistics.is_open_ended;
}

run_result conclude_run(const job_spec& spec, const net& model, const tally& totals) {
  if (!spec.is_study())
    return conclude(model, spec.settings, totals);
  const std::vector<point_account> accounts = study_ledger::read(totals.record);
  if (!accounts.at(0).failure.empty())
    throw run_error(accounts.front().failure);
  return conclude_point(model, spec.settings, accounts.front());
}

} // namespace tokenwarp
