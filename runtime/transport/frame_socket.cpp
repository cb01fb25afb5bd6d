#include "runtime/transport/frame_socket.hpp"

#include "model/base/errors.hpp"
#include "runtime/transport/wire.hpp"

#include <fmt/core.h>

#include <cerrno>

namespace tokenwarp {
namespace {

constexpr std::string_view tcp_prefix = "tcp://";

/// Even a call that does not wait looks into the socket's mailbox first, where a signal can interrupt it.
template <class Call>
bool succeeds_despite_signals(Call call) {
  while (call() < 0)
    if (errno != EINTR)
      return false;
  return true;
}

} // namespace

frame_socket::frame_socket(socket_factory& factory, purpose use, const host_and_port& where)
    : factory_(factory), listens_(use == purpose::listen) {
  const key_role callee = use == purpose::call_node ? key_role::node : key_role::coordinator;
  const std::string target = std::string{tcp_prefix} + to_text(where);
  const auto attach = listens_ ? zmq_bind : zmq_connect;
  try {
    socket_ = listens_ ? factory.listener(where) : factory.caller(where, callee);
    if (use != purpose::call_node)
      events_.emplace(factory.context(), socket_);
    if (!succeeds_despite_signals([&] { return attach(socket_.handle(), target.c_str()); }))
      throw zmq::error_t{};
  } catch (const zmq::error_t& error) {
    const char* remedy = error.num() == EMFILE       ? "; raise the limit on open files (`ulimit -n`)"
                         : error.num() == EADDRINUSE ? "; stop what listens there, or name another port"
                                                     : "";
    throw run_error(fmt::format("cannot {} {}: {}{}", listens_ ? "listen on" : "connect to", to_text(where),
                                error.what(), remedy));
  }
}

std::string frame_socket::address() const {
  return socket_.get(zmq::sockopt::last_endpoint).substr(tcp_prefix.size());
}

bool frame_socket::send(const frame& outgoing, std::string_view route) {
  // A ROUTER refuses the route or nothing, so no message is left half sent.
  return (!listens_ || send_part(route, ZMQ_SNDMORE)) && send_part(encode(outgoing), 0);
}

bool frame_socket::send_part(std::string_view bytes, int flags) {
  if (succeeds_despite_signals(
          [&] { return zmq_send(socket_.handle(), bytes.data(), bytes.size(), flags | ZMQ_DONTWAIT); }))
    return true;
  if (errno == EAGAIN || errno == EHOSTUNREACH)
    return false;
  throw run_error(std::string{"cannot send to a peer: "} + zmq_strerror(errno));
}

std::optional<frame_socket::arrival> frame_socket::receive() {
  if ((listens_ && !receive_part(route_)) || !receive_part(body_))
    return std::nullopt;
  const bool is_whole = !body_.more();
  while (body_.more() && receive_part(body_)) {
  }
  return arrival{is_whole ? decode_frame(body_.to_string_view()) : std::nullopt, route_.to_string_view()};
}

bool frame_socket::receive_part(zmq::message_t& part) {
  if (succeeds_despite_signals([&] { return zmq_msg_recv(part.handle(), socket_.handle(), ZMQ_DONTWAIT); }))
    return true;
  if (errno == EAGAIN)
    return false;
  throw run_error(std::string{"cannot receive from a peer: "} + zmq_strerror(errno));
}

void frame_socket::wait(std::span<frame_socket* const> sockets, int descriptor,
                        std::chrono::milliseconds timeout) {
  std::vector<zmq_pollitem_t> watched;
  watched.reserve(sockets.size() + 1);
  if (descriptor >= 0)
    watched.push_back({nullptr, descriptor, ZMQ_POLLIN, 0});
  for (frame_socket* each : sockets)
    watched.push_back({each->socket_.handle(), 0, ZMQ_POLLIN, 0});
  if (zmq_poll(watched.data(), static_cast<int>(watched.size()), timeout.count()) < 0 && errno != EINTR)
    throw run_error(std::string{"cannot wait for peers: "} + zmq_strerror(errno));
}

} // namespace tokenwarp
