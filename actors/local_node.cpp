#include "actors/epoch_runner.hpp"
#include "actors/parallel_run.hpp"
#include "model/base/errors.hpp"

#include <unistd.h>

namespace tokenwarp {
namespace {

/// For the coordinator's first word. After that it may be silent for as long as its trace sink blocks, and
/// if it dies, the kernel ends this process.
constexpr std::chrono::seconds patience_for_job{30};

} // namespace

int serve_local_node(const std::string& address) {
  const std::optional<endpoint> coordinator = parse_endpoint(address);
  if (!coordinator || !coordinator->address.starts_with("127.0.0.1:"))
    throw model_error("`" + address +
                      "` is not the address of a local run; `run --nodes N` starts its own nodes");
  network sockets;
  switchboard control{sockets};
  control.connect(*coordinator);
  control.send(coordinator->id, node_hello{getpid(), {}, 1});

  epoch_runner runner{control};
  for (bool has_job = false;; runner.work()) {
    while (std::optional<switchboard::delivery> next = control.receive()) {
      if (std::holds_alternative<quit_order>(next->content))
        return 0;
      has_job = true;
      runner.obey(next->from, std::move(next->content));
    }
    if (!has_job && control.silence(coordinator->id) > patience_for_job)
      throw run_error("the coordinator does not answer");
  }
}

} // namespace tokenwarp
