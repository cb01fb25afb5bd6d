#include "driver/job/start_engine.hpp"

#include "actors/run_study.hpp"
#include "actors/thread_team.hpp"
#include "driver/job/cores.hpp"
#include "runtime/engines/maxplus/maxplus.hpp"
#include "runtime/engines/sequential.hpp"

namespace tokenwarp {
namespace {

/// A run with nothing left open.
struct run_plan {
  const model_file& file;
  const load_options& options;
  const net& model;
  const unit_map& units;
  const run_settings& settings;
  const snapshot* saved = nullptr;
};

node_plan processes_for(const job_engine& engine) {
  return {engine.program, engine.choice.nodes.value(), engine.choice.workers};
}

run_outcome start_engine(const job_engine& engine, const run_plan& plan, const run_observers& observers) {
  const engine_choice& choice = engine.choice;
  const auto& [file, options, model, units, settings, saved] = plan;
  if (choice.engine == engine_kind::sequential)
    return run_sequential(model, units, settings, observers, saved);
  if (choice.engine == engine_kind::maxplus) {
    thread_team workers{choice.workers};
    return run_maxplus(model, units, settings, workers, observers);
  }
  run_settings shared = settings;
  shared.order = protocol_of(choice.engine);
  if (choice.nodes)
    return run_on_nodes(file, options, model, units, shared, processes_for(engine), observers, saved);
  if (choice.placed)
    return run_on_threads(*choice.placed, shared, observers, saved);
  return run_on_threads(model, units, shared, choice.workers, observers, saved);
}

} // namespace

job_engine choose_job_engine(const engine_request& request, const opened_model& opened, const job_spec& spec,
                             bool takes_checkpoints) {
  const std::uint32_t cores = usable_cores();
  if (!spec.is_study())
    return {choose_engine(request, opened.model, opened.units, spec.settings, cores, takes_checkpoints),
            request.program};
  // The other points may be other nets than the one that is probed, so none may depend on its kind or
  // placement.
  const auto for_each_run = [&] {
    engine_choice choice = choose_engine(request, opened.model, opened.units, spec.settings, cores, true);
    choice.placed = nullptr;
    return choice;
  };
  if (request.engine.value_or(engine_kind::sequential) != engine_kind::sequential ||
      !request.optimistic_flag().empty())
    return {for_each_run(), request.program};
  // Only a few runs of a large net would leave most cores idle.
  const std::uint64_t runs = spec.study.points.size() * spec.settings.statistics.replications;
  if (!request.engine && !request.nodes && !request.workers && 2 * runs <= cores)
    if (engine_choice shared = for_each_run(); 2 * runs <= shared.workers)
      return {std::move(shared), request.program};
  return {{engine_kind::sequential, request.workers.value_or(std::max(1U, cores / request.nodes.value_or(1))),
           request.nodes, request.engine ? "" : "whole runs go side by side"},
          request.program,
          true};
}

run_outcome start_job(const job_engine& engine, const opened_model& opened, const job_spec& spec,
                      const run_observers& observers, const snapshot* saved) {
  if (!spec.is_study())
    return start_engine(engine, {spec.file, spec.options, opened.model, opened.units, spec.settings, saved},
                        observers);
  if (engine.runs_side_by_side)
    return engine.choice.nodes ? run_study_on_nodes(spec, processes_for(engine), observers, saved)
                               : run_study(spec, engine.choice.workers, observers, saved);
  return run_study(
      spec, 1, observers, saved,
      [&](const point_net& point, const run_settings& settings, const run_observers& its_observers) {
        return start_engine(engine, {spec.file, point.options, point.model, point.units, settings},
                            its_observers);
      });
}

execution_report report_execution(const job_engine& engine, const unit_map& units, const run_outcome& outcome,
                                  double seconds) {
  return {.engine = name_of(engine.choice.engine),
          .units = units.active_count,
          .workers = engine.choice.workers,
          .nodes = engine.choice.nodes.value_or(1),
          .load_seconds = seconds - outcome.simulate_seconds,
          .simulate_seconds = outcome.simulate_seconds,
          .counts = outcome.counts,
          .reason = engine.choice.reason};
}

} // namespace tokenwarp
