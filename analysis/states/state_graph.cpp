#include "analysis/states/state_graph.hpp"

#include "analysis/states/expander.hpp"
#include "model/base/errors.hpp"
#include "model/net/net.hpp"

#include <fmt/core.h>

namespace tokenwarp::analysis {
namespace {

/// Workers meet after about this many words of successors. Smaller rounds find more targets already numbered,
/// and larger ones wait less.
constexpr std::uint64_t round_words = 1 << 16;
/// Fewer edges are not worth waking the workers for.
constexpr std::uint64_t least_shared_edges = 1024;

/// In each round all workers expand a stretch of states each, and then the caller numbers what is new, in the
/// order in which one worker would have met it.
class breadth_first_search {
public:
  breadth_first_search(move_source& source, const search_plan& plan, const analysis_job& job,
                       state_graph& graph)
      : source_(source), plan_(plan), job_(job), graph_(graph) {
    // The others join when there is work for them.
    expanders_.emplace_back(source.sibling(), plan, graph);
  }

  void run() {
    while (graph_.ended == search_end::complete && graph_.edges.size() < graph_.states.size()) {
      gather(expand_next_states());
      job_.show({"states", graph_.states.size()});
      if (graph_.ended == search_end::complete)
        graph_.ended = verdict();
    }
    for (const expander& worker : expanders_)
      worker.report(graph_);
    graph_.states.freeze();
  }

private:
  [[nodiscard]] std::uint64_t bytes() const { return graph_.bytes() + source_.bytes(); }

  std::span<expander> expand_next_states() {
    const state_id first = graph_.edges.size();
    const std::uint64_t edges_each = graph_.edges.targets.size() / std::max(first, 1U) + 1;
    const std::uint64_t words_each = edges_each * (graph_.states.packing().words() + 7) / 8;
    const std::uint64_t count =
        std::clamp<std::uint64_t>(round_words / words_each, 1, graph_.states.size() - first);
    const std::uint32_t workers = count * edges_each < least_shared_edges ? 1 : job_.workers.size();
    while (expanders_.size() < workers)
      expanders_.emplace_back(source_.sibling(), plan_, graph_);

    // What is new takes its room twice, in a worker's lists and in the graph.
    const std::uint64_t room = (job_.max_bytes - std::min(bytes(), job_.max_bytes)) / 2 / workers;
    const auto work = [&](std::uint32_t worker) {
      const auto edge_of = [&](std::uint32_t share) {
        return static_cast<state_id>(first + count * share / workers);
      };
      expanders_[worker].expand(edge_of(worker), edge_of(worker + 1), room);
    };
    if (workers == 1)
      work(0);
    else
      job_.workers.run(work);
    return std::span{expanders_}.first(workers);
  }

  void gather(std::span<expander> workers) {
    for (expander& worker : workers) {
      const expander::outcome outcome = worker.last_outcome();
      // The states from here on are expanded again in the next round.
      if (outcome == expander::outcome::too_narrow)
        return widen_for(workers);
      if (outcome == expander::outcome::too_large) {
        graph_.ended = search_end::memory_limit;
        return;
      }
      worker.hand_over(graph_);
      if (outcome == expander::outcome::failed)
        return fail_with(worker.error());
    }
  }

  void widen_for(std::span<const expander> workers) {
    std::vector<std::int64_t> wanted;
    for (const expander& worker : workers)
      worker.ask_for_room(wanted);
    if (std::ranges::max(wanted) > max_count)
      fail_with(std::make_exception_ptr(
          run_error(fmt::format("a place overflows: more than {} tokens", max_count))));
    else if (bytes() + graph_.states.bytes() > job_.max_bytes)
      graph_.ended = search_end::memory_limit;
    else
      graph_.states.widen(wanted);
  }

  void fail_with(const std::exception_ptr& error) {
    graph_.ended = search_end::error;
    graph_.error = error;
  }

  [[nodiscard]] search_end verdict() const {
    if (graph_.states.size() > job_.max_states)
      return search_end::state_limit;
    if (graph_.edges.size() == graph_.states.size())
      return search_end::complete;
    if (bytes() + graph_.states.size() * spare_bytes_per_state > job_.max_bytes)
      return search_end::memory_limit;
    return plan_.has_seen_enough && plan_.has_seen_enough(graph_) ? search_end::enough : search_end::complete;
  }

  /// For the table while it doubles, and for the search for components that follows.
  static constexpr std::uint64_t spare_bytes_per_state = 32;

  move_source& source_;
  const search_plan& plan_;
  const analysis_job& job_;
  state_graph& graph_;
  std::vector<expander> expanders_;
};

} // namespace

std::vector<state_id> state_graph::path_to(state_id last) const {
  std::vector<state_id> path;
  for (state_id at = last; at != 0; at = arrivals[at].from)
    path.push_back(at);
  std::ranges::reverse(path);
  return path;
}

state_graph explore(move_source& source, const search_plan& plan, const analysis_job& job) {
  state_graph graph(source.initial());
  breadth_first_search(source, plan, job, graph).run();
  return graph;
}

std::string memory_limit_text(const analysis_job& job) {
  return fmt::format("the memory limit of {} MB (--max-memory)", job.max_bytes >> 20);
}

std::string why_incomplete(const state_graph& graph, const analysis_job& job) {
  if (graph.ended == search_end::state_limit)
    return fmt::format("there are more states than the limit of {} (--max-states)", job.max_states);
  if (graph.ended != search_end::error)
    return fmt::format("the search reached {} after {} states", memory_limit_text(job), graph.states.size());
  try {
    std::rethrow_exception(graph.error);
  } catch (const std::runtime_error& error) {
    return error.what();
  }
}

} // namespace tokenwarp::analysis
