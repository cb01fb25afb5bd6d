#include "driver/job/engine_choice.hpp"

#include "model/base/errors.hpp"
#include "runtime/engines/maxplus/maxplus.hpp"

#include <fmt/core.h>

namespace tokenwarp {

std::string_view engine_request::optimistic_flag() const {
  return cancels             ? "--cancellation"
         : throttles == true ? "--throttle on"
         : balances == true  ? "--balance on"
                             : "";
}

void engine_request::apply_to(run_settings& settings) const {
  settings.order = protocol_of(engine.value_or(engine_kind::timewarp));
  settings.balances = balances.value_or(settings.balances);
  settings.cancels = cancels.value_or(settings.cancels);
  settings.throttles = throttles.value_or(settings.throttles);
}

void check_engine_flags(const engine_request& request, bool takes_checkpoints, bool is_study) {
  if (!request.engine)
    return;
  const engine_kind engine = *request.engine;
  const auto refuse = [&](std::string_view flag, std::string_view why) {
    throw model_error(fmt::format("{}: the {} engine {}; leave it out, or use `--engine timewarp`", flag,
                                  name_of(engine), why));
  };
  const bool deals_out = is_study && engine == engine_kind::sequential;
  if (request.nodes && !is_distributed(engine) && !deals_out)
    refuse("--nodes", "runs in one process");
  if (request.workers > 1U && engine == engine_kind::sequential && !deals_out)
    refuse("--workers", "runs on one thread");
  if (takes_checkpoints && !is_study && engine == engine_kind::maxplus)
    refuse("--checkpoint", "takes none");
  if (const std::string_view flag = request.optimistic_flag();
      !flag.empty() && engine != engine_kind::timewarp)
    refuse(flag, flag == "--balance on" ? "moves no units" : "never rolls back");
}

engine_choice choose_engine(const engine_request& request, const net& model, const unit_map& units,
                            const run_settings& settings, std::uint32_t cores, bool excludes_maxplus) {
  const engine_means means{cores, request.workers, request.nodes, excludes_maxplus};
  if (request.engine == engine_kind::sequential)
    return {};
  if (request.engine == engine_kind::maxplus)
    if (const std::optional<std::string> obstacle = maxplus_obstacle(model, units))
      throw model_error(
          fmt::format("{}\n  --engine maxplus needs a timed marked graph; use `--engine auto`", *obstacle));
  if (request.engine)
    return {*request.engine, usual_workers(means, units), request.nodes};
  if (const std::string_view flag = request.optimistic_flag(); !flag.empty())
    return {engine_kind::timewarp, usual_workers(means, units), request.nodes,
            fmt::format("only this engine has {}", flag)};
  return advise_engine(model, units, settings, means);
}

} // namespace tokenwarp
