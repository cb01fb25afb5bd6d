#include "actors/net_loader.hpp"

#include "runtime/partition/placement.hpp"

#include <utility>

namespace tokenwarp {

loaded_net::loaded_net(const job_spec& spec)
    : model(load_model(spec.file, spec.options)), units(find_units(model)),
      code(compile_units(model, units, spec.settings.cuts)) {}

std::optional<net_loader::preparation> net_loader::prepare(const epoch_order& order) {
  if (under_way_.valid()) {
    if (!is_ready())
      return std::nullopt;
    attempt done = under_way_.get();
    loaded_ = done.made.net;
    if (!is_abandoned_ && done.failure)
      std::rethrow_exception(done.failure);
    if (!is_abandoned_)
      return std::move(done.made);
  }
  start(order);
  return std::nullopt;
}

bool net_loader::wait(std::chrono::milliseconds timeout) const {
  if (!under_way_.valid() || (is_abandoned_ && is_ready()))
    return false;
  under_way_.wait_for(timeout);
  return true;
}

bool net_loader::is_ready() const {
  return under_way_.wait_for(std::chrono::seconds{0}) == std::future_status::ready;
}

void net_loader::start(const epoch_order& order) {
  std::shared_ptr<const loaded_net> old = std::exchange(loaded_, nullptr);
  const bool is_same_job = std::exchange(loaded_job_, order.job) == order.job;
  is_abandoned_ = false;
  under_way_ = std::async(std::launch::async, [order, old = std::move(old), is_same_job]() mutable {
    attempt done{{std::move(old), {}}, nullptr};
    auto& [loaded, owners] = done.made;
    try {
      if (!is_same_job || !loaded) {
        loaded.reset();
        loaded = std::make_shared<const loaded_net>(order.spec);
      }
      if (order.places)
        owners = place_units(loaded->model, loaded->units, order.workers_of_node);
    } catch (...) {
      done.failure = std::current_exception();
    }
    return done;
  });
}

} // namespace tokenwarp
