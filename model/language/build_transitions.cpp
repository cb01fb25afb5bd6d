#include "model/expr/distributions.hpp"
#include "model/language/build.hpp"
#include "model/language/draft.hpp"
#include "model/language/expression_checker.hpp"

#include <fmt/core.h>

#include <cmath>

namespace tokenwarp::language {
namespace {

using expr::distribution;

/// A fixed delay is distorted if rounding changes it by more than this share, and a random one if its mean is
/// fewer ticks than this.
constexpr double visible_error = 1e-3;
constexpr double fewest_mean_ticks = 100;

/// The kind of exponential that `delay` draws on each of its branches; a rate if they mix both kinds.
std::optional<distribution> exponential_in(const node& delay) {
  const auto is_steady = [](const node& value) {
    return !value.has(trait::draws | trait::reads_now | trait::reads_lets);
  };
  if (delay.operands.empty() || !is_steady(delay[0]))
    return std::nullopt;
  const auto kind = static_cast<distribution>(delay.index);
  if (delay.op == operation::draw &&
      (kind == distribution::exponential_rate || kind == distribution::exponential_mean))
    return kind;
  if (delay.op != operation::bind && delay.op != operation::conditional)
    return std::nullopt;
  const auto first = exponential_in(delay[1]);
  if (delay.op == operation::bind || !first)
    return first;
  const auto second = exponential_in(delay[2]);
  return !second || second == first ? second : distribution::exponential_rate;
}

/// `delay` with each exponential replaced by its parameter, as one of `kind`.
node* parameter_of(node& delay, distribution kind, expr::node_builder& nodes) {
  if (delay.op == operation::draw && static_cast<distribution>(delay.index) == kind)
    return delay.operands[0];
  if (delay.op == operation::draw)
    return nodes.make(operation::divide, real_type, delay.span,
                      {nodes.literal(real_type, delay.span, expr::from_real(1)), delay.operands[0]});
  for (node*& branch : delay.operands.subspan(1))
    branch = parameter_of(*branch, kind, nodes);
  return nodes.remake(delay, delay.operands);
}

bool is_false(const node& guard) {
  const node& last = guard.op == operation::all ? *guard.operands.back() : guard;
  return last.is_literal() && *last.words == 0;
}

class transition_builder {
public:
  explicit transition_builder(build& work) : work_(work), net_(work.result), nodes_(work.residuals.nodes()) {}

  void add(const element& made) {
    const checked_transition& checked = *made.declared.transition;
    at_ = work_.residuals.observed = made.at;
    span_ = made.declared.syntax->span;
    transition result;
    result.name = add_name(net_, made, work_.model.meter);
    result.location = span_.begin;
    write_draft(checked, made.number);
    const checked_transition& used = *draft_.source;
    if (used.timing != timing_kind::after)
      result.priority = static_cast<std::uint32_t>(at_least_one(used.priority, INT32_MAX, "a priority"));
    result.servers =
        used.has_infinite_servers ? unlimited : at_least_one(used.servers, max_count, "`servers`");
    for (const auto& [place, put] : limited_puts_)
      work_.value_capacities.at(place).add_producer(used.timing, result.servers, put);
    share_rule(result);
    net_.transitions.push_back(result);
    add_position(work_, made, net_.transition_positions);
  }

private:
  node* residual(node* checked) {
    return checked != nullptr ? work_.residuals.specialise(*checked, at_) : nullptr;
  }
  node* real(double value) { return nodes_.literal(real_type, span_, expr::from_real(value)); }

  std::int64_t at_least_one(node* written, std::int64_t most, std::string_view what) {
    const std::int64_t value = written != nullptr ? work_.model.constants.integer(*written, at_.values) : 1;
    if (value < 1 || value > most)
      fail(written->span, fmt::format("{} must be from 1 to {}, not {}", what, most, value));
    return value;
  }

  void write_draft(const checked_transition& checked, std::uint32_t number) {
    const std::size_t first_observer = next_observer_;
    while (next_observer_ < work_.observers.size() && work_.observers[next_observer_].transition == number)
      ++next_observer_;
    work_.residuals.clear();
    node* guard = residual(checked.guard);
    try {
      draft_.reset(checked);
      write_clauses(checked, guard);
      for (const observer_request& request :
           std::span(work_.observers).subspan(first_observer, next_observer_ - first_observer))
        draft_.observations.push_back(
            {work_.residuals.specialise(*request.value, request.at), request.observer});
    } catch (const source_error&) {
      // `when i + 1 < n; put p[i + 1]`: an element that can never fire need not make sense.
      if (guard == nullptr || !is_false(*guard))
        throw;
      work_.residuals.clear();
      draft_.reset(no_clauses_);
      write_clauses(no_clauses_, nodes_.literal(bool_type, span_, 0));
    }
  }

