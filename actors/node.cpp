#include "actors/node.hpp"

#include "actors/gvt_ring_actor.hpp"
#include "actors/load_balancer_actor.hpp"
#include "actors/worker.hpp"
#include "model/base/errors.hpp"
#include "runtime/engines/timewarp/gvt_output.hpp"
#include "runtime/kernel/compiled_from.hpp"
#include "runtime/kernel/token_census.hpp"
#include "runtime/statistics/sampler.hpp"

#include <caf/actor_system_config.hpp>

#include <numeric>

namespace tokenwarp {
namespace {

/// What the node actor has heard.
struct node_news {
  std::uint32_t ready_workers = 0;
  std::uint32_t done_workers = 0;
  gvt_output committed;
  std::vector<worker_id> owners;
  /// The active units of each worker here; empty while they have to be counted again.
  std::vector<std::uint32_t> unit_counts;
  live_values live;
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
        [this](trace_stretch& stretch) { news_->committed.add_trace(std::move(stretch.entries)); },
        [this](snapshot& part) { news_->committed.add_saved(std::move(part)); },
        [this](all_saved& saved) { news_->committed.close_snapshot(std::move(saved.record)); },
        [this](live_values& latest) { news_->live = std::move(latest); },
        [this](const moves_ordered& ordered) {
          for (const auto [unit, to] : ordered.moves)
            news_->owners.at(index_of(unit)) = to;
          news_->unit_counts.clear();
        },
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
    const std::uint32_t workers_here = setup.workers_of_node.at(setup.node);
    const auto nodes = static_cast<std::uint32_t>(setup.workers_of_node.size());
    gvt_ring ring{setup.node, nodes, workers_here};
    if (setup.node == 0) {
      ring.sample_for(samples.emplace(model_of(*setup.code), setup.settings, setup.saved));
      ring.count_for(census.emplace(*setup.code, setup.settings.max_tokens));
    }
    news.owners = setup.owners;
    actors.node = home.spawn<node_actor>(&news);
    for (std::uint32_t index = 0; index < workers_here; ++index) {
      workers.push_back(std::make_unique<worker>(system, setup, index, workers, actors));
      actors.workers.push_back(workers.back()->spawn_actor());
    }
    actors.ring = workers.front()->home().spawn<gvt_ring_actor>(std::move(ring), &actors, setup.links);
    if (setup.node == 0 && setup.settings.balances && setup.settings.order == protocol::timewarp &&
        (nodes > 1 || workers_here > 1))
      actors.balancer = workers.front()->home().spawn<load_balancer_actor>(
          load_balancer{model_of(*setup.code), units_of(*setup.code), setup.owners, setup.workers_of_node},
          &actors);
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

  const std::vector<std::uint32_t>& unit_counts() {
    if (news.unit_counts.empty()) {
      const auto sizes = setup.workers_of_node.begin();
      const std::uint32_t first_here = std::reduce(sizes, sizes + setup.node);
      news.unit_counts.resize(workers.size());
      for (const worker_id owner : std::span{news.owners}.first(units_of(*setup.code).active_count))
        if (index_of(owner) >= first_here && index_of(owner) - first_here < workers.size())
          ++news.unit_counts[index_of(owner) - first_here];
    }
    return news.unit_counts;
  }

  node_setup setup;
  ticks first_clock = setup.saved != nullptr ? std::min(setup.saved->clock, setup.settings.horizon) : 0;
  /// On node 0. It belongs to the ring until that has ended.
  std::optional<sampler> samples;
  std::optional<token_census> census;
  pinned_config config;
  caf::actor_system system{config};
  node_news news;
  actor_home home;
  worker::list workers;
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
  if (parts_->actors.balancer)
    caf::anon_send(parts_->actors.balancer, start_atom::value);
}

ticks node::committed_clock() const {
  return std::clamp<ticks>(parts_->actors.committed_clock.load(std::memory_order_relaxed),
                           parts_->first_clock, parts_->setup.settings.horizon);
}

const live_values& node::live() const {
  return parts_->news.live;
}

std::vector<trace_entry> node::take_trace() {
  std::vector<trace_entry> stretch = parts_->news.committed.take_trace();
  if (!stretch.empty())
    caf::anon_send(parts_->actors.ring, taken_atom::value);
  return stretch;
}

void node::request_checkpoint() {
  caf::anon_send(parts_->actors.ring, checkpoint_atom::value);
}

std::optional<snapshot> node::take_snapshot() {
  std::optional<snapshot> part = parts_->news.committed.take_snapshot();
  // What waited behind it must not wait for the next mail too.
  if (part)
    bell().ring();
  return part;
}

std::uint32_t node::unit_count() const {
  const std::vector<std::uint32_t>& counts = parts_->unit_counts();
  return std::reduce(counts.begin(), counts.end());
}

node_reading node::reading() const {
  node_reading latest = parts_->actors.readings.latest();
  const std::vector<std::uint32_t>& counts = parts_->unit_counts();
  latest.workers.resize(counts.size());
  for (std::size_t index = 0; index < counts.size(); ++index)
    latest.workers[index].units = counts[index];
  return latest;
}

std::optional<run_outcome> node::take_outcome() {
  node_news& news = parts_->news;
  if (news.failure)
    std::rethrow_exception(news.failure);
  if (!news.end || !news.committed.empty())
    return std::nullopt;
  if (news.end->committed_fault)
    throw run_error(news.end->committed_fault->message);
  if (news.done_workers < parts_->workers.size())
    return std::nullopt;

  news.outcome.counts.gvt_rounds = news.end->rounds;
  news.outcome.simulate_seconds = std::chrono::duration<double>(news.end->at - parts_->started).count();
  if (parts_->samples)
    parts_->samples->finish(news.outcome.totals);
  news.end.reset();
  return std::move(news.outcome);
}

} // namespace tokenwarp
