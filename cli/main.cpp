#include "actors/parallel_run.hpp"
#include "cli/arguments.hpp"
#include "cli/commands/check.hpp"
#include "cli/reports/messages.hpp"
#include "cli/system/output.hpp"

#include <csignal>

namespace tokenwarp::cli {
namespace {

enum exit_code : std::uint8_t { done = 0, failed = 1, refused = 2 };

int carry_out(const run_request& request) {
  run(request);
  return done;
}

int carry_out(const check_request& request) {
  check(request.source);
  return done;
}

int carry_out(const daemon_request& request) {
  // Whoever reads a daemon's log must find its last words there, in the same format.
  try {
    serve(request);
    return done;
  } catch (const model_error& error) {
    log_error(error.what());
    return refused;
  } catch (const std::exception& error) {
    log_error(error.what());
    return failed;
  }
}

int carry_out(const status_request& request) {
  show_status(request);
  return done;
}

int carry_out(const result_request& request) {
  show_result(request);
  return done;
}

int carry_out(const cancel_request& request) {
  cancel_job(request);
  return done;
}

int carry_out(const keygen_request& request) {
  keygen(request);
  return done;
}

int carry_out(const local_node_request& request) {
  return serve_local_node(request.address);
}

int carry_out(const text_request& request) {
  output out;
  (out << request.text).finish();
  return done;
}

} // namespace
} // namespace tokenwarp::cli

int main(int argc, char** argv) {
  using namespace tokenwarp;
  using namespace tokenwarp::cli;
  // A closed pipe or a limit on file sizes is then an error like any other, after which nodes are ended.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    return std::visit([](const auto& request) { return carry_out(request); }, parse_arguments(argc, argv));
  } catch (const pipe_closed&) {
    return done;
  } catch (const model_error& error) {
    tell(error.what());
    return refused;
  } catch (const std::bad_alloc&) {
    write_to_stderr("out of memory: the net is too large, or a place grows without bound\n");
    return failed;
  } catch (const std::exception& error) {
    tell(error.what());
    return failed;
  }
}