  void write_clauses(const checked_transition& checked, node* guard) {
    for (const checked_arc& arc : checked.arcs)
      add_arc(arc);
    if (!work_.value_capacities.empty())
      add_value_capacities(checked);
    if (guard != nullptr && guard->op == operation::all) {
      for (node* conjunct : guard->operands)
        draft_.guard.push_back({conjunct, {}});
    } else if (guard != nullptr && (!guard->is_literal() || is_false(*guard))) {
      draft_.guard.push_back({guard, {}});
    }
    promote_joins(draft_);
    for (const checked_let& let : checked.lets)
      draft_.lets.push_back(residual(let.value));
    set_delay(checked.delay);
    draft_.weight = checked.weight != nullptr ? residual(checked.weight) : real(1);
    if (const node& weight = *draft_.weight; weight.is_literal() && expr::as_real(*weight.words) < 0)
      fail(weight.span,
           fmt::format("a weight cannot be negative, but this is {}", expr::as_real(*weight.words)));
    for (node* time : checked.not_before)
      draft_.not_before.push_back(residual(time));
    for (const checked_window& window : checked.windows)
      add_window(window);
    std::ranges::transform(checked.log, draft_.log.begin(), [&](node* label) { return residual(label); });
  }

  void add_value_capacities(const checked_transition& checked) {
    std::map<std::uint32_t, std::vector<const checked_arc*>> arcs_on;
    for (const checked_arc& arc : checked.arcs)
      if (const std::uint32_t place = work_.elements.find(*arc.place, at_);
          work_.value_capacities.contains(place))
        arcs_on[place].push_back(&arc);
    limits_.clear();
    limited_puts_.clear();
    for (const auto& [place, arcs] : arcs_on) {
      const std::size_t before = limits_.size();
      work_.value_capacities.at(place).restrain(checked, arcs, nodes_, work_.model.memory, limits_);
      if (limits_.size() > before)
        limited_puts_.emplace_back(place, limits_.back().span);
    }
    for (const checked_arc& limit : limits_)
      add_arc(limit);
  }

  node* count_of(const checked_arc& checked) {
    const word unstated = checked.kind == arc_kind::drain ? max_count : 1;
    node* count =
        checked.count != nullptr ? residual(checked.count) : nodes_.literal(int_type, checked.span, unstated);
    if (count->is_literal() && (expr::as_int(*count->words) < 0 || expr::as_int(*count->words) > max_count))
      fail(count->span, fmt::format("the count of an arc cannot be {}, but this is {}",
                                    expr::as_int(*count->words) < 0 ? "negative" : "above 2^53",
                                    expr::as_int(*count->words)));
    return count;
  }

  void add_arc(const checked_arc& checked) {
    draft_arc arc;
    arc.source = &checked;
    arc.place = work_.elements.find(*checked.place, at_);
    arc.count = count_of(checked);
    const place& target = net_.places[arc.place];
    const bool picks =
        (checked.kind == arc_kind::take || checked.kind == arc_kind::read) && target.width != 0;
    if (checked.token != nullptr || !checked.keys.empty()) {
      add_pattern(checked, arc);
      return;
    }
    if (picks && arc.count->is_literal() && *arc.count->words <= max_picked_tokens) {
      for (word left = *arc.count->words; left > 0; --left)
        draft_.arcs.push_back(
            {&checked, arc.place, target.width, nodes_.literal(int_type, checked.span, 1), {}});
      return;
    }
    if (checked.kind == arc_kind::put) {
      if (target.capacity != unlimited)
        expression_checker::without(trait::draws | trait::reads_now | trait::reads_lets, arc.count,
                                    "the count of a `put` to a place with a capacity");
      arc.value = residual(checked.value);
      if (target.order == token_order::by_key)
        arc.value = with_sort_key(work_, arc.place, arc.value);
    }
    draft_.arcs.push_back(std::move(arc));
  }

  /// `take p * 2: x` is two arcs, while an `inhibit` or a `drain` counts its matches.
  void add_pattern(const checked_arc& checked, draft_arc arc) {
    const bool picks = checked.kind <= arc_kind::read;
    const std::int64_t copies = picks ? expr::as_int(*arc.count->words) : 1;
    if (copies > max_picked_tokens)
      fail(arc.count->span,
           fmt::format("a pattern can pick at most {} tokens, not {}", max_picked_tokens, copies),
           "no flag raises this; leave out the pattern, or use `drain`");
    arc.width = net_.places[arc.place].width;
    for (std::int64_t left = copies; left > 0; --left) {
      draft_arc& added = draft_.arcs.emplace_back(arc);
      if (picks)
        added.count = nodes_.literal(int_type, checked.span, 1);
      for (const key_part& key : checked.keys)
        added.keys.push_back({key.at, residual(key.value)});
      added.test = residual(checked.test);
    }
  }

