#include "actors/child_process.hpp"
#include "actors/observer_feed.hpp"
#include "actors/parallel_run.hpp"
#include "actors/run_study.hpp"
#include "model/base/errors.hpp"
#include "runtime/cluster/epoch_gatherer.hpp"
#include "runtime/partition/placement.hpp"
#include "runtime/transport/switchboard.hpp"

#include <algorithm>
#include <deque>

namespace tokenwarp {
namespace {

using namespace std::chrono_literals;

/// Leads a run of one epoch on node processes of its own. Batches and the token go from node to node, never
/// through it, so it sleeps while they simulate. However it ends, its processes end with it.
class local_coordinator {
public:
  local_coordinator(const node_plan& plan, const run_observers& observers)
      : plan_(plan), observers_(observers), feed_(observers) {
    const std::string address = to_text(board_.listen());
    for (std::uint32_t index = 0; index < plan.nodes; ++index)
      children_.emplace_back(index, std::vector<std::string>{plan.program, "local-node", address});
  }

  run_outcome run(const job_spec& spec, std::vector<worker_id> owners, const snapshot* saved) {
    while (!std::ranges::all_of(children_, [](const child& each) { return each.id.has_value(); }))
      serve();
    epoch_plan only{epoch_id{1}, {}, {}, std::vector(plan_.nodes, plan_.workers_per_node), std::move(owners)};
    for (const child& each : children_)
      only.nodes.push_back(*each.id);
    epoch_.emplace(std::move(only), spec, saved, outbox_);

    for (;; serve()) {
      if (std::optional<run_outcome> outcome = follow_epoch()) {
        dismiss();
        return std::move(*outcome);
      }
    }
  }

private:
  struct child {
    child(std::uint32_t number, std::vector<std::string> command)
        : index(number), process(std::move(command)) {}

    std::uint32_t index;
    child_process process;
    /// Known from its hello on. Until then it has no link, and its silence is counted here.
    std::optional<incarnation> id;
    std::chrono::milliseconds awaited{};
  };

  void serve() {
    for (const letter& each : outbox_) {
      board_.send(each.to, each.content);
      board_.flush();
    }
    outbox_.clear();
    feed_.report_progress_if_due();
    look_around_if_due();
    std::optional<switchboard::delivery> next = board_.receive();
    board_.flush();
    if (next)
      dispatch(*next);
    else if (outbox_.empty())
      board_.wait(progress_period);
  }

  void dispatch(switchboard::delivery& next) {
    const auto* hello = std::get_if<node_hello>(&next.content);
    for (child& each : children_) {
      if (hello != nullptr && !each.id && hello->process == each.process.id()) {
        each.id = next.from;
        return;
      }
      if (each.id == next.from) {
        if (!epoch_ || !epoch_->receive(next.from, std::move(next.content)))
          fail(each, "sent an unexpected message");
        return;
      }
    }
  }

  std::optional<run_outcome> follow_epoch() {
    feed_.set_committed_clock(epoch_->committed_clock());
    feed_.show(epoch_->live());
    if (observers_.readings && feed_.readings_are_due())
      for (std::uint32_t node = 0; node < plan_.nodes; ++node)
        observers_.readings(node, epoch_->members()[node].note.reading);
    write_trace();
    if (const std::optional<snapshot> whole = epoch_->take_snapshot()) {
      if (observers_.checkpoint)
        observers_.checkpoint(*whole);
      write_trace();
    }
    if (const std::optional<job_failure> failure = epoch_->take_failure())
      failure->raise();
    return epoch_->take_outcome();
  }

  void write_trace() {
    for (; epoch_->trace_parts() > 0; epoch_->pop_trace())
      feed_.write(epoch_->trace(0));
  }

  void look_around_if_due() {
    if (!looks_.is_due())
      return;
    for (child& each : children_) {
      if (each.process.has_ended())
        fail(each, each.process.describe_end());
      each.awaited += progress_period;
      if ((each.id ? board_.silence(*each.id) : each.awaited) > plan_.silence_limit)
        fail(each, "has stopped answering");
    }
    if (epoch_ && epoch_->can_checkpoint() && observers_.wants_checkpoint && observers_.wants_checkpoint())
      epoch_->request_checkpoint();
  }

  [[noreturn]] void fail(const child& lost, const std::string& how) {
    // A signal to the whole process group is an interruption, not the loss of a node.
    feed_.report_progress();
    throw run_error("node " + std::to_string(lost.index) + " (process " + std::to_string(lost.process.id()) +
                    ") " + how + "; the run cannot go on without it");
  }

  /// The result is complete, so a node that is slow to leave is simply killed.
  void dismiss() {
    for (const child& each : children_)
      board_.send(*each.id, quit_order{});
    const auto deadline = std::chrono::steady_clock::now() + 5s;
    for (child& each : children_) {
      while (!each.process.has_ended() && std::chrono::steady_clock::now() < deadline) {
        board_.wait(1ms);
        while (board_.receive()) {
        }
        board_.flush();
      }
      if (each.process.has_ended() && !each.process.succeeded())
        fail(each, each.process.describe_end());
    }
  }

  const node_plan& plan_;
  const run_observers& observers_;
  observer_feed feed_;
  network network_;
  switchboard board_{network_};
  std::deque<child> children_;
  pacer looks_{progress_period};
  std::vector<letter> outbox_;
  std::optional<epoch_gatherer> epoch_;
};

} // namespace

run_outcome run_on_nodes(const model_file& file, const load_options& options, const net& model,
                         const unit_map& units, const run_settings& settings, const node_plan& plan,
                         const run_observers& observers, const snapshot* saved) {
  std::vector<worker_id> owners = place_units(model, units, plan.nodes, plan.workers_per_node);
  return local_coordinator{plan, observers}.run({file, options, settings}, std::move(owners), saved);
}

run_outcome run_study_on_nodes(const job_spec& spec, const node_plan& plan, const run_observers& observers,
                               const snapshot* saved) {
  return local_coordinator{plan, observers}.run(spec, {}, saved);
}

} // namespace tokenwarp
