#include "runtime/engines/maxplus/accounts.hpp"

#include "runtime/kernel/digest.hpp"

#include <algorithm>

namespace tokenwarp::maxplus {
namespace {

std::int64_t count_at_clock(const clock_series& series, ticks clock) {
  return std::ranges::ssize(std::ranges::equal_range(series.within(), clock));
}

/// Inlined, or the compiler would take it to do nothing.
[[gnu::always_inline]] inline void prefetch_clocks(const clock_series& series) {
  for (std::uint32_t k = 0; k < std::min(series.count, 128U); k += 8)
    __builtin_prefetch(series.clocks.data() + k);
}

} // namespace

accounts::accounts(timelines& graph, std::uint32_t worker, const run_settings& settings)
    : graph_(graph), model_(*graph.model), own_lines_(graph.lines_of[worker]),
      own_channels_(graph.channels_of[worker]), max_instant_firings_(settings.max_instant_firings),
      order_(graph), evaluator_(model_), observed_(model_.observer_count) {
  for (std::size_t number = worker; number < model_.monitors.size(); number += graph.lines_of.size())
    monitors_.push_back({static_cast<std::uint32_t>(number)});
}

void accounts::add_window() {
  order_.forget();
  next_due_ = never;
  // A place is settled right after its consumer, whose clocks are then in the cache.
  std::uint32_t next_channel = own_channels_.begin;
  for (std::uint32_t number = own_lines_.begin; number < own_lines_.end; ++number) {
    if (number + 2 < own_lines_.end)
      prefetch_clocks(graph_.lines[number + 2].ends);
    add_firings(number);
    while (next_channel < own_channels_.end && graph_.channels[next_channel].consumer == number)
      add_tokens(graph_.channels[next_channel++]);
  }
  while (next_channel < own_channels_.end)
    add_tokens(graph_.channels[next_channel++]);
  for (followed_monitor& watched : monitors_)
    follow(watched);
}

void accounts::add_firings(std::uint32_t number) {
  timeline& line = graph_.lines[number];
  if (line.started > line.ends.count)
    next_due_ = std::min(next_due_, line.ends.clocks[line.ends.count]);
  if (line.ends.count + line.starts.count > max_instant_firings_)
    check_instants(line);
  if (line.is_hold()) {
    digest_hold(number);
  } else {
    word digest = line.digest;
    wide_int moment = line.put_moment;
    for (const ticks clock : line.ends.within()) {
      digest = fold(digest, static_cast<word>(clock) ^ phase_salt(0, false));
      moment += static_cast<word>(clock);
    }
    line.digest = digest;
    line.put_moment = line.take_moment = moment;
  }
  for (const clock_series* series : {&line.starts, &line.ends})
    if (series->count > 0)
      line.last_firing = std::max(line.last_firing, series->within().back());
  line.firings += line.ends.count;
  processed_ += line.ends.count + line.starts.count;
  if (!observed_.empty())
    observe(number);
}

/// The digest takes starts and ends in the order in which they happened.
void accounts::digest_hold(std::uint32_t number) {
  timeline& line = graph_.lines[number];
  const std::span<const ticks> ends = line.ends.within();
  word digest = line.digest;
  wide_int put_moment = line.put_moment;
  wide_int take_moment = line.take_moment;
  std::uint32_t end = 0;
  const auto add_end = [&] {
    digest = fold(digest, static_cast<word>(ends[end]) ^ phase_salt(0, true));
    put_moment += static_cast<word>(ends[end++]);
  };
  for (std::uint32_t start = 0; start < line.starts.count; ++start) {
    const std::uint32_t own_end = start + line.carried;
    while (end < std::min(own_end, line.ends.count) &&
           (own_end - end >= line.servers || order_.precedes({number, end, false}, {number, start, true})))
      add_end();
    digest = fold(digest, static_cast<word>(line.starts.clocks[start]) ^ phase_salt(0, false));
    take_moment += static_cast<word>(line.starts.clocks[start]);
  }
  while (end < ends.size())
    add_end();
  line.digest = digest;
  line.put_moment = put_moment;
  line.take_moment = take_moment;
}

void accounts::check_instants(const timeline& line) const {
  for (const clock_series* series : {&line.starts, &line.ends})
    for (std::int64_t k = 0; k < series->count;) {
      const ticks clock = series->clocks[static_cast<std::size_t>(k)];
      if (count_at_clock(line.starts, clock) + count_at_clock(line.ends, clock) > max_instant_firings_)
        throw evaluation_error("timeless loop", model_[line.id].location);
      k += count_at_clock(*series, clock);
    }
}

/// An arrival makes a new maximum only if one particular token, that many ahead of it, has not left yet.
void accounts::add_tokens(channel& link) {
  if (graph_.is_steady(link))
    return;
  const auto arrivals =
      link.producer == no_transition ? std::span<const ticks>{} : graph_.lines[link.producer].ends.within();
  const auto departures = link.consumer == no_transition ? std::span<const ticks>{}
                                                         : graph_.lines[link.consumer].takes().within();
  std::int64_t most = link.most_tokens;
  std::uint32_t ahead = 0;
  for (auto j = static_cast<std::size_t>(most - link.tokens); j < arrivals.size(); ++j) {
    const bool has_left =
        ahead < departures.size() && (departures[ahead] < arrivals[j] ||
                                      order_.precedes(order_.taking(link.consumer, ahead),
                                                      {link.producer, static_cast<std::uint32_t>(j), false}));
    if (has_left) [[likely]]
      ++ahead;
    else
      ++most;
  }
  if (most > max_count)
    throw evaluation_error("overflow", model_[link.id].location);
  link.most_tokens = most;
  link.closing_tokens = link.tokens + std::ssize(arrivals) - std::ssize(departures);
}

tally accounts::report(ticks horizon) const {
  tally totals;
  for (std::uint32_t number = own_lines_.begin; number < own_lines_.end; ++number) {
    const timeline& line = graph_.lines[number];
    totals.transitions.push_back({line.id, line.firings});
    totals.digest += scramble(line.digest);
    totals.last_firing = std::max(totals.last_firing, line.last_firing);
  }
  for (std::uint32_t c = own_channels_.begin; c < own_channels_.end; ++c) {
    const channel& link = graph_.channels[c];
    const wide_int put = link.producer == no_transition ? 0 : graph_.lines[link.producer].put_moment;
    const wide_int taken = link.consumer == no_transition ? 0 : graph_.lines[link.consumer].take_moment;
    totals.places.push_back({link.id, link.closing_tokens, link.most_tokens,
                             wide_int{link.closing_tokens} * horizon - put + taken});
  }
  for (const auto& [number, cell] : monitors_)
    totals.monitors.push_back(
        {number, cell.area + cell.value * static_cast<double>(horizon - cell.since), cell.first});
  totals.observed = observed_;
  totals.alive = next_due_ != never;
  return totals;
}

} // namespace tokenwarp::maxplus
