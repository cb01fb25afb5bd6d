#include "actors/worker.hpp"

#include "actors/affinity.hpp"
#include "actors/peer_links.hpp"
#include "model/base/errors.hpp"
#include "runtime/partition/placement.hpp"

#include <caf/send.hpp>

#include <pthread.h>

#include <system_error>

namespace tokenwarp {
namespace {

/// Between two looks at the input: some microseconds.
constexpr std::uint32_t events_per_turn = 256;

/// Units that get mail at a time: few enough to stay in the cache, and to keep the worker responsive.
constexpr std::size_t units_per_turn = 128;

/// A GVT round takes a hop per node, and workers must have work meanwhile. More history than that only costs
/// memory and the time to fetch it.
optimism_limits limits_among(std::size_t nodes) {
  optimism_limits limits;
  if (nodes > 1)
    limits.most_window_words = std::min(nodes << 19, std::size_t{1} << 21);
  return limits;
}

} // namespace

class worker::control_actor final : public pinned_actor {
public:
  control_actor(caf::actor_config& config, actor_home& home, worker* owner)
      : pinned_actor(config, home), owner_(owner) {}

  [[nodiscard]] const char* name() const override { return "worker"; }

protected:
  caf::behavior make_behavior() override {
    return {
        [this](const gvt_request& request) { owner_->handle(request); },
        [this](adopt_atom) { owner_->adopt_some(); },
        [this](start_atom) { owner_->start(); },
        [this](save_atom) { owner_->save_some(); },
        [this](report_atom) { owner_->report_some(); },
    };
  }

private:
  worker* owner_;
};

worker::worker(caf::actor_system& system, const node_setup& setup, std::uint32_t index,
               const list& colleagues, address_book& actors)
    : home_(system,
            index == 0 && setup.links != nullptr ? doorbell::sleeper::in_poll : doorbell::sleeper::on_futex),
      setup_(setup), colleagues_(colleagues), actors_(actors), index_(index),
      node_of_worker_(nodes_of_workers(setup.workers_of_node)),
      first_colleague_(static_cast<std::uint32_t>(std::ranges::find(node_of_worker_, setup.node) -
                                                  node_of_worker_.begin())),
      id_(worker_id{first_colleague_ + index}), links_(index == 0 ? setup.links : nullptr),
      has_own_core_(node_of_worker_.size() <= affinity_cores()) {}

caf::actor worker::spawn_actor() {
  return home_.spawn<control_actor>(this);
}

void worker::launch() {
  try {
    thread_ = std::thread{[this] { run(); }};
  } catch (const std::system_error& error) {
    throw run_error("cannot start worker " + std::to_string(index_of(id_)) + ": " + error.what());
  }
}

void worker::request_stop() {
  stop_requested_.store(true, std::memory_order_relaxed);
  home_.bell().ring();
}

void worker::join() {
  if (thread_.joinable())
    thread_.join();
}

void worker::run() noexcept {
  pthread_setname_np(pthread_self(), ("worker " + std::to_string(index_)).c_str());
  try {
    // Built here, so that its memory is near this thread's core.
    engine_ = make_worker_engine(setup_.code, setup_.settings,
                                 {id_, static_cast<std::uint32_t>(node_of_worker_.size()), setup_.owners},
                                 limits_among(setup_.workers_of_node.size()));
    if (setup_.saved != nullptr)
      engine_->start_from(*setup_.saved);
    gvt_.emplace(*engine_, id_);
    units_.resize(setup_.owners.size());
    adopt_some();
    work();
  } catch (...) {
    caf::anon_send(actors_.node, worker_failed{std::current_exception()});
  }
  units_.clear();
  gvt_.reset();
  engine_.reset();
}

void worker::work() {
  for (;;) {
    if (home_.bell().answer()) {
      if (stop_requested_.load(std::memory_order_relaxed))
        return;
      take_input();
    }
    if (!simulating_ || simulate() == worker_state::waiting) {
      rest();
    } else if (links_ != nullptr && links_->visit_is_due()) {
      links_->send_due();
      receive_parcels();
    }
  }
}

worker_state worker::simulate() {
  const worker_state state = engine_->advance(events_per_turn);
  hand_over();
  if (gvt_->answer_is_due()) {
    gvt_answer answer = gvt_->answer(times());
    hand_over();
    caf::anon_send(actors_.ring, std::move(answer));
  }
  return state;
}

void worker::take_input() {
  inbox_.drain([this](batch& incoming) {
    if (incoming.to != id_)
      route(incoming);
    else if (!gvt_->ended())
      engine_->receive(incoming);
  });
  if (unit_mover* mover = engine_->mover())
    mover->take_newcomers(newcomers_);
  for (const unit_id unit : newcomers_)
    caf::anon_send(spawn_unit(unit), restore_atom::value);
  newcomers_.clear();
  home_.run_pending();
}

void worker::hand_over() {
  engine_->take_batches(outgoing_);
  for (batch& each : outgoing_)
    route(each);
  outgoing_.clear();
}

/// A batch for another node goes by way of the first worker.
void worker::route(batch& outgoing) {
  const std::uint32_t node = node_of_worker_.at(index_of(outgoing.to));
  if (node != setup_.node && links_ != nullptr) {
    links_->send(std::move(outgoing), node);
    return;
  }
  worker& next = *colleagues_[node == setup_.node ? index_of(outgoing.to) - first_colleague_ : 0];
  inbox_.send(outgoing, next.inbox_);
  next.home_.bell().ring();
}

void worker::receive_parcels() {
  while (std::optional<parcel> incoming = links_->receive()) {
    for (batch& each : incoming->batches)
      route(each);
    if (incoming->token)
      caf::anon_send(actors_.ring, std::move(*incoming->token));
  }
}

void worker::rest() {
  doorbell& bell = home_.bell();
  if (links_ != nullptr)
    links_->send_all();
  const auto began = std::chrono::steady_clock::now();
  // No spinning with links: ZeroMQ's own thread needs a core to deliver what this one waits for.
  if (links_ != nullptr)
    bell.sleep_in([this](int descriptor) { links_->wait(descriptor); });
  else if (!(simulating_ && has_own_core_ && bell.spin()))
    bell.sleep(std::chrono::hours{1});
  waited_ += std::chrono::steady_clock::now() - began;
  if (links_ != nullptr)
    receive_parcels();
}

worker_times worker::times() const {
  using seconds = std::chrono::duration<double>;
  return {seconds{std::chrono::steady_clock::now() - started_ - waited_}.count(), seconds{waited_}.count()};
}

caf::actor& worker::spawn_unit(unit_id unit) {
  return units_[index_of(unit)] = home_.spawn<unit_actor>(unit, engine_.get(), &returns_);
}

template <class Visitor>
bool worker::visit_some(Visitor visit) {
  std::size_t visited = 0;
  for (; next_visited_ < units_.size() && visited < units_per_turn; ++next_visited_)
    visited += visit(next_visited_) ? 1 : 0;
  if (visited == 0)
    next_visited_ = 0;
  return visited > 0;
}

// Mail keeps its order, so when the worker actor gets its own next message, the units have handled theirs.
void worker::adopt_some() {
  const bool has_asked = visit_some([this](std::uint32_t unit) {
    if (setup_.owners[unit] != id_)
      return false;
    caf::anon_send(spawn_unit(unit_id{unit}), adopt_atom::value);
    return true;
  });
  if (has_asked)
    caf::anon_send(actors_.workers[index_], adopt_atom::value);
  else
    caf::anon_send(actors_.node, ready_atom::value);
}

void worker::start() {
  simulating_ = true;
  started_ = std::chrono::steady_clock::now();
  waited_ = {};
}

void worker::handle(const gvt_request& request) {
  const gvt_member::chores chores = gvt_->receive(request);
  for (const unit_id unit : chores.leaving)
    caf::anon_send(std::exchange(units_[index_of(unit)], nullptr), hand_over_atom::value);
  if (simulating_ && (rounds_.enter(request.round) || gvt_->ended()))
    post_reading();
  if (chores.saves)
    save_some();
  if (!gvt_->ended())
    return;
  simulating_ = false;
  caf::anon_send(actors_.ring, gvt_->answer(times()));
  if (request.kind == wave::finish)
    report_some();
}

void worker::post_reading() {
  worker_reading reading = engine_->reading(node_of_worker_);
  const auto [simulating, waiting] = times();
  reading.simulating_seconds = simulating;
  reading.waiting_seconds = waiting;
  actors_.readings.post(index_, reading, rounds_.times());
}

void worker::save_some() {
  const bool has_asked = visit_some([this](std::uint32_t unit) {
    if (!units_[unit])
      return false;
    caf::anon_send(units_[unit], save_atom::value);
    return true;
  });
  if (has_asked) {
    caf::anon_send(actors_.workers[index_], save_atom::value);
    return;
  }
  gvt_->finish_saving(returns_.saved);
  caf::anon_send(actors_.node, std::exchange(returns_.saved, {}));
}

void worker::report_some() {
  const bool has_asked = visit_some([this](std::uint32_t unit) {
    if (!units_[unit])
      return false;
    caf::anon_send(std::exchange(units_[unit], nullptr), report_atom::value);
    return true;
  });
  if (has_asked) {
    caf::anon_send(actors_.workers[index_], report_atom::value);
    return;
  }
  engine_->report_pooled(returns_.totals);
  execution_counts counts = engine_->counts();
  counts.waiting_seconds = times().waiting_seconds;
  caf::anon_send(actors_.node, worker_done{std::move(returns_.totals), counts});
}

} // namespace tokenwarp
