#pragma once

#include "runtime/clock/pacer.hpp"
#include "runtime/transport/switchboard.hpp"

#include <atomic>
#include <vector>

namespace tokenwarp {

/// A node's traffic with the others. Its first worker drives it between firings, so that no thread of ours
/// stands between a batch and the socket. A frame costs as much as a thousand firings, so while that worker
/// is busy the sockets are visited only now and then, and batches that follow each other closely share one.
class peer_links {
public:
  /// `board` listens, and is this object's from now on. `nodes` lists every node of the run, this one too.
  peer_links(switchboard& board, std::vector<endpoint> nodes, std::uint32_t self);

  void send(batch content, std::uint32_t node);

  /// Leaves at once, behind every batch that waits here.
  void pass(gvt_token token, std::uint32_t node);

  /// Whether a busy worker should `send_due` and `receive` now.
  [[nodiscard]] bool visit_is_due() const { return std::chrono::steady_clock::now() >= next_visit_; }

  /// For a busy worker: sends the batches that have waited long enough.
  void send_due();

  /// For a worker with nothing else to do: sends them all.
  void send_all();

  std::optional<parcel> receive();

  /// Until something may have come, or `descriptor` is readable.
  void wait(int descriptor);

  /// The nodes from which nothing has come for longer than `limit`. This alone is for any thread.
  [[nodiscard]] std::vector<std::uint32_t> silent_peers(link_time::duration limit) const;

private:
  struct peer {
    endpoint where;
    parcel waiting{};
    link_time next_send{};
  };

  void send_waiting(peer& to, link_time now);
  void finish_visit(link_time now);

  switchboard& board_;
  std::uint32_t self_;
  std::vector<std::atomic<link_time::duration>> silences_;
  pacer silence_checks_;
  std::vector<peer> peers_;
  link_time next_visit_;
};

} // namespace tokenwarp
