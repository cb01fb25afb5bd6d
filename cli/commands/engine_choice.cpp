#include "cli/commands/engine_choice.hpp"

#include "model/base/errors.hpp"

#include <algorithm>

namespace tokenwarp::cli {
namespace {

/// With fewer, a worker spends more on its borders than another core gains.
constexpr std::uint32_t least_units_per_worker = 4000;

} // namespace

std::string_view name_of(engine_kind engine) {
  return engine == engine_kind::sequential ? "sequential" : "timewarp";
}

engine_choice choose_engine(const engine_request& request, std::uint32_t units, std::uint32_t cores) {
  if (request.engine == engine_kind::sequential) {
    if (request.nodes)
      throw model_error("--nodes: the sequential engine runs in one process; use `--engine timewarp`");
    if (request.workers > 1U)
      throw model_error("--workers: the sequential engine runs on one thread; use `--engine timewarp`");
    return {};
  }
  if (request.engine == engine_kind::timewarp || request.nodes) {
    const std::uint32_t share = std::max(1U, std::min(cores, units) / request.nodes.value_or(1));
    return {engine_kind::timewarp, request.workers.value_or(share), request.nodes};
  }
  const std::uint32_t workers = request.workers.value_or(std::min(cores, units / least_units_per_worker));
  return workers > 1 ? engine_choice{engine_kind::timewarp, workers, std::nullopt} : engine_choice{};
}

} // namespace tokenwarp::cli
