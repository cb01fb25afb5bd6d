#include "actors/peer_links.hpp"

#include "runtime/logging/log.hpp"

#include <algorithm>
#include <utility>

namespace tokenwarp {
namespace {

using namespace std::chrono_literals;

/// Looking into a socket takes two system calls: some microseconds in a virtual machine.
constexpr auto visit_period = 400us;
/// The least time between two frames of a busy node to one peer. The first after a lull is not held back.
constexpr auto send_period = 2ms;
constexpr auto silence_check_period = 100ms;

} // namespace

peer_links::peer_links(switchboard& board, std::vector<endpoint> nodes, std::uint32_t self)
    : board_(board), self_(self), silences_(nodes.size()), silence_checks_(silence_check_period) {
  for (endpoint& where : nodes) {
    if (peers_.size() != self)
      board_.connect(where);
    peers_.push_back({std::move(where)});
  }
}

void peer_links::send(batch content, std::uint32_t node) {
  peer& to = peers_.at(node);
  to.waiting.batches.push_back(std::move(content));
  next_visit_ = std::min(next_visit_, to.next_send);
}

void peer_links::pass(gvt_token token, std::uint32_t node) {
  peers_[node].waiting.token = std::move(token);
  send_all();
}

void peer_links::send_due() {
  const link_time now = std::chrono::steady_clock::now();
  for (peer& each : peers_)
    if (now >= each.next_send)
      send_waiting(each, now);
  finish_visit(now);
}

void peer_links::send_all() {
  const link_time now = std::chrono::steady_clock::now();
  for (peer& each : peers_)
    send_waiting(each, now);
  finish_visit(now);
}

void peer_links::send_waiting(peer& to, link_time now) {
  if (to.waiting.batches.empty() && !to.waiting.token)
    return;
  board_.send(to.where.id, std::exchange(to.waiting, {}));
  to.next_send = now + send_period;
}

void peer_links::finish_visit(link_time now) {
  board_.flush();
  next_visit_ = now + visit_period;
  if (!silence_checks_.is_due(now))
    return;
  for (std::uint32_t node = 0; node < peers_.size(); ++node)
    if (node != self_)
      silences_[node].store(board_.silence(peers_[node].where.id), std::memory_order_relaxed);
}

std::vector<std::uint32_t> peer_links::silent_peers(link_time::duration limit) const {
  std::vector<std::uint32_t> silent;
  for (std::uint32_t node = 0; node < silences_.size(); ++node)
    if (silences_[node].load(std::memory_order_relaxed) > limit)
      silent.push_back(node);
  return silent;
}

std::optional<parcel> peer_links::receive() {
  while (std::optional<switchboard::delivery> next = board_.receive()) {
    auto* content = std::get_if<parcel>(&next->content);
    if (content != nullptr &&
        std::ranges::any_of(peers_, [&](const peer& each) { return each.where.id == next->from; }))
      return std::move(*content);
    log_warning("ignored a message that is not a parcel from a node of this epoch");
  }
  return std::nullopt;
}

void peer_links::wait(int descriptor) {
  board_.wait(1s, descriptor);
}

} // namespace tokenwarp
