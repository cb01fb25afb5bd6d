#pragma once

#include "actors/doorbell.hpp"
#include "runtime/transport/messages.hpp"

#include <functional>

namespace tokenwarp {

/// One node's share of one epoch. Members throw the error that fails the job.
class epoch_share {
public:
  /// Sends to the coordinator.
  using reporter = std::function<void(const message&)>;

  epoch_share() = default;
  epoch_share(const epoch_share&) = delete;
  epoch_share& operator=(const epoch_share&) = delete;
  virtual ~epoch_share() = default;

  /// Returns false if that order has no place at this point of the epoch.
  virtual bool obey(message& order) = 0;

  /// Tells the coordinator what the workers have done.
  virtual void report() = 0;

  /// Empty until there are workers.
  virtual std::optional<node_reading> reading() = 0;

  /// Rings when there is something to report. Null until there are workers.
  virtual doorbell* bell() = 0;
};

} // namespace tokenwarp
