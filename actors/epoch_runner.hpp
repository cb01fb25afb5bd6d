#pragma once

#include "actors/run_share.hpp"

namespace tokenwarp {

/// Runs one epoch after another for a coordinator, on the main thread of a node process. That thread never
/// computes for long, so that its heartbeats go on whatever is loaded, simulated or torn down.
class epoch_runner {
public:
  /// `control` has the link to the coordinator, and must outlive it.
  explicit epoch_runner(switchboard& control) : control_(control) {}

  /// For the epochs to come.
  void set_access(peer_access access) { access_ = std::move(access); }

  /// Logs and drops what is stale or out of place.
  void obey(incarnation coordinator, message order);

  /// Reports what there is to report, and sleeps until there may be more to do or to receive.
  void work();

  /// Has `watcher` told how the workers are doing, now and then and at the end of each epoch.
  void watch(std::function<void(const node_reading&)> watcher) { watcher_ = std::move(watcher); }

  /// Abandons the epoch, if there is one.
  void drop();

private:
  void begin(epoch_order order);
  void show_last_reading();
  /// Runs `step`, and fails the job if that throws. Does nothing once it has failed.
  void attempt(const std::function<void()>& step);

  switchboard& control_;
  peer_access access_;
  std::function<void(const node_reading&)> watcher_;
  pacer readings_{reading_period};
  incarnation coordinator_{};
  net_loader loader_;

  /// Of the latest order.
  epoch_id epoch_{};
  std::string job_;
  /// Null between epochs.
  std::unique_ptr<epoch_share> share_;
  bool has_failed_ = false;
};

} // namespace tokenwarp
