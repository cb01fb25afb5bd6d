#pragma once

#include "actors/epoch_share.hpp"
#include "actors/net_loader.hpp"
#include "actors/node.hpp"
#include "actors/observer_feed.hpp"
#include "actors/peer_links.hpp"

namespace tokenwarp {

/// How a node and its peers reach each other.
struct peer_access {
  /// Port 0 is any free one.
  host_and_port listen{"127.0.0.1", 0};
  /// Port 0 is the one that it listens on.
  host_and_port advertise{"127.0.0.1", 0};
  std::optional<key_ring> keys;
  /// A peer that is silent for longer is reported.
  std::chrono::milliseconds silence_limit = std::chrono::seconds{30};
};

/// A share of an epoch of one run: the node's links to the others, its workers, and what it tells the
/// coordinator about them. The links are made afresh for each epoch, so nothing of an earlier one gets in.
class run_share final : public epoch_share {
public:
  /// `loader` must outlive it.
  run_share(epoch_order order, peer_access access, net_loader& loader, reporter tell);

  bool obey(message& order) override;
  void report() override;

  std::optional<node_reading> reading() override {
    return node_ ? std::optional{node_->reading()} : std::nullopt;
  }

  doorbell* bell() override { return node_ ? &node_->bell() : nullptr; }

private:
  bool handle(snapshot_part& part);
  bool handle(layout_order& layout);
  bool handle(start_order& start);
  bool handle(checkpoint_order& checkpoint);
  bool handle(trace_credit& credit);
  static bool handle(auto& /*not for a node*/) { return false; }

  void report_net();
  void report_progress();
  void report_trace();

  epoch_order order_;
  peer_access access_;
  net_loader& loader_;
  reporter tell_;
  std::shared_ptr<const loaded_net> net_;
  snapshot saved_;

  /// Its own, so that the port is free again as soon as the share is gone.
  std::optional<network> network_;
  std::optional<switchboard> peers_;
  std::optional<peer_links> links_;
  /// It stays until the epoch is ended: the last token may still be on its way out.
  std::optional<node> node_;

  bool said_ready_ = false;
  std::optional<link_time> started_at_;
  std::uint64_t uncredited_entries_ = 0;
  progress_note last_note_;
  pacer notes_{progress_period};
};

} // namespace tokenwarp
