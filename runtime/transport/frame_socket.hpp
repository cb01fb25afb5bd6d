#pragma once

#include "runtime/transport/frame.hpp"
#include "runtime/transport/socket_factory.hpp"

#include <chrono>
#include <span>

namespace tokenwarp {

/// A ZeroMQ socket that carries frames. It may refuse, lose or repeat them; links make up for that. Nothing
/// but `wait` blocks, no signal makes a member fail, and failures are `run_error`s.
class frame_socket {
public:
  enum class purpose : std::uint8_t { listen, call_coordinator, call_node };

  struct arrival {
    /// Empty if it is malformed, or of another protocol version.
    std::optional<frame> content;
    /// Of a listener: the connection by which it came. Valid until the next `receive`.
    std::string_view route;
  };

  /// A listener needs a numeric host. A caller keeps trying while the host is unknown or down.
  frame_socket(socket_factory& factory, purpose use, const host_and_port& where);

  /// Of a listener: "HOST:PORT", with the port that it really has.
  [[nodiscard]] std::string address() const;

  /// A listener needs a `route`. Returns false if the queue is full or the connection is gone.
  bool send(const frame& outgoing, std::string_view route = {});

  std::optional<arrival> receive();

  /// Whether the latest arrival came with a node's key, or no keys are in use.
  bool came_from_node() { return factory_.is_from_node(body_); }

  /// What has happened to its connections. They pile up unless they are taken; a `call_node` has none.
  std::optional<socket_events::event> next_event() { return events_ ? events_->next() : std::nullopt; }

  /// Returns when one of `sockets` or `descriptor` is readable, after `timeout`, or on a signal.
  static void wait(std::span<frame_socket* const> sockets, int descriptor, std::chrono::milliseconds timeout);

private:
  bool send_part(std::string_view bytes, int flags);
  bool receive_part(zmq::message_t& part);

  socket_factory& factory_;
  bool listens_;
  zmq::socket_t socket_;
  std::optional<socket_events> events_;
  zmq::message_t route_;
  zmq::message_t body_;
};

} // namespace tokenwarp