  void set_delay(node* checked) {
    draft_.delay = checked != nullptr ? work_.residuals.specialise_delay(*checked, at_) : real(0);
    check_against_tick(*draft_.delay);
    if (const auto kind = exponential_in(*draft_.delay)) {
      draft_.delay_form = kind == distribution::exponential_rate ? delay_kind::exponential_rate
                                                                 : delay_kind::exponential_mean;
      draft_.delay = parameter_of(*draft_.delay, *kind, nodes_);
    }
  }

  void check_against_tick(const node& delay) {
    const double per_unit = net_.scale.ticks_per_unit;
    if (delay.is_literal()) {
      const double time = expr::as_real(*delay.words);
      if (time < 0)
        fail(delay.span, fmt::format("a delay cannot be negative, but this is {}", time),
             "delays count ticks of the `resolution`, from 0 up");
      const double exact = time * per_unit;
      if (std::abs(std::round(exact) - exact) > visible_error * exact)
        work_.model.warnings.add(
            delay.span, fmt::format("the delay {} is rounded to {}; choose a finer `resolution` than {}",
                                    time, std::round(exact) / per_unit, 1 / per_unit));
    } else if (const auto parameters =
                   delay.op == operation::draw ? literal_parameters(delay) : std::nullopt) {
      const double mean = expr::typical_value(static_cast<distribution>(delay.index), *parameters);
      if (mean > 0 && mean * per_unit < fewest_mean_ticks)
        work_.model.warnings.add(delay.span,
                                 fmt::format("delays of about {:g} are distorted by rounding to ticks; "
                                             "choose a finer `resolution` than {}",
                                             mean, 1 / per_unit));
    }
  }

  void add_window(const checked_window& window) {
    const auto ticks_of = [&](node* time) {
      return net_.scale.to_ticks(std::max(work_.model.constants.real(*time, at_.values), 0.0));
    };
    const ticks period = ticks_of(window.period);
    if (period <= 0 || period > last_tick)
      fail(window.period->span, "the period of `during` must be from one tick to the end of the clock",
           "`resolution` sets the tick");
    const ticks begin = std::min(ticks_of(window.begin), period);
    const ticks end = std::min(ticks_of(window.end), period);
    if (begin >= end)
      work_.model.warnings.add(window.begin->span,
                               "this `during` never holds; for a stretch that passes the end "
                               "of the period, write two clauses");
    for (const ticks value : {period, std::min(begin, end), end})
      draft_.windows.push_back(expr::from_int(value));
  }

  void share_rule(transition& result) {
    shape& form = work_.form;
    form.clear();
    add_to_shape(draft_, form);
    work_meter& meter = work_.model.meter;
    meter.spend(draft_.arcs.size() + form.places().size(), span_);
    auto known = rules_.find(form.key());
    const bool is_new = known == rules_.end();
    if (is_new) {
      // The key has a few words for each operation, as the code will.
      meter.keep(sizeof(rule) + form.key().size(), span_);
      known = rules_.emplace(form.key(), known_rule{static_cast<rule_id>(net_.rules.size()), 0}).first;
      net_.rules.push_back(make_rule(draft_, form, nodes_, net_));
    }
    known_rule& shared = known->second;
    if (is_new || !std::equal(form.constants().begin(), form.constants().end(),
                              net_.constants.begin() + shared.constants_at)) {
      meter.keep(form.constants().size() * sizeof(word), span_);
      shared.constants_at = static_cast<std::uint32_t>(net_.constants.size());
      net_.constants.insert(net_.constants.end(), form.constants().begin(), form.constants().end());
    }
    result.rule = shared.id;
    result.constants_at = shared.constants_at;
    result.slots_at = static_cast<std::uint32_t>(net_.slots.size());
    net_.slots.insert(net_.slots.end(), form.places().begin(), form.places().end());
  }

  struct known_rule {
    rule_id id;
    /// Those of its latest transition, which the next one shares if it can.
    std::uint32_t constants_at;
  };

  build& work_;
  net& net_;
  expr::node_builder& nodes_;
  context at_;
  source_span span_;
  draft draft_;
  /// The arcs that stand for capacities per value, and for each such place a `put` to it.
  std::deque<checked_arc> limits_;
  std::vector<std::pair<std::uint32_t, source_span>> limited_puts_;
  checked_transition no_clauses_;
  std::size_t next_observer_ = 0;
  absl::flat_hash_map<std::string, known_rule> rules_;
};

} // namespace

void build_transitions(build& work) {
  transition_builder builder(work);
  work.result.transitions.reserve(work.elements.total(declaration_kind::transition));
  work.elements.for_each(declaration_kind::transition, [&](const element& made) { builder.add(made); });
}

} // namespace tokenwarp::language
