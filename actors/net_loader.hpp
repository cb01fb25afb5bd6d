#pragma once

#include "runtime/kernel/compile.hpp"
#include "runtime/transport/messages.hpp"

#include <future>

namespace tokenwarp {

struct loaded_net {
  explicit loaded_net(const job_spec& spec);

  net model;
  unit_map units;
  std::shared_ptr<const compiled_net> code;
};

/// Does what takes long before an epoch, on another thread. It keeps the latest job's net for its next epoch.
class net_loader {
public:
  struct preparation {
    std::shared_ptr<const loaded_net> net;
    /// Empty unless the order was to place the units.
    std::vector<worker_id> owners;
  };

  /// Ask again until it is ready. Throws what loading has thrown.
  std::optional<preparation> prepare(const epoch_order& order);

  /// What is under way is of no use to the next order, except for its net.
  void abandon() { is_abandoned_ = true; }

  /// Waits for what is under way. Returns false at once if nothing is.
  [[nodiscard]] bool wait(std::chrono::milliseconds timeout) const;

private:
  struct attempt {
    preparation made;
    std::exception_ptr failure;
  };

  [[nodiscard]] bool is_ready() const;
  void start(const epoch_order& order);

  std::string loaded_job_;
  std::shared_ptr<const loaded_net> loaded_;
  /// One at a time, since loading cannot be interrupted.
  std::future<attempt> under_way_;
  bool is_abandoned_ = false;
};

} // namespace tokenwarp
