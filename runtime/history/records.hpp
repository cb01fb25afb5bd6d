#pragma once

#include "runtime/history/journal.hpp"
#include "runtime/order/event_key.hpp"

/// The items that say what happened, as against those that say how to undo it.
///
///   event:   tag | clock | id | path...
///   record:  tag (unit) | the unit's previous record | port, distance back to the event | message...
///   sent:    tag (unit) | worker
namespace tokenwarp {

/// Names one firing among all that any worker has processed, undone ones included.
using firing_id = word;

inline constexpr std::size_t item_header_words = 3;

inline void append_words(std::span<const word> words, word* to) {
  for (const word value : words) {
    *to++ = value;
    // One or two words as a rule; the barrier keeps the compiler from making this a call to `memmove`.
    asm volatile("");
  }
}

[[gnu::always_inline]] inline word* fill_event(word* item, key_view key, firing_id id) {
  const std::size_t words = item_header_words + key.path.size();
  item[0] = item_tag::make(item_kind::event, words, 0);
  item[1] = static_cast<word>(key.clock);
  item[2] = id;
  append_words(key.path, item + item_header_words);
  return item + words;
}

[[gnu::always_inline]] inline void fill_record(word* item, item_kind kind, std::uint32_t unit,
                                               journal_position previous, word distance, std::uint32_t port,
                                               std::span<const word> message) {
  item[0] = item_tag::make(kind, item_header_words + message.size(), unit);
  item[1] = previous;
  item[2] = word{port} << 32 | distance;
  append_words(message, item + item_header_words);
}

inline journal_position write_event(journal& history, key_view key, firing_id id) {
  word* item = history.append(item_header_words + key.path.size());
  fill_event(item, key, id);
  return history.position_of(item);
}

/// Makes a new record the `latest` of its unit.
[[gnu::always_inline]] inline void write_record(journal& history, item_kind kind, std::uint32_t unit,
                                                journal_position& latest, journal_position event,
                                                std::uint32_t port = 0, std::span<const word> message = {}) {
  word* item = history.append(item_header_words + message.size());
  const journal_position position = history.position_of(item);
  fill_record(item, kind, unit, latest, position - event, port, message);
  latest = position;
}

/// An event, its `firing` record and the unit's head in one go. Returns the record.
[[gnu::always_inline]] inline journal_position write_firing(journal& history, key_view key, firing_id id,
                                                            std::uint32_t unit, journal_position previous,
                                                            const void* head) {
  word* event = history.append(2 * item_header_words + key.path.size() + item_tag::cell_item_words);
  word* record = fill_event(event, key, id);
  fill_record(record, item_kind::firing, unit, previous, static_cast<word>(record - event), 0, {});
  journal::fill_cell(record + item_header_words, head);
  return history.position_of(record);
}

inline void write_sent(journal& history, std::uint32_t unit, worker_id to) {
  word* item = history.append(2);
  item[0] = item_tag::make(item_kind::sent, 2, unit);
  item[1] = index_of(to);
}

inline worker_id receiver_of_sent(const word* item) {
  return static_cast<worker_id>(item[1]);
}

/// Good until the journal grows or slides.
class record_view {
public:
  explicit record_view(const word* item) : item_(item) {}

  [[nodiscard]] item_tag tag() const { return item_tag{item_[0]}; }
  [[nodiscard]] std::uint32_t unit() const { return tag().subject(); }
  [[nodiscard]] journal_position previous() const { return item_[1]; }
  [[nodiscard]] std::uint32_t port() const { return static_cast<std::uint32_t>(item_[2] >> 32); }
  [[nodiscard]] std::span<const word> message() const { return body_of(item_); }

  [[nodiscard]] const word* event() const { return item_ - static_cast<std::uint32_t>(item_[2]); }
  [[nodiscard]] key_view key() const { return {static_cast<ticks>(event()[1]), body_of(event())}; }
  [[nodiscard]] firing_id id() const { return event()[2]; }

private:
  static std::span<const word> body_of(const word* item) {
    return {item + item_header_words, item + item_tag{*item}.words()};
  }

  const word* item_;
};

} // namespace tokenwarp
