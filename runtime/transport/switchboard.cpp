#include "runtime/transport/switchboard.hpp"

#include "model/base/errors.hpp"
#include "runtime/clock/pacer.hpp"
#include "runtime/logging/log_throttle.hpp"
#include "runtime/transport/frame_socket.hpp"
#include "runtime/transport/wire.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cassert>
#include <map>
#include <random>
#include <utility>

namespace tokenwarp {
namespace {

using namespace std::chrono_literals;

constexpr auto stranger_patience = 60s;
constexpr auto upkeep_interval = 100ms;
/// A fresh connection looks the name up again, and escapes TCP's long back-off after a partition.
constexpr auto redial_after = 4s;

/// The receiver of a frame that asks who listens. The answer is a frame without a piece.
constexpr incarnation anyone{};
/// As the payload of a frame without a piece: its sender has dropped the link.
constexpr std::string_view dismissal = "forgotten";

link_time now() {
  return std::chrono::steady_clock::now();
}

incarnation draw_incarnation() {
  std::random_device entropy;
  return incarnation{std::uint64_t{entropy()} << 32 | entropy() | 1};
}

host_and_port checked_address(std::string_view text) {
  if (std::optional<host_and_port> where = parse_address(text))
    return std::move(*where);
  throw model_error(fmt::format("`{}` is not an address; expected HOST:PORT, such as 127.0.0.1:7400", text));
}

} // namespace

network::network(std::optional<key_ring> keys)
    : factory_(std::make_unique<socket_factory>(std::move(keys))) {}

network::~network() = default;

class switchboard::links {
public:
  links(socket_factory& factory, link_limits limits) : factory_(factory), limits_(limits) {}

  endpoint listen(host_and_port where) {
    assert(!call_ && !socket_);
    const std::optional<std::string> host = resolve_host(where.host);
    if (!host)
      throw run_error(fmt::format("cannot listen on {}: the host's name is not known", to_text(where)));
    if (!is_loopback(*host) && !factory_.has_keys())
      throw model_error(
          fmt::format("refusing to listen on {} without keys, since anyone who reaches it could "
                      "use the cluster; run `tokenwarp keygen DIR`, then add `--keys DIR` to "
                      "the coordinator, every node and every client",
                      to_text(where)));
    where.host = *host;
    socket_.emplace(factory_, frame_socket::purpose::listen, where);
    listens_ = true;
    return {socket_->address(), self_};
  }

  void connect(const host_and_port& where, incarnation id) {
    assert(!call_);
    auto line = std::make_unique<frame_socket>(factory_, frame_socket::purpose::call_node, where);
    peer& callee = admit(id);
    callee.line = std::move(line);
    callee.is_stranger = false;
  }

  void dial(host_and_port where) {
    assert(!socket_ && peers_.empty());
    call_ = call{std::move(where), now()};
    redial();
  }

  std::optional<incarnation> new_contact() {
    if (!call_ || !std::exchange(call_->is_news, false) || peers_.empty())
      return std::nullopt;
    return peers_.begin()->first;
  }

  [[nodiscard]] std::size_t callee_limit_bytes() const { return call_.value().limit_bytes; }

  void lift_limit(incarnation id) {
    if (const auto known = peers_.find(id); known != peers_.end())
      known->second.link.limit_incoming(limits_.message_bytes);
  }

  [[nodiscard]] bool was_turned_away() const { return call_ && call_->was_turned_away; }

  [[nodiscard]] std::string why_unanswered() const {
    const std::string address = to_text(call_.value().where);
    if (call_->was_turned_away)
      return address +
             (factory_.has_keys()
                  ? " refused the connection; the key may be the cause: --keys must name files from "
                    "the same `tokenwarp keygen` as the coordinator's"
                  : " refused the connection; a missing key may be the cause: add `--keys DIR`");
    if (call_->is_connected)
      return address +
             " is connected but does not answer; it may be stalled, or another version of tokenwarp";
    return "no answer from " + address + "; check that a coordinator listens there, and that the keys match";
  }

  void forget(incarnation id) {
    if (call_) {
      if (peers_.contains(id))
        start_over();
      return;
    }
    peers_.erase(id);
    if (forgotten_.size() == max_peers)
      forgotten_.pop_front();
    forgotten_.push_back(id);
  }

  [[nodiscard]] std::vector<incarnation> peers() const {
    std::vector<incarnation> ids;
    ids.reserve(peers_.size());
    for (const auto& [id, each] : peers_)
      ids.push_back(id);
    return ids;
  }

  [[nodiscard]] bool may_be_node(incarnation id) const {
    return peers_.contains(id) && peers_.at(id).may_be_node;
  }

  void send(incarnation id, const message& content) {
    const auto to = peers_.find(id);
    if (to == peers_.end())
      return;
    to->second.link.send(encode(content));
    flush(to->second, now());
  }

  void flush() {
    const link_time time = now();
    for (auto& [id, each] : peers_)
      flush(each, time);
    if (!upkeep_.is_due(time))
      return;
    if (call_)
      tend_call(time);
    else if (listens_)
      tend_listener();
  }

