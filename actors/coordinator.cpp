#include "actors/child_process.hpp"
#include "actors/observer_feed.hpp"
#include "actors/parallel_run.hpp"
#include "model/base/errors.hpp"
#include "runtime/partition/placement.hpp"
#include "runtime/transport/switchboard.hpp"

#include <algorithm>
#include <deque>

namespace tokenwarp {
namespace {

using namespace std::chrono_literals;

/// Leads one run on node processes of its own. Batches and the token go from node to node, never through it,
/// so it sleeps while they simulate. However it ends, its processes end with it.
class coordinator {
public:
  coordinator(job_order job, const node_plan& plan, const run_observers& observers)
      : job_(std::move(job)), silence_limit_(plan.silence_limit), feed_(observers) {
    const std::string address = to_text(board_.listen());
    for (std::uint32_t index = 0; index < plan.nodes; ++index)
      members_.emplace_back(index, std::vector<std::string>{plan.program, "local-node", address});
  }

  run_outcome run() {
    serve_until(stage::introduced);
    for (const member& each : members_)
      job_.nodes.push_back(each.peer_endpoint);
    for (const member& each : members_) {
      job_.node = each.index;
      board_.send(*each.id, job_);
    }
    serve_until(stage::ready);
    tell_all(start_order{});
    serve_until(stage::done);
    dismiss();
    return std::move(outcome_);
  }

private:
  enum class stage : std::uint8_t { started, introduced, ready, done };

  struct member {
    member(std::uint32_t number, std::vector<std::string> command)
        : index(number), process(std::move(command)) {}

    std::uint32_t index;
    child_process process;
    stage reached = stage::started;
    /// Known from its hello on. Until then it has no link, and its silence is counted here.
    std::optional<incarnation> id;
    std::chrono::milliseconds awaited{};
    endpoint peer_endpoint;
  };

  void tell_all(const message& order) {
    for (const member& each : members_)
      board_.send(*each.id, order);
  }

  void serve_until(stage goal) {
    while (std::ranges::any_of(members_, [&](const member& each) { return each.reached < goal; })) {
      feed_.report_progress_if_due();
      check_members();
      // One at a time: while the trace sink works nothing is acknowledged, which holds the leader back.
      std::optional<switchboard::delivery> next = board_.receive();
      if (next)
        dispatch(*next);
      board_.flush();
      if (!next)
        board_.wait(progress_period);
    }
  }

  void dispatch(switchboard::delivery& next) {
    const auto* hello = std::get_if<node_hello>(&next.content);
    for (member& each : members_) {
      if (hello != nullptr && !each.id && hello->process == each.process.id())
        each.id = next.from;
      if (each.id == next.from)
        std::visit([&](auto& content) { handle(each, content); }, next.content);
    }
  }

  static void handle(member& from, node_hello& hello) {
    from.peer_endpoint = hello.peer_endpoint;
    from.reached = stage::introduced;
  }

  static void handle(member& from, node_ready&) { from.reached = stage::ready; }
  void handle(member&, progress_note& note) { feed_.set_committed_clock(note.committed_clock); }
  void handle(member&, trace_part& part) { feed_.write(part.entries); }
  void handle(member&, tally_part& part) { outcome_.totals.merge(std::move(part.totals)); }

  void handle(member& from, node_done& done) {
    from.reached = stage::done;
    outcome_.counts += done.counts;
    if (from.index == 0)
      outcome_.simulate_seconds = done.simulate_seconds;
  }

  static void handle(member&, node_failed& failed) {
    if (failed.bad_model)
      throw model_error(failed.message);
    throw run_error(failed.message);
  }

  void handle(member& from, auto& /*not for a coordinator*/) { fail(from, "sent an unexpected message"); }

  void check_members() {
    const auto now = std::chrono::steady_clock::now();
    if (now < next_check_)
      return;
    next_check_ = now + progress_period;
    for (member& each : members_) {
      if (each.process.has_ended())
        fail(each, each.process.describe_end());
      each.awaited += progress_period;
      if ((each.id ? board_.silence(*each.id) : each.awaited) > silence_limit_)
        fail(each, "has stopped answering");
    }
  }

  [[noreturn]] void fail(const member& lost, const std::string& how) {
    // A signal to the whole process group is an interruption, not the loss of a node.
    feed_.report_progress();
    throw run_error("node " + std::to_string(lost.index) + " (process " + std::to_string(lost.process.id()) +
                    ") " + how + "; the run cannot go on without it");
  }

  /// The result is complete, so a node that is slow to leave is simply killed.
  void dismiss() {
    tell_all(quit_order{});
    const auto deadline = std::chrono::steady_clock::now() + 5s;
    for (member& each : members_) {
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

  job_order job_;
  std::chrono::milliseconds silence_limit_;
  observer_feed feed_;
  network network_;
  switchboard board_{network_};
  std::deque<member> members_;
  std::chrono::steady_clock::time_point next_check_;
  run_outcome outcome_;
};

} // namespace

run_outcome run_on_nodes(const model_file& file, const load_options& options, const net& model,
                         const unit_map& units, const run_settings& settings, const node_plan& plan,
                         const run_observers& observers, const snapshot* /*saved*/) {
  job_order job;
  job.file = file;
  job.options = options;
  job.settings = settings;
  job.workers_per_node = plan.workers_per_node;
  job.owners = place_units(model, units, plan.nodes, plan.workers_per_node);
  return coordinator{std::move(job), plan, observers}.run();
}

} // namespace tokenwarp
