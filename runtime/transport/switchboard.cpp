#include "runtime/transport/switchboard.hpp"

#include "model/base/errors.hpp"
#include "runtime/transport/wire.hpp"

#include <zmq.hpp>

#include <cerrno>
#include <map>
#include <random>

namespace tokenwarp {
namespace {

using namespace std::chrono_literals;

constexpr std::string_view tcp_prefix = "tcp://";
constexpr std::size_t max_peers = 4096;
/// Per connection. Above a link's window, so that only resends to a stalled reader fill a queue.
constexpr int queue_frames = 256;

link_time now() {
  return std::chrono::steady_clock::now();
}

incarnation draw_incarnation() {
  std::random_device entropy;
  return incarnation{std::uint64_t{entropy()} << 32 | entropy()};
}

zmq::socket_t open_socket(zmq::context_t& context, zmq::socket_type type) {
  zmq::socket_t socket{context, type};
  // What must arrive has been acknowledged before anyone closes.
  socket.set(zmq::sockopt::linger, 0);
  socket.set(zmq::sockopt::maxmsgsize, static_cast<std::int64_t>(max_frame_bytes));
  socket.set(zmq::sockopt::sndhwm, queue_frames);
  socket.set(zmq::sockopt::rcvhwm, queue_frames);
  return socket;
}

/// False if the queue is full or the connection is gone. The link offers the frame again later.
bool send_part(zmq::socket_t& socket, std::string_view bytes, int flags = 0) {
  while (zmq_send(socket.handle(), bytes.data(), bytes.size(), flags | ZMQ_DONTWAIT) < 0) {
    if (errno == EAGAIN || errno == EHOSTUNREACH)
      return false;
    if (errno != EINTR)
      throw run_error(std::string{"cannot send to a peer: "} + zmq_strerror(errno));
  }
  return true;
}

bool receive_part(zmq::socket_t& socket, zmq::message_t& part) {
  while (zmq_msg_recv(part.handle(), socket.handle(), ZMQ_DONTWAIT) < 0) {
    if (errno == EAGAIN)
      return false;
    if (errno != EINTR)
      throw run_error(std::string{"cannot receive from a peer: "} + zmq_strerror(errno));
  }
  return true;
}

} // namespace

network::network() : context_(std::make_unique<zmq::context_t>()) {}

network::~network() = default;

class switchboard::sockets_and_links {
public:
  sockets_and_links(zmq::context_t& context, link_limits limits) : context_(context), limits_(limits) {}

  endpoint listen() {
    router_ = open_socket(context_, zmq::socket_type::router);
    // By default a full queue drops frames without a word.
    router_.set(zmq::sockopt::router_mandatory, true);
    router_.bind("tcp://127.0.0.1:*");
    return {router_.get(zmq::sockopt::last_endpoint).substr(tcp_prefix.size()), self_};
  }

  void connect(const endpoint& where) {
    zmq::socket_t dealer = open_socket(context_, zmq::socket_type::dealer);
    dealer.connect(std::string{tcp_prefix} + where.address);
    admit(where.id).dealer = std::move(dealer);
  }

  void send(incarnation id, const message& content) {
    peer& to = peers_.at(id);
    to.link.send(encode(content));
    flush(to, now());
  }

  void flush() {
    const link_time time = now();
    for (auto& [id, each] : peers_)
      flush(each, time);
  }

  std::optional<delivery> receive() {
    if (router_)
      return receive(router_);
    for (auto& [id, each] : peers_)
      if (auto next = receive(each.dealer))
        return next;
    return std::nullopt;
  }

  void wait(std::chrono::milliseconds timeout, int descriptor) {
    watched_.clear();
    if (descriptor >= 0)
      watched_.push_back({nullptr, descriptor, ZMQ_POLLIN, 0});
    if (router_)
      watched_.push_back({router_.handle(), 0, ZMQ_POLLIN, 0});
    timeout = std::min(timeout, limits_.heartbeat);
    for (auto& [id, each] : peers_) {
      if (!router_)
        watched_.push_back({each.dealer.handle(), 0, ZMQ_POLLIN, 0});
      // A ROUTER cannot tell when one particular peer has room again.
      if (each.refused)
        timeout = std::min(timeout, 5ms);
    }
    if (zmq_poll(watched_.data(), static_cast<int>(watched_.size()), timeout.count()) < 0 && errno != EINTR)
      throw run_error(std::string{"cannot wait for peers: "} + zmq_strerror(errno));
  }