  std::optional<delivery> receive() {
    if (socket_)
      return receive(*socket_);
    for (auto& [id, each] : peers_)
      if (auto next = receive(*each.line))
        return next;
    return std::nullopt;
  }

  void wait(std::chrono::milliseconds timeout, int descriptor) {
    watched_.clear();
    if (socket_)
      watched_.push_back(&*socket_);
    timeout = std::min(timeout, limits_.heartbeat);
    for (auto& [id, each] : peers_) {
      if (!socket_)
        watched_.push_back(each.line.get());
      // A ROUTER cannot tell when one particular peer has room again.
      if (each.refused && each.link.silence() < limits_.resend_after)
        timeout = std::min(timeout, 5ms);
    }
    frame_socket::wait(watched_, descriptor, timeout);
  }

  [[nodiscard]] const reliable_link* link_to(incarnation id) const {
    const auto known = peers_.find(id);
    return known == peers_.end() ? nullptr : &known->second.link;
  }

  [[nodiscard]] std::uint64_t rejected() const { return rejected_; }

private:
  struct peer {
    reliable_link link;
    /// Without one, frames go out by the switchboard's own socket: if that listens, along the `route` by
    /// which the peer's latest came.
    std::unique_ptr<frame_socket> line{};
    std::string route{};
    bool refused = false;
    /// It came unasked, and has not yet sent a whole message.
    bool is_stranger = true;
    bool may_be_node = true;
  };

  /// Of a switchboard that dials. Whoever answered is its only peer.
  struct call {
    host_and_port where;
    link_time dialled_at;
    bool is_news = false;
    bool is_connected = false;
    bool was_turned_away = false;
    bool keys_have_worked = false;
    std::size_t limit_bytes = 0;
  };

  peer& admit(incarnation id) {
    if (const auto known = peers_.find(id); known != peers_.end())
      return known->second;
    return peers_.emplace(id, peer{reliable_link{self_, id, now(), limits_}}).first->second;
  }

  void flush(peer& to, link_time time) {
    to.refused = !to.link.flush(time, [this, &to](const frame& outgoing) {
      return to.line ? to.line->send(outgoing) : socket_->send(outgoing, to.route);
    });
  }

  void redial() {
    socket_.emplace(factory_, frame_socket::purpose::call_coordinator, call_->where);
    call_->dialled_at = now();
    ask_who_listens();
  }

  void ask_who_listens() { socket_->send({.sender = self_, .receiver = anyone}); }

  /// As a new incarnation, so that nothing of the old link can be taken for part of the next.
  void start_over() {
    peers_.clear();
    self_ = draw_incarnation();
    redial();
  }

  void tend_call(link_time time) {
    using enum socket_events::event;
    while (const std::optional<socket_events::event> next = socket_->next_event()) {
      call_->is_connected = next == handshake_done;
      // Once the keys have worked, a broken handshake is far more likely a listener that is restarting.
      call_->keys_have_worked = call_->keys_have_worked || next == handshake_done;
      if (next != disconnected)
        call_->was_turned_away = next == key_refused || !call_->keys_have_worked;
    }
    const bool is_silent = peers_.empty() || peers_.begin()->second.link.silence() > redial_after;
    // A connection that was turned away is not made again by itself.
    if (is_silent && time - call_->dialled_at > redial_after)
      redial();
    else if (peers_.empty())
      ask_who_listens();
  }

  void tend_listener() {
    using enum socket_events::event;
    while (const std::optional<socket_events::event> next = socket_->next_event()) {
      if (next == handshake_failed)
        handshake_warnings_.warn("a connection failed in its handshake: other keys, or another protocol");
      else if (next == disconnected)
        log_debug("a connection ended: its peer left, or sent a frame over the size limit");
    }
    for (const incarnation id : peers())
      if (const peer& each = peers_.at(id); each.is_stranger && each.link.silence() > stranger_patience)
        forget(id);
  }

  void reject(std::string_view what) {
    ++rejected_;
    frame_warnings_.warn(fmt::format("rejected {}", what));
  }

  std::optional<delivery> receive(frame_socket& socket) {
    while (std::optional<frame_socket::arrival> arrived = socket.receive()) {
      std::optional<frame>& incoming = arrived->content;
      if (!incoming) {
        reject(fmt::format("a frame that is malformed, or not of protocol version {}", protocol_version));
        continue;
      }
      peer* sender = listens_ ? caller_of(*incoming, arrived->route) : callee_of(*incoming);
      if (auto next = sender ? take(*sender, std::move(*incoming)) : std::nullopt)
        return next;
    }
    return std::nullopt;
  }

