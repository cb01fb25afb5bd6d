#include "model/expr/limits.hpp"
#include "runtime/kernel/kernel_inline.hpp"
#include "runtime/kernel/logged_work.hpp"

#include <fmt/core.h>

namespace tokenwarp {
namespace {

/// Keeps a message within what an item of the journal can hold.
constexpr std::size_t most_message_words = item_tag::most_words / 2;

void check_room(const word_buffer& message, word tokens, std::uint32_t width) {
  // With no location, the error points at the transition.
  if (tokens > (most_message_words - std::min(message.size(), most_message_words)) / width)
    throw evaluation_error(fmt::format("{} coloured tokens are too many for one firing", tokens), {});
}

} // namespace

/// Evaluates everything against the marking as it is, writes the message, and settles the transition's own
/// timers. No place changes yet. Null after a fault.
const phase_code* kernel::prepare_firing(word* unit, const transition_code& code, bool by_timer) {
  const rule& source = *code.source;
  const phase what = code.timers != timer_kind::held ? phase::fire : by_timer ? phase::end : phase::start;
  const phase_code& step = what == phase::end ? code.end : code.begin;
  const token_slot timer = by_timer && code.timer_store != nullptr ? earliest_timer(unit, code) : no_token;
  word* output = timer_words_.data() + source.variable_words;
  if (!code.shape->feeds.empty())
    read_hubs(unit, *code.shape);
  matcher_.enter(unit, code);
  try {
    bind(unit, code, timer);
    if (what == phase::end) {
      output = store_of(unit, *code.timer_store).token(timer) + source.variable_words;
    } else {
      for (const expression& let : source.lets)
        evaluate(let, env_);
      if (what == phase::start)
        output[code.output_words] = static_cast<word>(draw_due(source));
      evaluate_output(unit, code, output);
    }
    write_message(unit, code, step, output);
    if (what != phase::start && !source.observations.empty())
      observe(code);
  } catch (const evaluation_error& error) {
    fail(unit, code, error);
    return nullptr;
  }

  word& digest = head_of(unit).digest;
  digest = fold(fold(digest, static_cast<word>(env_.clock) ^ step.salt), {env_.frame, source.binding_words});
  if (is_tracing_) [[unlikely]]
    trace(unit, code, what, output);
  auto& cell = cell_at<transition_cell>(unit, code.cell);
  if (what == phase::start) {
    copy_words(env_.frame, source.variable_words, timer_words_.data());
    keeper_.add(unit, *code.timer_store, timer_words_.data());
    if (const auto due = static_cast<ticks>(output[code.output_words]); due < cell.due) {
      cell.due = due;
      hint_timer(unit, code, due);
    }
    return &step;
  }
  ++cell.firings;
  cell.due = never;
  // An owning timer goes when its tokens do.
  if (timer != no_token && code.timers != timer_kind::owning) {
    keeper_.remove(unit, *code.timer_store, timer);
    cell.due = earliest_due(unit, code);
    if (cell.due != never)
      hint_timer(unit, code, cell.due);
  }
  return &step;
}

[[gnu::always_inline]] inline void kernel::bind(word* unit, const transition_code& code, token_slot timer) {
  if (timer == no_token || code.timers == timer_kind::several)
    return matcher_.find_to_fire();
  matcher_.resume(store_of(unit, *code.timer_store).token(timer));
  // A bulk take must spare the tokens that are read, and a timer knows those only by value.
  const auto reads_beside_bulk = [](const place_use& use) {
    return !use.takes_only_picks && use.picks.size() > use.taking_picks.size();
  };
  if (code.timers == timer_kind::owning && std::ranges::any_of(code.uses, reads_beside_bulk))
    matcher_.still_holds(1);
}

[[gnu::always_inline]] inline void kernel::evaluate_output(const word* unit, const transition_code& code,
                                                           word* output) {
  for (const put_code& put : code.puts) {
    if (put.count_at != absent)
      output[put.count_at] = static_cast<word>(matcher_.count_of(*put.clause));
    if (put.width > 0)
      copy_words(evaluate(*put.clause->value, env_), put.width, output + put.token_at);
  }
  if (code_.model->has_terms) [[unlikely]]
    check_terms(unit, code, output);
}

void kernel::check_terms(const word* unit, const transition_code& code, const word* output) {
  const load_limits& limits = code_.model->limits;
  for (const put_code& put : code.puts)
    for (std::uint32_t at = 0; at < put.width; ++at)
      if (terms_.words_behind(output[put.token_at + at]) > expr::max_term_words.value(limits))
        throw too_large_term(unit, code, put);
}

[[gnu::always_inline]] inline void kernel::write_message(const word* unit, const transition_code& code,
                                                         const phase_code& step, const word* output) {
  message_.clear();
  message_.append(step.header_words);
  for (const varying_effect& effect : step.effects) {
    if (effect.tokens_at != absent)
      write_tokens(unit, code, effect, output);
    if (effect.delta_at != absent)
      message_[effect.delta_at] = static_cast<word>(matcher_.change_of(effect, output));
  }
}

[[gnu::always_inline]] inline void kernel::write_tokens(const word* unit, const transition_code& code,
                                                        const varying_effect& effect, const word* output) {
  const place_use& use = code.uses[effect.use];
  const std::size_t start = message_.size();
  message_[effect.tokens_at] = start;
  word moved = 0;
  if (!effect.removes) {
    message_.append(1);
  } else if (const token_store& store = store_of(unit, *use.store); use.takes_only_picks) {
    moved = use.taking_picks.size();
    word* ticket = message_.append(1 + moved);
    for (const std::uint32_t pick : use.taking_picks)
      *++ticket = store.ticket(matcher_.picked(pick));
  } else {
    const std::vector<token_slot>& slots = matcher_.departures(use);
    moved = slots.size();
    check_room(message_, moved, 1);
    std::ranges::transform(slots, message_.append(1 + moved) + 1,
                           [&](token_slot slot) { return store.ticket(slot); });
  }
  for (const std::uint32_t number : std::span{use.puts}.first(effect.adds ? use.puts.size() : 0)) {
    const put_code& put = code.puts[number];
    const auto count = static_cast<word>(put.count_in(output));
    if (count > 1) [[unlikely]] {
      if (count > settings_.max_tokens / static_cast<word>(census_weight(put.width)))
        throw too_many_tokens(unit, code, put, count);
      check_room(message_, count, put.width);
    }
    for (word copy = 0; copy < count; ++copy)
      copy_words(output + put.token_at, put.width, message_.append(put.width));
    moved += count << 32;
  }
  message_[start] = moved;
}

payload kernel::end_message(word* unit, const transition_code& code) {
  const word* timer = store_of(unit, *code.timer_store).token(earliest_timer(unit, code));
  matcher_.enter(unit, code);
  write_message(unit, code, code.end, timer + code.source->variable_words);
  return message_.words();
}

void kernel::observe(const transition_code& code) {
  for (const observation& wanted : code.source->observations) {
    const auto observer = static_cast<std::uint32_t>(env_.constants[wanted.observer_at]);
    news_.observations.push_back({observer, matcher_.real_of(wanted.value)});
    news_.any = true;
  }
}

void kernel::trace(const word* unit, const transition_code& code, phase what, const word* output) {
  trace_entry& entry = news_.firings.emplace_back();
  entry.unit = id_of(unit);
  entry.what = what;
  entry.transition = code_.transition_of(unit, code);
  entry.binding = code_.model->describe_binding(*code.source, env_.frame, terms_);
  if (what == phase::start)
    entry.due = static_cast<ticks>(output[code.output_words]);
  if (code.source->log && what != phase::end)
    entry.logged = std::make_shared<const logged_work>(logged_work_of(*code_.model, *code.source->log, env_));
  if (settings_.trace == trace_level::firings_and_changes)
    trace_changes(code, output, entry);
  news_.any = true;
}

void kernel::trace_changes(const transition_code& code, const word* output, trace_entry& entry) {
  const std::span<const place_id> places = code_.model->slots_of((*code_.model)[entry.transition]);
  for (const place_use& use : std::span{code.uses}.first(entry.what == phase::end ? 0 : code.uses.size())) {
    if (const std::int64_t removed = matcher_.removed(use); removed > 0) {
      const auto slot = std::ranges::find(code.count_of_slot, use.count_at) - code.count_of_slot.begin();
      entry.changes.push_back({places[static_cast<std::size_t>(slot)], -removed});
    }
  }
  for (const put_code& put : std::span{code.puts}.first(entry.what == phase::start ? 0 : code.puts.size()))
    entry.changes.push_back({places[put.clause->slot], put.count_in(output)});
}

} // namespace tokenwarp
