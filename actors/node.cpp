#include "actors/node.hpp"

#include "actors/gvt_ring_actor.hpp"
#include "actors/worker.hpp"
#include "model/base/errors.hpp"

#include <caf/actor_system_config.hpp>

#include <deque>

namespace tokenwarp {
namespace {

/// What the node actor has heard.
struct node_news {
  std::uint32_t ready_workers = 0;
  std::uint32_t done_workers = 0;
  std::deque<std::vector<trace_entry>> trace;
  std::optional<ring_ended> end;
  run_outcome outcome;
  std::exception_ptr failure;
};

/// Gathers what the workers and the ring have to tell the world outside.
class node_actor final : public pinned_actor {
public:
  node_actor(caf::actor_config& config, actor_home& home, node_news* news)
      : pinned_actor(config, home), news_(news) {}

  [[nodiscard]] const char* name() const override { return "node"; }

protected:
  caf::behavior make_behavior() override {
    return {
        [this](ready_atom) { ++news_->ready_workers; },
        [this](trace_stretch& stretch) { news_->trace.push_back(std::move(stretch.entries)); },
        [this](ring_ended& end) { news_->end = std::move(end); },
        [this](worker_done& last) {
          news_->outcome.totals.merge(std::move(last.totals));
          news_->outcome.counts += last.counts;
          ++news_->done_workers;
        },
        [this](worker_failed& failed) { news_->failure = failed.cause; },
    };
  }

private:
  node_news* news_;
};

struct pinned_config : caf::actor_system_config {
  pinned_config() { use_pinned_actors_only(*this); }
};

} // namespace

class node::parts {
public:
  parts(node_setup share, doorbell::sleeper kind) : setup(std::move(share)), home(system, kind) {
    actors.node = home.spawn<node_actor>(&news);
    for (std::uint32_t index = 0; index < setup.workers_per_node; ++index) {
      workers.push_back(std::make_unique<worker>(system, setup, index, workers, actors));
      actors.workers.push_back(workers.back()->spawn_actor());
    }
    actors.ring = workers.front()->home().spawn<gvt_ring_actor>(
        gvt_ring{setup.node, setup.nodes, setup.workers_per_node}, &actors, setup.links);
  }

  parts(const parts&) = delete;
  parts& operator=(const parts&) = delete;

  /// Workers write to each other, so none may go before all have stopped.
  ~parts() {
    for (const auto& each : workers)
      each->request_stop();
    for (const auto& each : workers)
      each->join();
  }

  node_setup setup;
  pinned_config config;
  caf::actor_system system{config};
  node_news news;
  actor_home home;
  worker::crew workers;
  address_book actors;
  std::chrono::steady_clock::time_point started;
};

node::node(node_setup setup, doorbell::sleeper kind)
    : parts_(std::make_unique<parts>(std::move(setup), kind)) {
  for (const auto& each : parts_->workers)
    each->launch();
}

node::~node() = default;

doorbell& node::bell() {
  return parts_->home.bell();
}

void node::handle_mail() {
  while (bell().answer())
    parts_->home.run_pending();
}

bool node::ready() const {
  return parts_->news.ready_workers == parts_->workers.size();
}

void node::start() {
  parts_->started = std::chrono::steady_clock::now();
  for (const caf::actor& each : parts_->actors.workers)
    caf::anon_send(each, start_atom::value);
  caf::anon_send(parts_->actors.ring, start_atom::value);
}

ticks node::committed_clock() const {
  return std::clamp<ticks>(parts_->actors.committed_clock.load(std::memory_order_relaxed), 0,
                           parts_->setup.settings.horizon);
}

std::vector<trace_entry> node::take_trace() {
  auto& waiting = parts_->news.trace;
  if (waiting.empty())
    return {};
  std::vector<trace_entry> stretch = std::move(waiting.front());
  waiting.pop_front();
  caf::anon_send(parts_->actors.ring, taken_atom::value);
  return stretch;
}

std::optional<run_outcome> node::take_outcome() {
  node_news& news = parts_->news;
  if (news.failure)
    std::rethrow_exception(news.failure);
  if (!news.end || !news.trace.empty())
    return std::nullopt;
  if (news.end->committed_fault)
    throw run_error(news.end->committed_fault->message);
  if (news.done_workers < parts_->workers.size())
    return std::nullopt;

  news.outcome.counts.gvt_rounds = news.end->rounds;
  news.outcome.simulate_seconds = std::chrono::duration<double>(news.end->at - parts_->started).count();
  news.end.reset();
  return std::move(news.outcome);
}

} // namespace tokenwarp