  /// Whose link a frame that came to a listener belongs to, if anyone's.
  peer* caller_of(const frame& incoming, std::string_view route) {
    const auto answer = [&](std::string_view payload) {
      socket_->send({.sender = self_,
                     .receiver = incoming.sender,
                     .limit_bytes = limits_.caller_bytes,
                     .payload = std::string{payload}},
                    route);
      return nullptr;
    };
    if (incoming.receiver != self_) {
      // The peers of an earlier incarnation learn from the answer that it is gone.
      rejected_ += incoming.receiver == anyone ? 0 : 1;
      return answer({});
    }
    auto known = peers_.find(incoming.sender);
    if (known == peers_.end()) {
      if (incoming.acknowledged > 0 || std::ranges::find(forgotten_, incoming.sender) != forgotten_.end())
        return answer(dismissal);
      if (peers_.size() >= max_peers) {
        reject("a new peer: there are too many");
        return nullptr;
      }
      admit(incoming.sender).may_be_node = socket_->came_from_node();
      known = peers_.find(incoming.sender);
      known->second.link.limit_incoming(limits_.caller_bytes);
    }
    peer& sender = known->second;
    if (sender.route != route) {
      if (sender.may_be_node != socket_->came_from_node()) {
        reject("a frame whose sender has changed its key");
        return nullptr;
      }
      sender.route = route;
    }
    if (sender.is_stranger && strangers_bytes() + incoming.payload.size() > limits_.stranger_bytes) {
      reject("a new peer: its first message is too large");
      forget(incoming.sender);
      return nullptr;
    }
    return &sender;
  }

  /// The same for a frame that came back over a connection of its own.
  peer* callee_of(const frame& incoming) {
    const auto known = peers_.find(incoming.sender);
    const bool is_dismissal = incoming.sequence == 0 && incoming.payload == dismissal;
    if (incoming.receiver == self_ && known != peers_.end() && !is_dismissal)
      return &known->second;
    if (!call_ || incoming.receiver != self_) {
      ++rejected_;
    } else if (peers_.empty() && !is_dismissal) {
      admit(incoming.sender);
      call_->limit_bytes = incoming.limit_bytes;
      call_->is_news = true;
      call_->was_turned_away = false;
    } else {
      start_over();
    }
    return nullptr;
  }

  [[nodiscard]] std::size_t strangers_bytes() const {
    std::size_t bytes = 0;
    for (const auto& [id, each] : peers_)
      bytes += each.is_stranger ? each.link.unfinished_bytes() : 0;
    return bytes;
  }

  std::optional<delivery> take(peer& sender, frame incoming) {
    const incarnation from = incoming.sender;
    const bool was_skipping = sender.link.is_skipping();
    const std::optional<std::string> bytes = sender.link.receive(std::move(incoming), now());
    if (!was_skipping && sender.link.is_skipping())
      reject("a message that is over the size limit");
    if (!bytes)
      return std::nullopt;
    std::optional<message> content = decode_message(*bytes);
    if (!content) {
      reject("a malformed message");
      return std::nullopt;
    }
    sender.is_stranger = false;
    return delivery{from, std::move(*content)};
  }

  socket_factory& factory_;
  link_limits limits_;
  incarnation self_ = draw_incarnation();
  /// The one that listens or dials, if it does either.
  std::optional<frame_socket> socket_;
  bool listens_ = false;
  std::optional<call> call_;
  std::map<incarnation, peer> peers_;
  std::deque<incarnation> forgotten_;
  pacer upkeep_{upkeep_interval};
  std::vector<frame_socket*> watched_;
  std::uint64_t rejected_ = 0;
  log_throttle frame_warnings_;
  log_throttle handshake_warnings_;
};

switchboard::switchboard(network& sockets, link_limits limits)
    : state_(std::make_unique<links>(*sockets.factory_, limits)) {}

switchboard::~switchboard() = default;

endpoint switchboard::listen(std::string_view address) {
  return state_->listen(checked_address(address));
}

void switchboard::connect(const endpoint& peer) {
  const std::optional<host_and_port> where = parse_address(peer.address);
  if (!where)
    throw run_error("cannot connect to " + peer.address + ": it is not HOST:PORT");
  state_->connect(*where, peer.id);
}

void switchboard::dial(std::string_view address) {
  state_->dial(checked_address(address));
}

std::optional<incarnation> switchboard::new_contact() {
  return state_->new_contact();
}

std::size_t switchboard::callee_limit_bytes() const {
  return state_->callee_limit_bytes();
}

void switchboard::lift_limit(incarnation peer) {
  state_->lift_limit(peer);
}

bool switchboard::was_turned_away() const {
  return state_->was_turned_away();
}

std::string switchboard::why_unanswered() const {
  return state_->why_unanswered();
}

void switchboard::forget(incarnation peer) {
  state_->forget(peer);
}

std::vector<incarnation> switchboard::peers() const {
  return state_->peers();
}

bool switchboard::may_be_node(incarnation peer) const {
  return state_->may_be_node(peer);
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
  const reliable_link* link = state_->link_to(peer);
  return link ? link->backlog_bytes() : 0;
}

link_time::duration switchboard::silence(incarnation peer) const {
  const reliable_link* link = state_->link_to(peer);
  return link ? link->silence() : link_time::duration::max();
}

std::uint64_t switchboard::rejected() const {
  return state_->rejected();
}

} // namespace tokenwarp
