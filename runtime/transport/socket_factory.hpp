#pragma once

#include "runtime/transport/endpoint.hpp"
#include "runtime/transport/keys.hpp"

#include <zmq.hpp>

#include <thread>

namespace tokenwarp {

/// The only place where a socket to another process is made, so none can lack its limits or its keys.
class socket_factory {
public:
  explicit socket_factory(std::optional<key_ring> keys);
  socket_factory(const socket_factory&) = delete;
  socket_factory& operator=(const socket_factory&) = delete;
  ~socket_factory();

  [[nodiscard]] bool has_keys() const { return keys_.has_value(); }
  zmq::context_t& context() { return context_; }

  /// Ready to be bound to `where`.
  zmq::socket_t listener(const host_and_port& where);

  /// Ready to be connected to `where`, at which it expects the key of `callee`.
  zmq::socket_t caller(const host_and_port& where, key_role callee);

  /// Whether a frame that a listener received came with a node's key, or no keys are in use.
  [[nodiscard]] bool is_from_node(zmq::message_t& frame_body) const;

private:
  zmq::socket_t open(zmq::socket_type type, const host_and_port& where);

  std::optional<key_ring> keys_;
  zmq::context_t context_;
  /// Answers ZeroMQ's question whether a caller's key is admitted (ZAP).
  std::thread gatekeeper_;
};

/// What happens to the connections of a socket, which it must not outlive.
class socket_events {
public:
  socket_events(zmq::context_t& context, zmq::socket_t& watched);
  socket_events(const socket_events&) = delete;
  socket_events& operator=(const socket_events&) = delete;
  ~socket_events();

  enum class event : std::uint8_t { handshake_done, handshake_failed, key_refused, disconnected };

  std::optional<event> next();

private:
  zmq::socket_t& watched_;
  zmq::socket_t reader_;
};

} // namespace tokenwarp
