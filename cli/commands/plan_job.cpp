#include "cli/commands/plan_job.hpp"

#include "cli/reports/messages.hpp"

namespace tokenwarp::cli {
namespace {

planned_job plan_one(const run_request& request, opened_model opened) {
  run_settings settings = request.settings;
  // Whoever fetches a detached job's result may want all of it.
  settings.statistics.is_brief = request.brief && !request.detaches && request.grid.varied.empty();
  settings.statistics.is_watched = !request.metrics.empty() || !request.cluster.cluster.empty();
  job_plan plan = plan_run(opened, request.source.options, request.times, settings);
  return {std::move(plan), std::move(opened)};
}

planned_job plan_sweep(const run_request& request) {
  study_spec study = make_grid(request.grid, request.source.options.settings);
  const model_file file = read_model_file(request.source.path, request.source.options.limits);
  std::optional<planned_job> job;
  time_request times = request.times;
  for (std::size_t index = 0; index < study.points.size(); ++index) {
    try {
      net model = load_model(file, study.options_at(index, request.source.options));
      unit_map units = find_units(model);
      run_settings settings = request.settings;
      if (job) {
        settle_stop(times, model, units, settings);
      } else {
        job = plan_one(request, {file, std::move(model), std::move(units)});
        settings = job->spec.settings;
        // Points are compared over the same time, unless each has an end of its own.
        if (!settings.statistics.is_open_ended && !job->opened.model.runs_to_end)
          times.until = times.until.value_or(job->opened.model.scale.to_time(settings.horizon));
      }
      copy_clocks(settings, study.points[index]);
    } catch (const model_error& error) {
      study.points[index].failure = error.what();
    }
  }
  if (!job)
    throw model_error(study.points.front().failure);
  tell_some("note", job->opened.model.notes);
  job->spec.study = std::move(study);
  return std::move(*job);
}

planned_job plan_single(const run_request& request) {
  planned_job job = plan_one(request, open_model(request.source));
  if (!job.spec.is_study() && !request.checkpoints.folder.empty())
    allow_earlier_end(job.opened.model, job.spec.settings.statistics);
  return job;
}

} // namespace

planned_job plan_job(const run_request& request) {
  planned_job job = request.grid.varied.empty() ? plan_single(request) : plan_sweep(request);
  tell_some("warning", job.opened.model.warnings);
  return job;
}

} // namespace tokenwarp::cli
