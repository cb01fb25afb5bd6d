#include "runtime/engines/conservative/note_exchange.hpp"

#include <utility>

namespace tokenwarp {

void note_exchange::address(worker_id to) {
  if (!std::exchange(peers_[index_of(to)].is_addressed, true))
    addressed_.push_back(to);
}

void note_exchange::address_all() {
  for (std::uint32_t to = 0; to < peers_.size(); ++to)
    if (to != index_of(self_))
      address(worker_id{to});
}

void note_exchange::seal() {
  for (const worker_id to : addressed_) {
    peer& receiver = peers_[index_of(to)];
    note& content = notes_[index_of(to)];
    words_.clear();
    append_note(content, words_);
    // A note is no event, so its key must not hold the GVT back.
    outbox_.send(to, {message_view::sign::note, 0, 0, receiver.notes_sent++, {never, {}}, words_, {}});
    content.mark.reset();
    receiver.is_addressed = false;
  }
  addressed_.clear();
}

void note_exchange::open(const batch& incoming, const std::function<void(const message_view&)>& show_message,
                         const std::function<void(const note&)>& show_note) {
  if (index_of(incoming.from) >= peers_.size())
    throw run_error("a message comes from a worker that the run does not have");
  outbox_.count_arrival(incoming);
  peer& sender = peers_[index_of(incoming.from)];
  for (word_reader in{incoming.words}; !in.empty();) {
    const message_view message = read_message(in);
    if (message.is != message_view::sign::note) {
      show_message(message);
    } else if (message.id == sender.notes_shown) {
      show_note(read_note(message.changes));
      ++sender.notes_shown;
    } else {
      sender.early_notes.emplace(message.id, read_note(message.changes));
    }
  }
  for (; !sender.early_notes.empty() && sender.early_notes.begin()->first == sender.notes_shown;
       ++sender.notes_shown)
    show_note(sender.early_notes.extract(sender.early_notes.begin()).mapped());
}

} // namespace tokenwarp
