#include "cli/commands/engine_flags.hpp"

#include "cli/settings/choices.hpp"
#include "cli/settings/values.hpp"

#include <algorithm>
#include <stdexcept>

namespace tokenwarp::cli {
namespace {

bool to_switch(const std::string& text) {
  return position_among(text, {"on", "off"}) == 0;
}

cancellation to_cancellation(const std::string& text) {
  return position_among(text, {"aggressive", "lazy"}) == 0 ? cancellation::aggressive : cancellation::lazy;
}

std::optional<engine_kind> to_engine(const std::string& text) {
  if (const auto* name = std::ranges::find(engine_names, text); name != engine_names.end())
    return static_cast<engine_kind>(name - engine_names.begin());
  if (text != "auto")
    throw std::invalid_argument("auto, sequential, timewarp, conservative, window or maxplus");
  return std::nullopt;
}

} // namespace

void add_engine_flags(command& to, engine_request& request) {
  to.add_value("--engine", "auto|sequential|timewarp|conservative|window|maxplus",
               "What runs it; no result depends on that (default: auto)",
               [&](const std::string& text) { request.engine = to_engine(text); });
  to.add_value("--workers", "W", "Threads per node (default: up to all cores)",
               [&](const std::string& text) { request.workers = to_whole(text, 1U, most_workers); });
  to.add_value("--nodes", "N", "Split the run over N processes on this machine",
               [&](const std::string& text) {
                 request.nodes = to_whole(text, 1U, most_nodes);
                 request.program = std::filesystem::read_symlink("/proc/self/exe");
               });
  to.add_value("--balance", "on|off", "Time Warp: move units to even out the load (default: on)",
               [&](const std::string& text) { request.balances = to_switch(text); });
  to.add_value("--cancellation", "aggressive|lazy",
               "Time Warp: when to take back messages (default: aggressive)",
               [&](const std::string& text) { request.cancels = to_cancellation(text); });
  to.add_value("--throttle", "on|off", "Time Warp: hesitate past a forecast arrival (default: off)",
               [&](const std::string& text) { request.throttles = to_switch(text); });
}

} // namespace tokenwarp::cli