  [[nodiscard]] const reliable_link& link_to(incarnation id) const { return peers_.at(id).link; }
  [[nodiscard]] std::uint64_t rejected() const { return rejected_; }

private:
  struct peer {
    reliable_link link;
    /// Without one, frames go back along the `route` by which the peer's latest came.
    zmq::socket_t dealer{};
    std::string route{};
    bool refused = false;
  };

  peer& admit(incarnation id) {
    if (const auto known = peers_.find(id); known != peers_.end())
      return known->second;
    return peers_.emplace(id, peer{reliable_link{self_, id, now(), limits_}}).first->second;
  }

  void flush(peer& to, link_time time) {
    to.refused = !to.link.flush(time, [this, &to](const frame& outgoing) {
      if (to.dealer)
        return send_part(to.dealer, encode(outgoing));
      return send_part(router_, to.route, ZMQ_SNDMORE) && send_part(router_, encode(outgoing));
    });
  }

  std::optional<delivery> receive(zmq::socket_t& socket) {
    zmq::message_t route;
    zmq::message_t body;
    while (receive_part(socket, router_ ? route : body)) {
      if (router_)
        receive_part(socket, body);
      const bool whole = !body.more();
      while (body.more() && receive_part(socket, body)) {
      }
      std::optional<frame> incoming = whole ? decode_frame(body.to_string_view()) : std::nullopt;
      if (!incoming || !accepts(*incoming))
        ++rejected_;
      else if (auto next = take(std::move(*incoming), route.to_string_view()))
        return next;
    }
    return std::nullopt;
  }

  [[nodiscard]] bool accepts(const frame& incoming) const {
    return incoming.receiver == self_ &&
           (peers_.contains(incoming.sender) || (router_ && peers_.size() < max_peers));
  }

  std::optional<delivery> take(frame incoming, std::string_view route) {
    const incarnation from = incoming.sender;
    peer& sender = admit(from);
    sender.route = route;
    const std::optional<std::string> bytes = sender.link.receive(std::move(incoming), now());
    if (!bytes)
      return std::nullopt;
    if (std::optional<message> content = decode_message(*bytes))
      return delivery{from, std::move(*content)};
    ++rejected_;
    return std::nullopt;
  }

  zmq::context_t& context_;
  link_limits limits_;
  incarnation self_ = draw_incarnation();
  zmq::socket_t router_;
  std::map<incarnation, peer> peers_;
  std::vector<zmq_pollitem_t> watched_;
  std::uint64_t rejected_ = 0;
};

switchboard::switchboard(network& sockets, link_limits limits)
    : state_(std::make_unique<sockets_and_links>(*sockets.context_, limits)) {}

switchboard::~switchboard() = default;

endpoint switchboard::listen() {
  try {
    return state_->listen();
  } catch (const zmq::error_t& error) {
    throw run_error(std::string{"cannot listen on the loopback interface: "} + error.what());
  }
}

void switchboard::connect(const endpoint& peer) {
  try {
    state_->connect(peer);
  } catch (const zmq::error_t& error) {
    throw run_error("cannot connect to " + peer.address + ": " + error.what());
  }
}

void switchboard::send(incarnation peer, const message& content) {
  state_->send(peer, content);
}

void switchboard::flush() {
  state_->flush();
}

std::optional<switchboard::delivery> switchboard::receive() {
  return state_->receive();
}

void switchboard::wait(std::chrono::milliseconds timeout, int descriptor) {
  state_->wait(timeout, descriptor);
}

std::size_t switchboard::backlog_bytes(incarnation peer) const {
  return state_->link_to(peer).backlog_bytes();
}

link_time::duration switchboard::silence(incarnation peer) const {
  return state_->link_to(peer).silence();
}

std::uint64_t switchboard::rejected() const {
  return state_->rejected();
}

} // namespace tokenwarp
