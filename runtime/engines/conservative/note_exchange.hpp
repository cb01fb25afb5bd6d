#pragma once

#include "runtime/engines/conservative/note.hpp"
#include "runtime/engines/timewarp/outbox.hpp"

#include <functional>
#include <map>

namespace tokenwarp {

/// Ends each batch with a numbered note, and puts the notes that come back in order: a note speaks of all
/// that its sender has sent before it, and batches may overtake each other.
class note_exchange {
public:
  note_exchange(worker_id self, std::uint32_t workers)
      : self_(self), outbox_(self), peers_(workers), notes_(workers) {}

  void send(worker_id to, const message_view& message) {
    outbox_.send(to, message);
    address(to);
  }

  /// By worker. A promise stays; the rest is sent once.
  [[nodiscard]] std::span<note> notes() { return notes_; }

  /// Has that worker's note go out with the next `seal`, even if no message does.
  void address(worker_id to);
  void address_all();
  [[nodiscard]] bool has_mail() const { return !addressed_.empty(); }

  void seal();
  void take_batches(std::vector<batch>& out) { outbox_.take_batches(out); }

  /// Shows the batch's messages, and then the notes whose turn has come. Throws `run_error`.
  void open(const batch& incoming, const std::function<void(const message_view&)>& show_message,
            const std::function<void(const note&)>& show_note);

  gvt_report report(std::uint32_t round) { return outbox_.report(round); }
  [[nodiscard]] const outbox& books() const { return outbox_; }

private:
  struct peer {
    bool is_addressed = false;
    std::uint64_t notes_sent = 0;
    std::uint64_t notes_shown = 0;
    /// By number.
    std::map<std::uint64_t, note> early_notes;
  };

  worker_id self_;
  outbox outbox_;
  std::vector<peer> peers_;
  std::vector<note> notes_;
  std::vector<worker_id> addressed_;
  std::vector<word> words_;
};

} // namespace tokenwarp
