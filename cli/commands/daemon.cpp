#include "cli/commands/daemon.hpp"

#include "cli/system/interrupts.hpp"

namespace tokenwarp::cli {

void serve(daemon_request request) {
  start_log(request.format, request.least_logged);
  const interrupt_watch interrupts;
  request.coordinator.wants_stop = request.node.wants_leave = [&] { return interrupts.raised(); };
  if (request.kind == daemon_kind::coordinator)
    serve_coordinator(request.coordinator);
  else
    serve_node(request.node);
}

} // namespace tokenwarp::cli
