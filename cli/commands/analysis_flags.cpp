#include "cli/commands/analysis_flags.hpp"

#include "cli/commands/common_flags.hpp"
#include "cli/settings/values.hpp"
#include "cli/system/memory.hpp"
#include "driver/job/cores.hpp"

#include <algorithm>

namespace tokenwarp::cli {

void add_analysis_flags(command& to, analysis_request& request) {
  add_model_flags(to, request.source);
  to.add_value("--max-states", "N", "Stop beyond so many states (default: 2e7)",
               [&](const std::string& text) {
                 request.max_states = to_whole_between(text, 1, analysis::largest_max_states);
               });
  to.add_value(
      "--max-memory", "MB", "Stop beyond so much memory (default: 4096, or half of all)",
      [&](const std::string& text) { request.max_bytes = to_whole_between(text, 1, 1U << 30) << 20; });
  to.add_value("--workers", "W", "Threads (default: all cores)",
               [&](const std::string& text) { request.workers = to_whole(text, 1U, most_workers); });
  to.add_toggle("--brief", "Leave out the places and transitions", request.brief);
}

std::uint32_t workers_of(const analysis_request& request) {
  return request.workers ? *request.workers : usable_cores();
}

analysis_session::analysis_session(const analysis_request& request)
    : workers_(workers_of(request)),
      job_{workers_, request.max_states,
           request.max_bytes.value_or(std::min(analysis::default_max_bytes, usable_memory_bytes() / 2)),
           [this](const analysis::progress& now) { progress_.show(now.counts, now.done, now.total); }} {}

} // namespace tokenwarp::cli
