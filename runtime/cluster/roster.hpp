#pragma once

#include "runtime/cluster/epoch_gatherer.hpp"

namespace tokenwarp {

/// The nodes of a cluster, in the order in which they joined, and which of them should work.
class roster {
public:
  struct entry {
    incarnation id{};
    std::string name;
    std::uint32_t workers = 1;
    bool leaving = false;
    /// How often it was the one that other nodes could not reach, and when it may try again.
    std::uint32_t strikes = 0;
    cluster_time benched_until{};
  };

  [[nodiscard]] const std::vector<entry>& entries() const { return entries_; }

  /// Null if it is no member.
  entry* find(incarnation id);
  void admit(incarnation id, const node_hello& hello);
  void remove(incarnation id);

  /// Those that are neither leaving nor benched. Failing that, one that is benched: alone, it needs no peers.
  [[nodiscard]] std::vector<incarnation> usable(cluster_time now) const;

  /// Benches the node of the epoch that has the most broken links, for `first_term` the first time and for
  /// twice as long each time after, so that a lasting cut costs less and less.
  const entry& bench_worst(const epoch_gatherer& epoch, cluster_time now, cluster_time::duration first_term);

private:
  std::vector<entry> entries_;
};

} // namespace tokenwarp
