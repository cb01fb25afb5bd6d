#include "model/expr/limits.hpp"
#include "runtime/kernel/kernel.hpp"
#include "runtime/kernel/timeless_loop.hpp"
#include "runtime/kernel/token_census.hpp"

#include <fmt/core.h>

namespace tokenwarp {
namespace {

/// Orders a unit's errors at one event: transitions as declared, then monitors, then places.
constexpr std::uint32_t first_monitor_part = 1U << 30;
constexpr std::uint32_t first_place_part = 1U << 31;

constexpr std::size_t most_names_shown = 12;
constexpr std::size_t most_bytes_shown = 200;

void add(news& out, const word* unit, std::uint32_t part, std::string message) {
  out.faults.push_back({{}, id_of(unit), part, std::move(message)});
  out.any = true;
}

} // namespace

void kernel::fail(const word* unit, const transition_code& code, const evaluation_error& error) {
  const net& model = *code_.model;
  const transition& culprit = model[code_.transition_of(unit, code)];
  const std::string binding =
      matcher_.is_bound() ? model.describe_binding(*code.source, env_.frame, terms_, most_bytes_shown) : "";

  const source_location at = error.location.line == 0 ? culprit.location : error.location;
  add(news_, unit, code.number,
      fmt::format("{}: {}\n  in transition `{}`{}{} at time {}", model.where(at), error.what(),
                  model.name_of(culprit.name), binding.empty() ? "" : " with ", binding,
                  model.scale.to_time(env_.clock)));
}

void kernel::fail(const word* unit, const monitor_code& watched, const evaluation_error& error) {
  const net& model = *code_.model;
  const monitor& culprit = model.monitors[code_.monitors_of[index_of(id_of(unit))][watched.number]];
  add(news_, unit, first_monitor_part + watched.number,
      fmt::format("{}: {}\n  in measure `{}` at time {}", model.where(error.location), error.what(),
                  model.measures[culprit.measure].name, model.scale.to_time(env_.clock)));
}

void kernel::fail_timeless(const word* unit, const transition_code& code) {
  const net& model = *code_.model;
  const transition_id culprit = code_.transition_of(unit, code);
  const std::vector<transition_id> loop = timeless_loop_of(model, culprit);
  std::string names;
  for (std::size_t i = 0; i < std::min(loop.size(), most_names_shown); ++i)
    names += fmt::format("{}`{}`", i == 0 ? "" : ", ", model.name_of(model[loop[i]].name));
  if (loop.size() > most_names_shown)
    names += fmt::format(" and {} more", loop.size() - most_names_shown);
  add(news_, unit, code.number,
      fmt::format("{}: timeless loop: one unit fired {} times while the clock stood still\n"
                  "  in transition `{}` at time {}\n"
                  "  the loop can run through {}; give one a delay, or raise --max-instant-firings",
                  model.where(model[culprit].location), max_instant_firings_,
                  model.name_of(model[culprit].name), model.scale.to_time(env_.clock), names));
}

void kernel::fail_overflow(const word* unit, offset at) {
  const std::vector<counter_code>& counters = code_.shape(unit).counters;
  const auto number =
      static_cast<std::uint32_t>(std::ranges::find(counters, at, &counter_code::at) - counters.begin());
  if (!counters[number].is_owned)
    return;
  const net& model = *code_.model;
  const place& culprit = model.places[code_.counters_of[index_of(id_of(unit))][number]];
  add(news_, unit, first_place_part + number,
      fmt::format("{}: overflow: more than {} tokens\n  in place `{}` at time {}",
                  model.where(culprit.location), max_count, model.name_of(culprit.name),
                  model.scale.to_time(env_.clock)));
}

evaluation_error kernel::too_many_timers(const word* unit, const transition_code& code,
                                         std::int64_t timers) const {
  return {fmt::format("{}: {} would be {}, more than {}\n  give it fewer `servers`, {}", census_verdict,
                      describe_timers(*code_.model, code_.transition_of(unit, code)), timers,
                      settings_.max_tokens, census_advice),
          code.source->delay.location};
}

evaluation_error kernel::too_many_tokens(const word* unit, const transition_code& code, const put_code& put,
                                         word tokens) const {
  return {fmt::format(
              "{} coloured tokens for place `{}` count for more than {}; put fewer, or raise --max-tokens",
              tokens, target_name(unit, code, put), settings_.max_tokens),
          {}};
}

evaluation_error kernel::too_large_term(const word* unit, const transition_code& code,
                                        const put_code& put) const {
  return {fmt::format("in a token for place `{}`, {}", target_name(unit, code, put),
                      expr::term_too_large(code_.model->limits)),
          put.clause->value->location};
}

std::string kernel::target_name(const word* unit, const transition_code& code, const put_code& put) const {
  const net& model = *code_.model;
  const place_id target = model.slots_of(model[code_.transition_of(unit, code)])[put.clause->slot];
  return std::string(model.name_of(model[target].name));
}

} // namespace tokenwarp
