#include "actors/node.hpp"
#include "actors/observer_feed.hpp"
#include "actors/parallel_run.hpp"
#include "actors/peer_links.hpp"
#include "model/base/errors.hpp"
#include "runtime/transport/wire.hpp"

#include <unistd.h>

#include <future>

namespace tokenwarp {
namespace {

using namespace std::chrono_literals;

/// More of the trace is sent only while the coordinator is less behind than this.
constexpr std::size_t trace_backlog_bytes = std::size_t{1} << 22;

/// For the coordinator's first word. After that it may be silent for as long as its trace sink blocks, and
/// if it dies, the kernel ends this process.
constexpr auto patience_for_job = 30s;

struct loaded_net {
  explicit loaded_net(const job_order& job)
      : model(load_model(job.file, job.options)), units(find_units(model)),
        code(compile_units(model, units, job.settings.cuts)) {
    if (units.count != job.owners.size())
      throw run_error("node " + std::to_string(job.node) +
                      " found other units in the net than its coordinator");
  }

  net model;
  unit_map units;
  std::shared_ptr<const compiled_net> code;
};

/// The main thread of a node process. It keeps the link to the coordinator, and never computes for long, so
/// that its heartbeats go on whatever the workers do.
class local_node {
public:
  explicit local_node(const endpoint& coordinator) : coordinator_(coordinator.id) {
    control_.connect(coordinator);
    tell(node_hello{getpid(), peers_.listen()});
  }

  /// Returns when the coordinator says so.
  void serve() {
    while (!job_ && !told_to_quit_) {
      if (control_.silence(coordinator_) > patience_for_job)
        throw run_error("the coordinator does not answer");
      converse(progress_period);
    }
    try {
      if (job_)
        run_job();
    } catch (const model_error& error) {
      tell(node_failed{error.what(), true});
    } catch (const std::exception& error) {
      tell(node_failed{error.what(), false});
    }
    while (!told_to_quit_)
      converse(progress_period);
  }

private:
  void tell(const message& news) { control_.send(coordinator_, news); }

  void converse(std::chrono::milliseconds timeout) {
    control_.wait(timeout);
    take_orders();
  }

  void take_orders() {
    while (std::optional<switchboard::delivery> next = control_.receive()) {
      if (auto* job = std::get_if<job_order>(&next->content); job != nullptr && !job_)
        job_ = std::move(*job);
      told_to_start_ = told_to_start_ || std::holds_alternative<start_order>(next->content);
      told_to_quit_ = told_to_quit_ || std::holds_alternative<quit_order>(next->content);
    }
    control_.flush();
  }

  void run_job() {
    peer_links links{peers_, job_->nodes, job_->node};
    auto loading = std::async(std::launch::async, [this] { return std::make_unique<loaded_net>(*job_); });
    while (loading.wait_for(progress_period) != std::future_status::ready)
      take_orders();
    const std::unique_ptr<loaded_net> loaded = loading.get();

    node_setup setup;
    setup.code = loaded->code;
    setup.settings = job_->settings;
    setup.owners = std::move(job_->owners);
    setup.node = job_->node;
    setup.workers_of_node.assign(job_->nodes.size(), job_->workers_per_node);
    setup.links = job_->nodes.size() > 1 ? &links : nullptr;
    node self{std::move(setup), doorbell::sleeper::in_poll};

    // The workers stay until the end: the last token may still be on its way out.
    for (bool said_ready = false; !told_to_quit_; take_orders()) {
      self.handle_mail();
      if (self.ready() && !std::exchange(said_ready, true))
        tell(node_ready{});
      if (std::exchange(told_to_start_, false))
        self.start();
      report_on(self);
      self.bell().sleep_in([this](int descriptor) { control_.wait(progress_period, descriptor); });
    }
  }

  void report_on(node& self) {
    const auto now = std::chrono::steady_clock::now();
    if (job_->node == 0 && now >= next_note_) {
      next_note_ = now + progress_period;
      tell(progress_note{self.committed_clock()});
    }
    while (control_.backlog_bytes(coordinator_) < trace_backlog_bytes) {
      std::vector<trace_entry> stretch = self.take_trace();
      if (stretch.empty())
        break;
      tell(trace_part{std::move(stretch)});
    }
    if (std::optional<run_outcome> outcome = self.take_outcome()) {
      for (tally_part& part : split_tally(std::move(outcome->totals)))
        tell(std::move(part));
      tell(node_done{outcome->counts, outcome->simulate_seconds});
    }
  }

  network network_;
  switchboard control_{network_};
  /// Goes to the first worker.
  switchboard peers_{network_};
  incarnation coordinator_;
  std::optional<job_order> job_;
  bool told_to_start_ = false;
  bool told_to_quit_ = false;
  std::chrono::steady_clock::time_point next_note_;
};

} // namespace

int serve_local_node(const std::string& address) {
  const std::optional<endpoint> coordinator = parse_endpoint(address);
  if (!coordinator || !coordinator->address.starts_with("127.0.0.1:"))
    throw model_error("`" + address +
                      "` is not the address of a local run; `run --nodes N` starts its own nodes");
  local_node{*coordinator}.serve();
  return 0;
}

} // namespace tokenwarp
