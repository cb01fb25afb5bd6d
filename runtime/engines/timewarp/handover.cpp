#include "runtime/engines/timewarp/machine.hpp"

namespace tokenwarp {

/// A message for this very worker is for a unit that is still on its way here.
void timewarp_worker::machine::post(worker_id to, const message_view& message) {
  if (to != self_)
    outbox_.send(to, message);
  else
    append_message(message, parked_);
}

std::vector<unit_id> timewarp_worker::machine::reassign(std::span<const unit_move> moves) {
  std::vector<unit_id> leaving;
  for (const auto [id, to] : moves) {
    if (index_of(id) >= owners_.size() || index_of(to) >= worker_count_)
      throw run_error("a move does not fit the net or its workers");
    owners_[index_of(id)] = to;
    if (is_here(block_of(id)) && to != self_)
      leaving.push_back(id);
  }
  departures_ += leaving.size();
  return leaving;
}

/// The unit leaves as it was at GVT, so its history need not travel.
void timewarp_worker::machine::hand_over(unit_id id) {
  word* unit = block_of(id);
  request({unit, undo_request::reach::from, gvt_});
  settle();
  shelve_ready();
  const key_view latest = latest_key(unit);
  std::vector<word> state{static_cast<word>(latest.clock), latest.path.size()};
  state.insert(state.end(), latest.path.begin(), latest.path.end());
  kernel_.save_unit(unit, state);
  kernel_.remove(unit);
  outbox_.send(owners_[index_of(id)],
               {message_view::sign::unit, kernel_.offset_of(unit), 0, 0, gvt_, state, {}});
  ++counts_.migrations;
  has_strays_ = true;
  --departures_;
}

/// Sends on what was waiting for units that have left, and the anti-messages that wait for theirs.
void timewarp_worker::machine::forward_strays() {
  if (!std::exchange(has_strays_, false))
    return;
  const auto has_left = [&](offset unit) { return !is_here(kernel_.unit_at(unit)); };
  pending_.extract(
      has_left,
      [&](const pending_event& event) {
        kernel_.pack_terms(event.detail, event.message, packed_terms_);
        route({message_view::sign::positive, event.unit, event.detail, event.id, event.key, event.message,
               packed_terms_});
        ++counts_.forwarded;
      },
      [&](offset unit, firing_id id, const event_key& key) {
        route({message_view::sign::anti, unit, 0, id, key, {}, {}});
        ++counts_.forwarded_antis;
      });
}

void timewarp_worker::machine::accept_unit(const message_view& message) {
  const unit_id id = code_->unit_at(message.unit);
  owners_[index_of(id)] = self_;
  newcomers_.emplace(id, newcomer{event_key{message.key}, {message.changes.begin(), message.changes.end()}});
  announced_.push_back(id);
}

void timewarp_worker::machine::restore(unit_id id) {
  const newcomer arrived = std::move(newcomers_.extract(id).mapped());
  word_reader in{arrived.state};
  const auto clock = static_cast<ticks>(in.next());
  const event_key latest{key_view{clock, in.take(in.next())}};
  for (const feed_link feed : code_->feeds_of[index_of(id)])
    request({kernel_.unit_at(code_->hubs[feed.hub].unit), undo_request::reach::from, arrived.gvt});
  settle();

  move_to(latest);
  shelve_ready();
  kernel_.restore(id, in.rest());
  // `resume` finds these turns again, with the keys that they have behind the frontier.
  while (!kernel_.ready().empty())
    kernel_.ready().pop();
  kernel_.outside().clear();
  word* unit = block_of(id);
  begin_event(0);
  return_to(unit);
  resume(unit);

  if (newcomers_.empty())
    receive(std::exchange(parked_, {}), self_);
}

/// Counts the stretch of the journal that is about to be dropped.
void timewarp_worker::machine::add_to_profile(journal_position end) {
  unit_load* current = nullptr;
  offset sender = 0;
  bool stands = false;
  for (journal_position at = history_.begin(); at < end; at += item_tag{*history_.at(at)}.words()) {
    const item_tag tag{*history_.at(at)};
    if (tag.is_record()) {
      current = &profile_[tag.subject()];
      stands = !tag.undone();
      sender = tag.kind() == item_kind::firing ? tag.subject() : sender;
    } else if (tag.kind() == item_kind::sent) {
      ++profile_.at(sender).sent;
    }
    if (tag.kind() != item_kind::event && current != nullptr)
      (stands ? current->work : current->undone) += tag.words();
  }
}

std::vector<unit_load> timewarp_worker::machine::take_profile() {
  std::vector<unit_load> loads;
  for (auto [unit, load] : std::exchange(profile_, {})) {
    load.unit = code_->unit_at(unit);
    if (unit < code_->first_hub() && is_here(kernel_.unit_at(unit)))
      loads.push_back(load);
  }
  std::ranges::sort(loads, {}, &unit_load::unit);
  is_profiling_ = false;
  return loads;
}

} // namespace tokenwarp
