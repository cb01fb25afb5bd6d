#pragma once

#include "runtime/transport/keys.hpp"
#include "runtime/transport/messages.hpp"
#include "runtime/transport/reliable_link.hpp"

#include <memory>

namespace tokenwarp {

class socket_factory;

/// What the sockets of a process share: ZeroMQ's context with its one I/O thread, and the keys.
class network {
public:
  /// With keys, every socket is encrypted and admits only the keys of the ring.
  explicit network(std::optional<key_ring> keys = std::nullopt);
  network(const network&) = delete;
  network& operator=(const network&) = delete;
  ~network();

private:
  friend class switchboard;
  std::unique_ptr<socket_factory> factory_;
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

  /// On "HOST:PORT"; port 0 is any free one. Returns the numeric address. Throws `run_error`, or
  /// `model_error` if the address is malformed, or beyond loopback while there are no keys.
  endpoint listen(std::string_view address = "127.0.0.1:0");

  /// Keeps trying while the host is unknown or down. With keys, both ends are nodes. Throws `run_error`.
  void connect(const endpoint& peer);

  /// Calls whoever is at "HOST:PORT", now or later: with keys, a coordinator. See `new_contact`. A
  /// switchboard that dials does so once, and neither listens nor connects. Throws `model_error` at a
  /// malformed address.
  void dial(std::string_view address);

  /// The peer that answered `dial`, once for each fresh link: at first, after it has restarted, and after
  /// either end forgot the other. It then sees a new incarnation, and what was under way is lost. Ask after
  /// `receive` has run dry; nothing comes over a fresh link before something was sent on it.
  std::optional<incarnation> new_contact();

  /// After a `new_contact`: its `link_limits::caller_bytes`. It would drop a larger message.
  [[nodiscard]] std::size_t callee_limit_bytes() const;

  /// From now on, that peer is not held to `link_limits::caller_bytes`.
  void lift_limit(incarnation peer);

  /// Whether the last attempt to `dial` reached a listener and failed in the handshake, as with a wrong key.
  [[nodiscard]] bool was_turned_away() const;

  /// For a user who waits for `dial` in vain: a sentence with the address and the likely causes.
  [[nodiscard]] std::string why_unanswered() const;

  /// Drops the link and its backlog, and ignores that incarnation from now on. If it had dialled, it comes
  /// back as a new one. A listener must forget the peers that have fallen silent.
  void forget(incarnation peer);

  [[nodiscard]] std::vector<incarnation> peers() const;

  /// False for a peer that came with a client's key, which must not be given a node's work.
  [[nodiscard]] bool may_be_node(incarnation peer) const;

  /// What the peer has no room for waits here: see `backlog_bytes`. Dropped if the peer is not known.
  void send(incarnation peer, const message& content);

  /// Sends what is due on every link.
  void flush();

  /// The next message, if one has come.
  std::optional<delivery> receive();

  /// Returns when there may be something to receive or flush, when `descriptor` is readable, after `timeout`,
  /// or on a signal.
  void wait(std::chrono::milliseconds timeout, int descriptor = -1);

  [[nodiscard]] std::size_t backlog_bytes(incarnation peer) const;
  /// The longest possible for a peer that is not known.
  [[nodiscard]] link_time::duration silence(incarnation peer) const;

  /// Frames and messages that were malformed, of another version, or meant for another incarnation.
  /// They are logged too.
  [[nodiscard]] std::uint64_t rejected() const;

private:
  class links;
  std::unique_ptr<links> state_;
};

} // namespace tokenwarp
