#include "runtime/kernel/digest.hpp"
#include "runtime/kernel/kernel_inline.hpp"

#include <memory>

namespace tokenwarp {
namespace {

/// About what a core's own cache holds.
constexpr std::size_t cached_words = 64 * 1024;

constexpr std::size_t small_unit_words = 20;

word fixed_word(const net& model, const compiled_net& compiled, transition_id id,
                const transition_code& code) {
  if (code.group != nullptr)
    return index_of(compiled.turn_of[index_of(id)]);
  if (code.test == test_kind::general)
    return 0;
  const auto delay = std::bit_cast<double>(model.constants_of(model[id])[code.source->delay.result]);
  if (code.test == test_kind::fixed_timer)
    return static_cast<word>(model.scale.to_ticks(delay));
  return std::bit_cast<word>(mean_ticks(code.source->delay_form, delay, model.scale));
}

} // namespace

kernel::kernel(const compiled_net& code, const run_settings& settings)
    : ports_(code.ports.data()), first_timed_turn_(code.first_timed_turn),
      max_instant_firings_(settings.max_instant_firings), is_tracing_(settings.trace != trace_level::none),
      prefetches_(code.offset_of.back() > cached_words),
      prefetches_blocks_(prefetches_ && code.offset_of.back() / code.shape_of.size() > small_unit_words),
      code_(code), settings_(settings), memory_(code.offset_of.back()), frame_(code.model->frame_words),
      terms_(code.model->terms), keeper_(*code.model, terms_, news_, settings.max_tokens), matcher_(env_),
      audiences_(code.hubs.size()), timer_words_(code.most_timer_words) {
  if (prefetches_)
    memory_.use_huge_pages();
  base_ = memory_.data();
  env_.frame = frame_.data();
  env_.scale = code.model->scale;
  env_.terms = &terms_;
  term_limit_ = terms_.size() + code.least_garbage;
  for (std::uint32_t hub = 0; hub < code.hubs.size(); ++hub) {
    audiences_[hub].listed.resize(code.hubs[hub].readers.size());
    adopt(unit_id{code.units->count + hub});
  }
}

kernel::~kernel() {
  for_each_unit_with_stores([&](word* unit) { remove(unit); });
}

void kernel::record_in(journal& history) {
  history_ = &history;
  keeper_.record_in(history);
}

void kernel::adopt(unit_id id) {
  if (start_ != nullptr) {
    restore(id, start_->state_of(id));
    word* unit = base_ + code_.offset_of[index_of(id)];
    for (const store_code& store : code_.shape(unit).stores)
      keeper_.enter_in_census(unit, store);
    // Nothing is left to do at a snapshot's clock.
    std::vector<ready_hint> no_turns;
    return resume(unit, env_.clock, no_turns);
  }
  word* unit = lay_out(id);
  set_up_counters(unit, id);
  for (const monitor_code& watched : code_.shape(unit).monitors)
    follow_generally(unit, watched);
  for (const transition_code& code : code_.shape(unit).transitions)
    examine<false>(unit, code);
}

/// Writes all of a block that does not depend on the marking.
word* kernel::lay_out(unit_id id) {
  word* unit = base_ + code_.offset_of[index_of(id)];
  const unit_shape& shape = *code_.shape_of[index_of(id)];
  head_of(unit).tag = index_of(id) + 1;
  for (const store_code& store : shape.stores) {
    token_store* made = std::construct_at(&store_of(unit, store), token_store::header_words + store.words,
                                          store.inline_nodes);
    if (store.bag_note != absent)
      made->bag = std::make_unique<std::vector<token_slot>>();
  }
  set_up_transitions(unit, id);
  for (std::size_t number = 0; number < shape.feeds.size(); ++number)
    cell_at<feed_link>(unit, shape.feeds[number].link_at) = code_.feeds_of[index_of(id)][number];
  for (const monitor_code& watched : shape.monitors) {
    const monitor& source = code_.model->monitors[code_.monitors_of[index_of(id)][watched.number]];
    std::ranges::copy(source.function.constants, unit + watched.constants_at);
    cell_at<monitor_cell>(unit, watched.cell) = {0, 0, 0, never};
  }
  return unit;
}

void kernel::set_up_transitions(word* unit, unit_id id) {
  const net& model = *code_.model;
  const unit_shape& shape = code_.shape(unit);
  const auto stream_of = [&](stream_owner owner, transition_id t) {
    return random_stream::named(settings_.seed, settings_.replication, owner, model.name_of(model[t].name));
  };
  const link* next_link = code_.links_of[index_of(id)].data();
  for (const transition_code& code : shape.transitions) {
    const transition_id t = code_.transition_of(unit, code);
    cell_at<transition_cell>(unit, code.cell) = {never, stream_of(stream_owner::transition, t), 0, &code};
    unit[code.cell + cell_words] = fixed_word(model, code_, t, code);
    if (code.extra_at != 0)
      cell_at<extra_cell>(unit, code.extra_at) = {never, 0, 0, &code};
    if (code.constants_at != 0)
      std::ranges::copy(model.constants_of(model[t]), unit + code.constants_at);
    for (const phase_code* step : {&code.begin, &code.end}) {
      std::copy_n(next_link, step->link_count, &cell_at<link>(unit, step->links_at));
      next_link += step->link_count;
    }
  }
  if (shape.transitions.empty())
    return;
  const transition_id first = code_.transition_of(unit, shape.transitions.front());
  head_of(unit).digest = first_digest(model.name_of(model[first].name));
  if (shape.stream_at != 0)
    cell_at<random_stream>(unit, shape.stream_at) = stream_of(stream_owner::unit, first);
}

void kernel::set_up_counters(word* unit, unit_id id) {
  const net& model = *code_.model;
  const unit_shape& shape = code_.shape(unit);
  for (std::size_t number = 0; number < shape.counters.size(); ++number) {
    const counter_code& counter = shape.counters[number];
    const counter_id which = code_.counters_of[index_of(id)][number];
    const std::int64_t count = code_.initial_counts[which];
    cell_at<count_cell>(unit, counter.at) = {count, count, 0};
    if (counter.store == nullptr)
      continue;
    const word* token = model.initial_words.data() + model.places[which].initial_at;
    for (std::int64_t i = 0; i < count; ++i, token += counter.store->width)
      keeper_.add(unit, *counter.store, token);
  }
}

void kernel::report(unit_id id, ticks horizon, tally& totals) const {
  report(base_ + code_.offset_of[index_of(id)], horizon, totals);
}

void kernel::report(const word* unit, ticks horizon, tally& totals) const {
  const unit_id id = id_of(unit);
  const unit_shape& shape = code_.shape(unit);
  for (std::size_t number = 0; number < shape.counters.size(); ++number) {
    if (!shape.counters[number].is_owned)
      continue;
    const auto& cell = cell_at<count_cell>(unit, shape.counters[number].at);
    totals.places.push_back({place_id{code_.counters_of[index_of(id)][number]}, cell.count, cell.max,
                             wide_int{cell.count} * horizon - cell.moment});
  }
  for (const transition_code& code : shape.transitions) {
    const auto& cell = cell_at<transition_cell>(unit, code.cell);
    totals.transitions.push_back({code_.transition_of(unit, code), cell.firings});
    totals.alive |=
        cell.due != never || (code.extra_at != 0 && cell_at<extra_cell>(unit, code.extra_at).edge != never);
  }
  for (const monitor_code& watched : shape.monitors) {
    const auto& cell = cell_at<monitor_cell>(unit, watched.cell);
    totals.monitors.push_back({code_.monitors_of[index_of(id)][watched.number],
                               watched.keeps == monitor::kind::peak
                                   ? 0
                                   : cell.area + cell.value * static_cast<double>(horizon - cell.since),
                               cell.first});
  }
  if (!shape.transitions.empty())
    totals.digest += scramble(head_of(unit).digest);
  totals.last_firing = std::max(totals.last_firing, head_of(unit).last_firing);
}

} // namespace tokenwarp
