#include "actors/run_share.hpp"

#include "model/base/errors.hpp"
#include "runtime/cluster/parts.hpp"

#include <numeric>

namespace tokenwarp {
namespace {

/// More of the trace is sent only while fewer entries than this are on their way to its sink.
constexpr std::uint64_t trace_window_entries = std::uint64_t{1} << 16;

} // namespace

run_share::run_share(epoch_order order, peer_access access, net_loader& loader, reporter tell)
    : order_(std::move(order)), access_(std::move(access)), loader_(loader), tell_(std::move(tell)) {}

void run_share::report_net() {
  std::optional<net_loader::preparation> made = loader_.prepare(order_);
  if (!made)
    return;
  net_ = std::move(made->net);
  endpoint own;
  if (order_.workers_of_node.size() > 1) {
    own = peers_.emplace(network_.emplace(access_.keys)).listen(to_text(access_.listen));
    host_and_port shown = access_.advertise;
    if (shown.port == 0)
      shown.port = parse_address(own.address).value().port;
    own.address = to_text(shown);
  }
  tell_(node_loaded{order_.epoch, std::move(own), std::move(made->owners)});
}

bool run_share::obey(message& order) {
  return std::visit([this](auto& body) { return this->handle(body); }, order);
}

bool run_share::handle(snapshot_part& part) {
  if (!order_.resumes || node_)
    return false;
  saved_.merge(*part.state);
  return true;
}

bool run_share::handle(layout_order& layout) {
  const std::uint32_t workers = std::reduce(order_.workers_of_node.begin(), order_.workers_of_node.end());
  if (!net_ || node_ || layout.nodes.size() != order_.workers_of_node.size() ||
      std::ranges::any_of(layout.owners, [&](worker_id owner) { return index_of(owner) >= workers; }))
    return false;
  if (layout.owners.size() != net_->units.count)
    throw run_error("the nodes find different units in the net; run one version of tokenwarp on all of them");

  node_setup setup;
  setup.code = net_->code;
  setup.settings = order_.spec.settings;
  setup.owners = std::move(layout.owners);
  setup.node = order_.node;
  setup.workers_of_node = order_.workers_of_node;
  if (order_.resumes) {
    saved_.make_whole(net_->units.count);
    setup.saved = &saved_;
  }
  if (peers_)
    setup.links = &links_.emplace(*peers_, std::move(layout.nodes), order_.node);
  node_.emplace(std::move(setup), doorbell::sleeper::in_poll);
  return true;
}

bool run_share::handle(start_order& /*start*/) {
  if (!said_ready_ || started_at_)
    return false;
  started_at_ = std::chrono::steady_clock::now();
  node_->start();
  return true;
}

bool run_share::handle(checkpoint_order& /*checkpoint*/) {
  if (!started_at_ || order_.node != 0)
    return false;
  node_->request_checkpoint();
  return true;
}

bool run_share::handle(trace_credit& credit) {
  if (credit.entries > uncredited_entries_)
    return false;
  uncredited_entries_ -= credit.entries;
  return true;
}

void run_share::report() {
  if (!net_)
    report_net();
  if (!node_)
    return;
  node_->handle_mail();
  if (node_->ready() && !std::exchange(said_ready_, true)) {
    saved_ = {};
    tell_(node_ready{order_.epoch});
  }
  report_progress();
  report_trace();
  if (const std::optional<snapshot> saved = node_->take_snapshot()) {
    for (snapshot_part& part : split_snapshot(order_.epoch, *saved))
      tell_(std::move(part));
    report_trace();
  }
  if (std::optional<run_outcome> outcome = node_->take_outcome()) {
    for (tally_part& part : split_tally(order_.epoch, std::move(outcome->totals)))
      tell_(std::move(part));
    tell_(node_done{order_.epoch, outcome->counts, outcome->simulate_seconds});
  }
}

void run_share::report_progress() {
  const link_time now = std::chrono::steady_clock::now();
  if (!started_at_ || !notes_.is_due(now))
    return;
  progress_note note{order_.epoch,        order_.node == 0 ? node_->committed_clock() : 0,
                     node_->unit_count(), {},
                     node_->reading(),    node_->live()};
  // Before the start a peer may have been too busy with its units to speak.
  if (links_ && now - *started_at_ > access_.silence_limit)
    note.silent_peers = links_->silent_peers(access_.silence_limit);
  if (note != last_note_)
    tell_(last_note_ = std::move(note));
}

void run_share::report_trace() {
  while (uncredited_entries_ < trace_window_entries) {
    std::vector<trace_entry> stretch = node_->take_trace();
    if (stretch.empty())
      break;
    uncredited_entries_ += stretch.size();
    tell_(trace_part{order_.epoch, std::move(stretch)});
  }
}

} // namespace tokenwarp
