#include "cli/commands/commands.hpp"
#include "cli/system/output.hpp"
#include "driver/report/text.hpp"
#include "model/base/errors.hpp"
#include "runtime/metrics/metrics_server.hpp"
#include "runtime/transport/endpoint.hpp"

#include <fmt/core.h>

namespace tokenwarp::cli {
namespace {

struct probe_request {
  std::string address;
  bool asks_if_ready = false;
};

void probe_server(const probe_request& request) {
  if (!parse_address(request.address))
    throw model_error(fmt::format("expected HOST:PORT, not `{}`", request.address));
  const http_answer answer =
      ask_metrics_server(request.address, request.asks_if_ready ? "/readyz" : "/healthz");
  const std::string word =
      printable(answer.body.substr(0, std::min<std::size_t>(answer.body.find('\n'), 80)));
  if (answer.status != 200)
    throw run_error(fmt::format("{} answers {}: {}", request.address, answer.status, word));
  output out;
  (out << word << "\n").finish();
}

} // namespace

command probe_command() {
  command made{"probe", "Ask a process that serves metrics whether it is healthy"};
  auto& request = made.carries_out<probe_request>(probe_server);
  made.add_argument("ADDRESS", "The HOST:PORT of its --metrics", request.address);
  made.add_toggle("--ready", "Ask whether it is ready instead", request.asks_if_ready);
  return made;
}

} // namespace tokenwarp::cli
