#include "actors/cluster.hpp"
#include "actors/daemon_monitor.hpp"
#include "actors/observer_feed.hpp"
#include "actors/optional_keys.hpp"
#include "actors/real_time.hpp"
#include "runtime/cluster/coordinator_machine.hpp"
#include "runtime/cluster/job_store.hpp"
#include "runtime/metrics/cluster_metrics.hpp"
#include "runtime/transport/switchboard.hpp"

#include <future>
#include <utility>

namespace tokenwarp {
namespace {

using namespace std::chrono_literals;

/// How long a coordinator that is told to stop waits for a last checkpoint.
constexpr auto patience_for_stop = 20s;

coordinator_limits limits_of(const coordinator_settings& settings) {
  coordinator_limits limits;
  limits.checkpoint_interval = settings.checkpoint_interval;
  limits.node_timeout = settings.node_timeout;
  limits.max_jobs = settings.max_jobs;
  limits.max_losses = settings.max_losses;
  return limits;
}

link_limits link_limits_of(const coordinator_settings& settings) {
  link_limits limits;
  limits.caller_bytes = settings.max_message_mb * message_bytes_per_mb;
  limits.stranger_bytes = std::max(limits.stranger_bytes, limits.caller_bytes);
  return limits;
}

/// Gives a `coordinator_machine` its sockets, its disk and its clock. Files are read and written on another
/// thread, so that a slow disk stops no heartbeat.
class coordinator_daemon {
public:
  explicit coordinator_daemon(const coordinator_settings& settings)
      : settings_(settings), network_(load_keys_if_any(settings.keys_folder, key_role::coordinator)),
        address_(board_.listen(settings.listen).address), store_(settings.state_folder),
        machine_(limits_of(settings), store_.load()) {
    log_info("listening on " + address_ + ", with the state in " + settings.state_folder);
    if (!settings.metrics.empty())
      monitor_.emplace(settings.metrics);
  }

  void serve() {
    while (!settings_.wants_stop || !settings_.wants_stop())
      turn();
    log_info("stopping");
    readiness_ = readiness::not_ready;
    machine_.stop();
    for (const cluster_time deadline = now() + patience_for_stop; !machine_.has_stopped(); turn()) {
      if (now() > deadline) {
        log_warning("no checkpoint came in time; the job will go on from the one before");
        break;
      }
    }
  }

private:
  void turn() {
    const bool is_drained = take_messages();
    drop_silent_peers();
    if (storing_.valid() && storing_.wait_for(0s) == std::future_status::ready)
      machine_.receive(storing_.get());
    carry_out(machine_.advance(now()));
    board_.flush();
    show_metrics_if_due();
    if (is_drained)
      board_.wait(storing_.valid() ? 2ms : progress_period);
  }

  void show_metrics_if_due() {
    if (!monitor_ || !readings_.is_due())
      return;
    monitor_->metrics.show(machine_.reading(now()));
    monitor_->beat(readiness_);
  }

  /// Returns whether that was all.
  bool take_messages() {
    for (const cluster_time until = now() + progress_period; now() < until;) {
      std::optional<switchboard::delivery> next = board_.receive();
      if (!next)
        return true;
      const bool is_hello = std::holds_alternative<node_hello>(next->content);
      if (is_hello && !board_.may_be_node(next->from)) {
        board_.send(next->from, job_failure{"this is a client's key; a node needs the nodes' key", true});
        continue;
      }
      // The state of one unit cannot be cut into parts, and no job should fail for its size.
      if (is_hello)
        board_.lift_limit(next->from);
      machine_.receive(next->from, std::move(next->content));
    }
    return false;
  }

  void drop_silent_peers() {
    for (const incarnation peer : board_.peers()) {
      if (board_.silence(peer) > settings_.node_timeout) {
        board_.forget(peer);
        machine_.lose(peer);
      }
    }
  }

  void carry_out(coordinator_effects effects) {
    for (const cluster_remark& remark : effects.remarks)
      write_log(remark.level, remark.text);
    std::ranges::move(effects.storage_orders, std::back_inserter(storage_orders_));
    if (!storing_.valid() && !storage_orders_.empty()) {
      storing_ = std::async(std::launch::async, [this, order = std::move(storage_orders_.front())] {
        return store_.carry_out(order);
      });
      storage_orders_.pop_front();
    }
    // Each is freed once it is sent, since every node gets its own copy of a job.
    for (letter& each : effects.letters)
      send(std::exchange(each, {}));
  }

  void send(const letter& outgoing) {
    try {
      board_.send(outgoing.to, outgoing.content);
    } catch (const run_error& error) {
      log_error(error.what());
      board_.send(outgoing.to, job_failure{error.what(), false});
    }
    // Large letters take a while, and the other peers need their heartbeats meanwhile.
    if (std::holds_alternative<snapshot_part>(outgoing.content) ||
        std::holds_alternative<epoch_order>(outgoing.content))
      board_.flush();
  }

  const coordinator_settings& settings_;
  network network_;
  switchboard board_{network_, link_limits_of(settings_)};
  std::string address_;
  job_store store_;
  coordinator_machine machine_;
  std::deque<storage_order> storage_orders_;
  std::future<storage_answer> storing_;
  std::optional<daemon_monitor<cluster_metrics>> monitor_;
  readiness readiness_ = readiness::ready;
  pacer readings_{reading_period};
};

} // namespace

void serve_coordinator(const coordinator_settings& settings) {
  coordinator_daemon{settings}.serve();
}

} // namespace tokenwarp
