#pragma once

#include "runtime/transport/messages.hpp"
#include "runtime/transport/reliable_link.hpp"

#include <memory>

namespace zmq {
class context_t;
}

namespace tokenwarp {

/// What the sockets of a process share: ZeroMQ's context with its one I/O thread.
class network {
public:
  network();
  network(const network&) = delete;
  network& operator=(const network&) = delete;
  ~network();

private:
  friend class switchboard;
  std::unique_ptr<zmq::context_t> context_;
};

/// One thread's reliable links to its peers, over ZeroMQ. Nothing but `wait` blocks, and nothing happens
/// between calls: call `flush` and `receive` at least once per heartbeat.
///
/// Whoever knows its endpoint becomes a peer by writing to it. A switchboard that does not listen is answered
/// over the connection that it made. Two that both listen must both `connect`; each then has a single socket
/// to read, however many peers there are.
class switchboard {
public:
  struct delivery {
    incarnation from{};
    message content;
  };

  /// `sockets` must outlive it.
  explicit switchboard(network& sockets, link_limits limits = {});
  switchboard(const switchboard&) = delete;
  switchboard& operator=(const switchboard&) = delete;
  ~switchboard();

  /// On a free port of the loopback interface. Throws `run_error`, as does `connect`.
  endpoint listen();
  void connect(const endpoint& peer);

  /// What the peer has no room for waits here: see `backlog_bytes`.
  void send(incarnation peer, const message& content);

  /// Sends what is due on every link.
  void flush();

  /// The next message, if one has come.
  std::optional<delivery> receive();

  /// Returns when there may be something to receive or flush, when `descriptor` is readable, after `timeout`,
  /// or on a signal.
  void wait(std::chrono::milliseconds timeout, int descriptor = -1);

  [[nodiscard]] std::size_t backlog_bytes(incarnation peer) const;
  [[nodiscard]] link_time::duration silence(incarnation peer) const;

  /// Frames and messages that were malformed, of another version, or meant for another incarnation.
  [[nodiscard]] std::uint64_t rejected() const;

private:
  class sockets_and_links;
  std::unique_ptr<sockets_and_links> state_;
};

} // namespace tokenwarp
