#include "runtime/cluster/roster.hpp"

#include <algorithm>

namespace tokenwarp {
namespace {

constexpr std::uint32_t max_doublings = 6;

} // namespace

roster::entry* roster::find(incarnation id) {
  const auto found = std::ranges::find(entries_, id, &entry::id);
  return found == entries_.end() ? nullptr : &*found;
}

void roster::admit(incarnation id, const node_hello& hello) {
  entries_.push_back({id, hello.name, hello.workers});
}

void roster::remove(incarnation id) {
  std::erase_if(entries_, [&](const entry& each) { return each.id == id; });
}

std::vector<incarnation> roster::usable(cluster_time now) const {
  std::vector<incarnation> chosen;
  for (const entry& each : entries_)
    if (!each.leaving && now >= each.benched_until)
      chosen.push_back(each.id);
  if (const auto staying = std::ranges::find(entries_, false, &entry::leaving);
      chosen.empty() && staying != entries_.end())
    chosen.push_back(staying->id);
  return chosen;
}

const roster::entry& roster::bench_worst(const epoch_gatherer& epoch, cluster_time now,
                                         cluster_time::duration first_term) {
  std::vector<std::uint32_t> broken_links(epoch.members().size());
  for (std::size_t node = 0; node < broken_links.size(); ++node) {
    for (const std::uint32_t peer : epoch.members()[node].note.silent_peers) {
      ++broken_links[node];
      ++broken_links[peer];
    }
  }
  // Among equals, one that was benched before, and then the one that joined last.
  entry* worst = nullptr;
  std::pair<std::uint32_t, std::uint32_t> most;
  for (std::size_t node = 0; node < broken_links.size(); ++node) {
    entry* suspect = find(epoch.plan().nodes[node]);
    if (const std::pair guilt{broken_links[node], suspect->strikes}; guilt >= most) {
      most = guilt;
      worst = suspect;
    }
  }
  worst->benched_until = now + first_term * (1 << std::min(worst->strikes++, max_doublings));
  return *worst;
}

} // namespace tokenwarp
