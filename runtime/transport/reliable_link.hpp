#pragma once

#include "runtime/transport/frame.hpp"

#include <chrono>
#include <deque>
#include <functional>

namespace tokenwarp {

using link_time = std::chrono::steady_clock::time_point;

struct link_limits {
  std::size_t piece_bytes = max_frame_bytes / 16;
  /// Pieces that may be under way without an acknowledgement.
  std::size_t window_pieces = 128;
  std::size_t message_bytes = max_message_bytes;
  /// For a message from a peer that came to a switchboard unasked.
  std::size_t caller_bytes = message_bytes;
  /// For the unfinished messages of all the peers from which a switchboard has had no whole one yet.
  std::size_t stranger_bytes = std::size_t{1} << 29;
  std::chrono::milliseconds heartbeat{250};
  /// Doubles with each resend that brings no acknowledgement, up to eight times this.
  std::chrono::milliseconds resend_after{1000};
};

/// One end of a link that delivers each message once and in order, although the socket below may refuse, lose
/// or repeat frames, as ZeroMQ does when it reconnects. A state machine: no socket or clock of its own.
class reliable_link {
public:
  /// Returns false if the socket has no room now.
  using transmitter = std::function<bool(const frame&)>;

  reliable_link(incarnation self, incarnation peer, link_time now, link_limits limits = {});

  /// Queues a message for `flush`. Throws `run_error` if it is over the limit.
  void send(std::string_view bytes);

  /// In place of `link_limits::message_bytes`, for what it receives.
  void limit_incoming(std::size_t bytes) { incoming_limit_bytes_ = bytes; }

  /// Transmits what is due: new pieces, overdue ones, an acknowledgement or a heartbeat. Returns false if the
  /// socket refused some of it. Call it at least once per heartbeat.
  bool flush(link_time now, const transmitter& transmit);

  /// Returns the message that this frame completes, if any.
  std::optional<std::string> receive(frame incoming, link_time now);

  /// Sent or queued, and not yet acknowledged. A sender that can wait bounds its memory with this.
  [[nodiscard]] std::size_t backlog_bytes() const { return backlog_bytes_; }

  /// How long nothing has come. Time in which this end was stalled or suspended itself does not count.
  [[nodiscard]] link_time::duration silence() const { return silence_; }

  /// Held of the message that is arriving.
  [[nodiscard]] std::size_t unfinished_bytes() const { return partial_message_.size(); }

  /// The message that is arriving is over the limit, and will not be delivered.
  [[nodiscard]] bool is_skipping() const { return oversized_; }

private:
  void drop_acknowledged(std::uint64_t sequence, link_time now);
  bool offer(frame& outgoing, link_time now, const transmitter& transmit);

  link_limits limits_;
  /// Addressed, and without a piece.
  frame blank_;

  /// Unacknowledged pieces, of which the first `transmitted_` are under way.
  std::deque<frame> outgoing_;
  std::size_t transmitted_ = 0;
  std::size_t backlog_bytes_ = 0;
  std::uint64_t last_queued_ = 0;
  link_time resend_at_;
  link_time::duration resend_delay_;

  std::uint64_t last_received_ = 0;
  std::uint64_t last_acknowledged_ = 0;
  std::size_t incoming_limit_bytes_ = limits_.message_bytes;
  std::string partial_message_;
  bool oversized_ = false;

  link_time heartbeat_at_;
  link_time last_flush_;
  link_time::duration silence_{};
};

} // namespace tokenwarp
