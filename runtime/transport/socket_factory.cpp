#include "runtime/transport/socket_factory.hpp"

#include "runtime/logging/log_throttle.hpp"
#include "runtime/transport/frame.hpp"

#include <zmq_addon.hpp>

#include <atomic>
#include <csignal>

namespace tokenwarp {
namespace {

/// Per connection. Above a link's window, so that only resends to a stalled reader fill a queue.
constexpr int queue_frames = 256;
constexpr std::string_view node_user = "node";

/// The frames of a request, as in ZeroMQ's RFC 27.
enum zap_part : std::uint8_t {
  version,
  request_id,
  domain,
  address,
  identity,
  mechanism,
  credentials,
  parts
};

std::optional<key_role> role_of(const std::vector<zmq::message_t>& request, const key_ring& keys) {
  constexpr std::size_t key_bytes = 32;
  if (request.size() != parts || request[mechanism].to_string_view() != "CURVE" ||
      request[credentials].size() != key_bytes)
    return std::nullopt;
  std::array<char, 41> text{};
  zmq_z85_encode(text.data(), request[credentials].data<std::uint8_t>(), key_bytes);
  for (const key_ring::admitted_key& admitted : keys.admitted)
    if (admitted.public_key == text.data())
      return admitted.role;
  return std::nullopt;
}

void answer_one(zmq::socket_t& requests, const key_ring& keys, log_throttle& refusals) {
  std::vector<zmq::message_t> request;
  if (!zmq::recv_multipart(requests, std::back_inserter(request)))
    return;
  const std::optional<key_role> role = role_of(request, keys);
  request.resize(parts);
  if (!role)
    refusals.warn("refused a connection from " + request[address].to_string() + ": its key is not known");
  const std::string_view status = role ? "200" : "400";
  const std::string_view user = role == key_role::node ? node_user : "client";
  // The version, the request, a status with its text, the user, and no metadata.
  for (const std::string_view part : {{"1.0"}, request[request_id].to_string_view(), status, {""}, user})
    requests.send(zmq::buffer(part), zmq::send_flags::sndmore);
  requests.send(zmq::message_t{}, zmq::send_flags::none);
}

void keep_gate(zmq::socket_t requests, const key_ring& keys) {
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, nullptr);
  log_throttle refusals;
  while (true) {
    try {
      answer_one(requests, keys, refusals);
    } catch (const zmq::error_t& error) {
      if (error.num() == ETERM)
        return;
      // Without this thread any key would be admitted, so another error must end the process.
      if (error.num() != EINTR)
        throw;
    }
  }
}

} // namespace

socket_factory::socket_factory(std::optional<key_ring> keys) : keys_(std::move(keys)) {
  // The default is 1,023, and a node has one for each peer.
  context_.set(zmq::ctxopt::max_sockets, static_cast<int>(2 * max_peers));
  if (!keys_)
    return;
  // Bound before any listener exists: while nothing is bound there, CURVE admits every key.
  zmq::socket_t requests{context_, zmq::socket_type::rep};
  requests.set(zmq::sockopt::linger, 0);
  requests.bind("inproc://zeromq.zap.01");
  gatekeeper_ = std::thread{keep_gate, std::move(requests), std::cref(*keys_)};
}

socket_factory::~socket_factory() {
  context_.shutdown();
  if (gatekeeper_.joinable())
    gatekeeper_.join();
}

zmq::socket_t socket_factory::open(zmq::socket_type type, const host_and_port& where) {
  zmq::socket_t socket{context_, type};
  // What must arrive has been acknowledged before anyone closes.
  socket.set(zmq::sockopt::linger, 0);
  socket.set(zmq::sockopt::maxmsgsize, static_cast<std::int64_t>(max_frame_bytes));
  socket.set(zmq::sockopt::sndhwm, queue_frames);
  socket.set(zmq::sockopt::rcvhwm, queue_frames);
  // Only for a numeric address: names such as localhost must mean the same at both ends.
  socket.set(zmq::sockopt::ipv6, where.host.find(':') != std::string::npos);
  if (keys_)
    socket.set(zmq::sockopt::curve_secretkey, keys_->secret_key);
  return socket;
}

zmq::socket_t socket_factory::listener(const host_and_port& where) {
  zmq::socket_t socket = open(zmq::socket_type::router, where);
  // By default a full queue drops frames without a word.
  socket.set(zmq::sockopt::router_mandatory, true);
  // By default 100 callers can wait to be accepted, but all nodes call at once.
  socket.set(zmq::sockopt::backlog, static_cast<int>(max_peers));
  // Frees the connections of machines that vanished.
  socket.set(zmq::sockopt::tcp_keepalive, 1);
  socket.set(zmq::sockopt::tcp_keepalive_idle, 60);
  if (keys_) {
    socket.set(zmq::sockopt::curve_server, true);
    socket.set(zmq::sockopt::zap_domain, "tokenwarp");
  }
  return socket;
}

zmq::socket_t socket_factory::caller(const host_and_port& where, key_role callee) {
  zmq::socket_t socket = open(zmq::socket_type::dealer, where);
  socket.set(zmq::sockopt::reconnect_ivl_max, 500);
  if (keys_) {
    socket.set(zmq::sockopt::curve_publickey, keys_->public_key);
    // All nodes share one pair.
    socket.set(zmq::sockopt::curve_serverkey,
               callee == key_role::coordinator ? keys_->coordinator_key : keys_->public_key);
  }
  return socket;
}

bool socket_factory::is_from_node(zmq::message_t& frame_body) const {
  if (!keys_)
    return true;
  const char* user = zmq_msg_gets(frame_body.handle(), "User-Id");
  return user != nullptr && user == node_user;
}

socket_events::socket_events(zmq::context_t& context, zmq::socket_t& watched)
    : watched_(watched), reader_(context, zmq::socket_type::pair) {
  static std::atomic<std::uint64_t> made;
  const std::string name = "inproc://events-" + std::to_string(++made);
  // A full queue would block ZeroMQ's I/O thread.
  reader_.set(zmq::sockopt::rcvhwm, 0);
  reader_.set(zmq::sockopt::linger, 0);
  if (zmq_socket_monitor(watched_.handle(), name.c_str(),
                         ZMQ_EVENT_HANDSHAKE_SUCCEEDED | ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL |
                             ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL | ZMQ_EVENT_HANDSHAKE_FAILED_AUTH |
                             ZMQ_EVENT_DISCONNECTED) != 0)
    throw zmq::error_t{};
  reader_.connect(name);
}

socket_events::~socket_events() {
  zmq_socket_monitor(watched_.handle(), nullptr, 0);
}

std::optional<socket_events::event> socket_events::next() {
  // An event is its number and a value, then a frame with the address.
  std::uint16_t number = 0;
  if (zmq_recv(reader_.handle(), &number, sizeof number, ZMQ_DONTWAIT) < 0)
    return std::nullopt;
  char ignored = 0;
  while (zmq_recv(reader_.handle(), &ignored, 1, ZMQ_DONTWAIT) < 0 && errno == EINTR) {
  }
  switch (number) {
  case ZMQ_EVENT_HANDSHAKE_SUCCEEDED:
    return event::handshake_done;
  case ZMQ_EVENT_HANDSHAKE_FAILED_AUTH:
    return event::key_refused;
  case ZMQ_EVENT_DISCONNECTED:
    return event::disconnected;
  default:
    return event::handshake_failed;
  }
}

} // namespace tokenwarp
