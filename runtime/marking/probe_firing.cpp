#include "runtime/kernel/code/unit_shape.hpp"
#include "runtime/marking/marking_probe.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tokenwarp {
namespace {

constexpr std::int64_t most_pile_words = std::int64_t{1} << 26;

} // namespace

void marking_probe::fire(marking& next, random_stream& stream) {
  env_.stream = &stream;
  env_.draws = nullptr;
  fire(next);
}

void marking_probe::fire(marking& next, outcome_walk& walk) {
  env_.draws = &walk;
  if (code_.view() == marking_view::untimed)
    refuse_blind_choices(next);
  fire(next);
}

/// A multiset has no first tokens, and its subsets are too many to try.
void marking_probe::refuse_blind_choices(const marking& subject) {
  const transition_code& code = *layout_->code;
  for (std::size_t number = 0; number < code.uses.size(); ++number) {
    const place_use& use = code.uses[number];
    const std::optional<std::uint32_t> pile = layout_->pile_of_use[number];
    if (!pile || !code_.removes_unseen(entered_, use))
      continue;
    const std::vector<word>& sorted = subject.piles[*pile];
    const std::size_t width = use.store->width;
    const std::size_t leaving = matcher_.departures(use).size();
    if (leaving > use.taking_picks.size() && leaving * width < sorted.size() &&
        !std::ranges::equal(std::span{sorted}.first(width), std::span{sorted}.last(width)))
      throw unlistable_error(
          "takes some of a place's unequal tokens in bulk, where only their order decides");
  }
}

void marking_probe::fire(marking& next) {
  const transition_code& code = *layout_->code;
  env_.clock = 0;
  observed_.clear();
  evaluate_output();
  change_counts(next, code.begin, output_.data());
  remove_tokens(next);
  if (code.timers == timer_kind::held) {
    start_hold(next);
  } else {
    observe();
    put_tokens(next, output_.data());
  }
  code_.pack_terms(next, terms_);
  env_.clock = never;
}

void marking_probe::evaluate_output() {
  const transition_code& code = *layout_->code;
  if (layout_->needs_lets)
    for (const expression& let : code.source->lets)
      evaluate(let, env_);
  output_.resize(code.output_words);
  for (const put_code& put : code.puts) {
    if (put.count_at != absent)
      output_[put.count_at] = static_cast<word>(matcher_.count_of(*put.clause));
    if (put.width > 0)
      std::copy_n(evaluate(*put.clause->value, env_), put.width, &output_[put.token_at]);
  }
}

void marking_probe::change_counts(marking& next, const phase_code& step, const word* output) {
  message_.resize(step.header_words);
  for (const varying_effect& effect : step.effects)
    if (effect.delta_at != absent)
      message_[effect.delta_at] = static_cast<word>(matcher_.change_of(effect, output));
  for (const port::change& change : step.own->changes) {
    std::int64_t& count = next.counts[code_.counter_of(*change.counter)];
    count += change.delta_in(message_);
    if (count > max_count)
      throw evaluation_error(fmt::format("overflow: more than {} tokens", max_count), {});
  }
}

void marking_probe::remove_tokens(marking& next) {
  const std::vector<place_use>& uses = layout_->code->uses;
  for (std::size_t use = 0; use < uses.size(); ++use)
    if (const std::optional<std::uint32_t> pile = layout_->pile_of_use[use];
        pile && uses[use].store != nullptr)
      if (const std::vector<token_slot>& leaving = matcher_.departures(uses[use]); !leaving.empty())
        code_.remove(next, *pile, leaving);
}

void marking_probe::put_tokens(marking& next, const word* output) {
  const transition_code& code = *layout_->code;
  for (std::size_t use = 0; use < code.uses.size(); ++use) {
    const std::optional<std::uint32_t> pile = layout_->pile_of_use[use];
    if (!pile || code.uses[use].puts.empty())
      continue;
    std::vector<word>& tokens = next.piles[*pile];
    for (const std::uint32_t number : code.uses[use].puts) {
      const put_code& put = code.puts[number];
      const std::int64_t count = put.count_in(output);
      if (count > most_pile_words / put.width)
        throw evaluation_error(fmt::format("{} coloured tokens are too many for one firing", count), {});
      for (std::int64_t copy = 0; copy < count; ++copy)
        tokens.insert(tokens.end(), output + put.token_at, output + put.token_at + put.width);
    }
    code_.sort(next, *pile);
  }
}

void marking_probe::start_hold(marking& next) {
  ++next.counts[layout_->running];
  if (!layout_->timers)
    return;
  std::vector<word>& running = next.piles[*layout_->timers];
  running.insert(running.end(), env_.frame, env_.frame + layout_->kept_variables);
  running.insert(running.end(), output_.begin(), output_.end());
  if (layout_->keeps_parameter)
    running.push_back(expr::from_real(matcher_.parameter()));
  code_.sort(next, *layout_->timers);
}

void marking_probe::end(marking& next, std::size_t running) {
  --next.counts[layout_->running];
  output_.clear();
  if (const std::optional<std::uint32_t> pile = layout_->timers) {
    const std::size_t width = code_.piles()[*pile].width;
    const word* entry = &next.piles[*pile][running * width];
    std::copy_n(entry, layout_->kept_variables, env_.frame);
    output_.assign(entry + layout_->kept_variables, entry + width);
    const auto position = static_cast<std::uint32_t>(running + 1);
    code_.remove(next, *pile, {&position, 1});
  }
  observed_.clear();
  observe();
  change_counts(next, layout_->code->end, output_.data());
  put_tokens(next, output_.data());
  code_.pack_terms(next, terms_);
}

void marking_probe::observe() {
  for (const std::uint32_t number : layout_->observations) {
    const observation& wanted = layout_->code->source->observations[number];
    const auto observer = static_cast<std::uint32_t>(env_.constants[wanted.observer_at]);
    observed_.push_back({observer, matcher_.real_of(wanted.value)});
  }
}

} // namespace tokenwarp
