#include "cli/commands/show_outcome.hpp"

#include "cli/commands/run_exports.hpp"
#include "cli/reports/messages.hpp"
#include "cli/reports/sweep_report.hpp"
#include "driver/job/job_plan.hpp"
#include "driver/report/statistics_warnings.hpp"
#include "runtime/study/study_results.hpp"

#include <fmt/core.h>

namespace tokenwarp::cli {
namespace {

exit_code show_sweep(const finished_job& job, report_form form, bool brief, run_exports* exports) {
  const auto& [file, options, settings, study] = job.spec;
  const std::vector<point_account> accounts = study_ledger::read(job.totals.record);
  std::vector<std::string> notes;
  const sweep_result sweep = conclude_sweep(
      file, options, settings, study, accounts,
      [&](std::size_t point, const net& model, const run_result& result) {
        for (const std::string& note : statistics_warnings(model, result))
          notes.push_back(fmt::format(
              "at {}: {}", point_name(job.spec.study.parameters, job.spec.study.points[point].values), note));
      });
  const auto write_point = [&](json_writer& json, std::size_t point) {
    const net model = load_model(job.spec.file, job.spec.study.options_at(point, job.spec.options));
    write_result_fields(
        json, model,
        conclude_point(model, job.spec.study.settings_at(point, job.spec.settings), accounts[point]), brief);
  };
  if (exports)
    exports->finish(sweep, job.execution);
  print_sweep({sweep, settings.seed, job.execution, write_point}, form);

  tell_some("warning", notes);
  notes.clear();
  for (const sweep_result::point& point : sweep.points)
    if (!point.failure.empty())
      notes.push_back(fmt::format("at {}: {}", point_name(sweep.parameters, point.settings), point.failure));
  tell_some("failed", notes);
  return notes.empty() ? exit_done : exit_failed;
}

} // namespace

exit_code show_outcome(const finished_job& job, report_form form, bool brief, run_exports* exports) {
  if (job.spec.study.is_sweep())
    return show_sweep(job, form, brief, exports);
  const run_result result = conclude_run(job.spec, job.model, job.totals);
  if (exports)
    exports->finish(result, job.execution);
  print_run({job.model, result, job.spec.settings.seed, job.execution, brief}, form);
  tell_some("warning", statistics_warnings(job.model, result));
  if (!result.ignored.empty())
    tell(ignored_note(result));
  return exit_done;
}

net load_job_model(const job_spec& spec) {
  const auto& points = spec.study.points;
  const auto sound =
      std::ranges::find_if(points, [](const study_spec::point& each) { return each.failure.empty(); });
  return load_model(spec.file, sound == points.end()
                                   ? spec.options
                                   : spec.study.options_at(sound - points.begin(), spec.options));
}

} // namespace tokenwarp::cli
