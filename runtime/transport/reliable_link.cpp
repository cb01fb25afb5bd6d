#include "runtime/transport/reliable_link.hpp"

#include "model/base/errors.hpp"

#include <algorithm>
#include <utility>

namespace tokenwarp {

reliable_link::reliable_link(incarnation self, incarnation peer, link_time now, link_limits limits)
    : limits_(limits), resend_delay_(limits.resend_after), heartbeat_at_(now + limits.heartbeat),
      last_flush_(now) {
  blank_.sender = self;
  blank_.receiver = peer;
}

void reliable_link::send(std::string_view bytes) {
  if (bytes.size() > limits_.message_bytes)
    throw run_error("a message of " + std::to_string(bytes.size()) + " bytes is too large for a link");
  backlog_bytes_ += bytes.size();
  do {
    frame& piece = outgoing_.emplace_back(blank_);
    piece.sequence = ++last_queued_;
    piece.payload = bytes.substr(0, limits_.piece_bytes);
    bytes.remove_prefix(piece.payload.size());
    piece.more = !bytes.empty();
  } while (!bytes.empty());
}

bool reliable_link::flush(link_time now, const transmitter& transmit) {
  silence_ += std::min<link_time::duration>(now - std::exchange(last_flush_, now), limits_.heartbeat);

  if (transmitted_ > 0 && now >= resend_at_) {
    transmitted_ = 0;
    resend_delay_ = std::min<link_time::duration>(2 * resend_delay_, 8 * limits_.resend_after);
  }
  if (transmitted_ == 0)
    resend_at_ = now + resend_delay_;
  for (; transmitted_ < std::min(outgoing_.size(), limits_.window_pieces); ++transmitted_)
    if (!offer(outgoing_[transmitted_], now, transmit))
      return false;

  // Acknowledgements ride on other frames, unless the peer's window would close first.
  const bool owed = last_received_ - last_acknowledged_ > limits_.window_pieces / 4;
  return !(owed || now >= heartbeat_at_) || offer(blank_, now, transmit);
}

bool reliable_link::offer(frame& outgoing, link_time now, const transmitter& transmit) {
  outgoing.acknowledged = last_received_;
  if (!transmit(outgoing))
    return false;
  last_acknowledged_ = last_received_;
  heartbeat_at_ = now + limits_.heartbeat;
  return true;
}

std::optional<std::string> reliable_link::receive(frame incoming, link_time now) {
  silence_ = {};
  drop_acknowledged(incoming.acknowledged, now);
  // A piece after a gap is dropped like a repeated one: the sender goes back to the gap.
  if (incoming.sequence != last_received_ + 1)
    return std::nullopt;
  ++last_received_;

  oversized_ = oversized_ || partial_message_.size() + incoming.payload.size() > incoming_limit_bytes_;
  if (oversized_)
    std::string{}.swap(partial_message_);
  else if (partial_message_.empty())
    partial_message_ = std::move(incoming.payload);
  else
    partial_message_ += incoming.payload;

  if (incoming.more || std::exchange(oversized_, false))
    return std::nullopt;
  return std::exchange(partial_message_, {});
}

void reliable_link::drop_acknowledged(std::uint64_t sequence, link_time now) {
  while (!outgoing_.empty() && outgoing_.front().sequence <= sequence) {
    backlog_bytes_ -= outgoing_.front().payload.size();
    outgoing_.pop_front();
    if (transmitted_ > 0)
      --transmitted_;
    resend_delay_ = limits_.resend_after;
    resend_at_ = now + resend_delay_;
  }
}

} // namespace tokenwarp
