#include "runtime/kernel/kernel_inline.hpp"
#include "runtime/kernel/state/word_reader.hpp"

#include <memory>

/// A unit's state as words that hold no address and nothing that can be derived, so they suit any process
/// and any choice of short cuts. In this order:
///
///   the number of counters, then each one's count, maximum and moment (2 words)
///   digest, last firing, firings at that instant, the stream for conflicts
///   each transition's due time, stream, firings, next edge and parameter
///   each monitor's value, area, last change and first time
///   each store
///   the terms that the stores name
namespace tokenwarp {
namespace {

constexpr std::size_t transition_words = 3;
constexpr std::size_t extra_words = 2;

void append(std::vector<word>& out, const word* first, std::size_t count) {
  out.insert(out.end(), first, first + count);
}

} // namespace

void kernel::save_unit(const word* unit, std::vector<word>& out) const {
  const unit_shape& shape = code_.shape(unit);
  out.push_back(shape.counters.size());
  for (const counter_code& counter : shape.counters)
    append(out, unit + counter.at, cell_words);
  const unit_cell& head = head_of(unit);
  out.insert(out.end(), {head.digest, static_cast<word>(head.last_firing), head.instant_firings,
                         shape.stream_at != 0 ? unit[shape.stream_at] : 0});
  for (const transition_code& code : shape.transitions) {
    append(out, unit + code.cell, transition_words);
    if (code.extra_at != 0)
      append(out, unit + code.extra_at, extra_words);
    else
      out.insert(out.end(), {static_cast<word>(never), 0});
  }
  for (const monitor_code& watched : shape.monitors)
    append(out, unit + watched.cell, cell_words);
  const std::size_t stores_at = out.size();
  for (const store_code& store : shape.stores)
    store_of(unit, store).save(out);
  if (code_.model->has_terms) {
    const std::vector<word> roots(out.begin() + static_cast<std::ptrdiff_t>(stores_at), out.end());
    terms_.pack(roots, out);
  }
}

void kernel::save(unit_id id, snapshot& out) const {
  const word* unit = base_ + code_.offset_of[index_of(id)];
  const unit_shape& shape = code_.shape(unit);
  const std::size_t begin = out.words.size();
  save_unit(unit, out.words);
  out.units.push_back({id, begin, out.words.size() - begin});
  // A snapshot has no hubs; they are restored from their readers.
  for (const feed_code& feed : shape.feeds) {
    const auto number = static_cast<std::size_t>(feed.counter - shape.counters.data());
    out.words[begin + 1 + number * cell_words] = static_cast<word>(hub_count(unit, feed));
  }
}

void kernel::load_unit(word* unit, std::span<const word> state) {
  const unit_shape& shape = code_.shape(unit);
  word_reader in{state};
  if (in.next() != shape.counters.size())
    throw run_error("the saved state does not fit the net");
  for (const counter_code& counter : shape.counters)
    std::ranges::copy(in.take(cell_words), unit + counter.at);
  unit_cell& head = head_of(unit);
  head.digest = in.next();
  head.last_firing = static_cast<ticks>(in.next());
  head.instant_firings = static_cast<std::uint32_t>(in.next());
  if (const word stream = in.next(); shape.stream_at != 0)
    unit[shape.stream_at] = stream;
  for (const transition_code& code : shape.transitions) {
    std::ranges::copy(in.take(transition_words), unit + code.cell);
    if (const auto extra = in.take(extra_words); code.extra_at != 0)
      std::ranges::copy(extra, unit + code.extra_at);
  }
  for (const monitor_code& watched : shape.monitors)
    std::memcpy(unit + watched.cell, in.take(cell_words).data(), sizeof(monitor_cell));
  for (const store_code& store : shape.stores)
    store_of(unit, store).load(in, keeper_.pool());
  terms_.unpack(in.rest());
  for (const store_code& store : shape.stores)
    keeper_.rebuild(unit, store);
}

void kernel::restore(unit_id id, std::span<const word> state) {
  journal* const history = std::exchange(history_, nullptr);
  word* unit = lay_out(id);
  load_unit(unit, state);
  // What is derived comes back, and nothing else changes: these tests were all made before.
  for (const transition_code& code : code_.shape(unit).transitions)
    examine<false>(unit, code);
  history_ = history;
}

void kernel::start_from(const snapshot& saved) {
  start_ = &saved;
  env_.clock = saved.clock;
  for (const hub_code& hub : code_.hubs) {
    const unit_id reader = code_.unit_at(hub.readers.front());
    const auto counters = code_.counters_of[index_of(reader)];
    const counter_id counter = code_.counters_of[index_of(id_of(base_ + hub.unit))].front();
    word_reader in{saved.state_of(reader)};
    in.take(1 +
            static_cast<std::size_t>(std::ranges::find(counters, counter) - counters.begin()) * cell_words);
    base_[hub.unit + hub_code::count_at] = in.next();
  }
}

void kernel::remove(word* unit) {
  const unit_shape& shape = code_.shape(unit);
  for (const store_code& store : shape.stores) {
    store_of(unit, store).release(keeper_.pool());
    std::destroy_at(&store_of(unit, store));
  }
  std::memset(unit, 0, shape.words * sizeof(word));
}

} // namespace tokenwarp
