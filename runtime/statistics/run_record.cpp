#include "runtime/statistics/run_record.hpp"

#include "runtime/measures/formula.hpp"
#include "runtime/statistics/packing.hpp"

#include <algorithm>
#include <utility>

namespace tokenwarp {
namespace {

/// Growing would copy it. Room takes no memory until it is written to.
std::vector<word> room_for(const run_record& record) {
  std::vector<word> words;
  words.reserve(record.rows.empty() ? 0 : record.rows.size() * (record.rows.front().totals.size() + 16) + 64);
  return words;
}

void put_and_release(packing::writer& out, const auto& field) {
  out.put(field);
}

void put_and_release(packing::writer& out, std::vector<sample_row>& rows) {
  out.put(rows.size());
  for (sample_row& row : rows)
    out.put(std::exchange(row, {}));
}

bool rows_fit(const std::vector<sample_row>& rows, const net& model, bool are_wide) {
  const std::size_t size = rows.empty() ? 0 : row_layout{model, are_wide}.size();
  const auto fits = [&](const sample_row& row) {
    return is_clock(row.clock) && row.offset >= 0 && row.totals.size() == size &&
           row.observed.size() <= model.observer_count &&
           (row.counts.empty() || row.counts.size() == model.places.size());
  };
  return std::ranges::all_of(rows, fits) && std::ranges::is_sorted(rows, {}, &sample_row::clock);
}

bool totals_fit(const tally& totals, const net& model) {
  const auto place_fits = [&](const tally::place_total& total) {
    return index_of(total.place) < model.places.size() && total.count >= 0 && total.count <= max_count;
  };
  const auto transition_fits = [&](const tally::transition_total& total) {
    return index_of(total.transition) < model.transitions.size();
  };
  const auto monitor_fits = [&](const tally::monitor_total& total) {
    return total.monitor < model.monitors.size();
  };
  return std::ranges::all_of(totals.places, place_fits) &&
         std::ranges::all_of(totals.transitions, transition_fits) &&
         std::ranges::all_of(totals.monitors, monitor_fits) &&
         totals.observed.size() <= model.observer_count && is_clock(totals.last_firing);
}

} // namespace

std::vector<std::int64_t> counts_of(const net& model, const tally& totals) {
  std::vector<std::int64_t> counts(model.places.size());
  for (const tally::place_total& total : totals.places)
    counts[index_of(total.place)] = total.count;
  return counts;
}

row_layout::row_layout(const net& model, bool covers_all)
    : model_(&model), covers_all_(covers_all), places_(model.places.size()),
      nodes_(places_ + model.transitions.size()) {
  const std::size_t items = nodes_ + model.monitors.size();
  if (covers_all || model.measures.empty()) {
    first_observer_ = covers_all ? static_cast<std::uint32_t>(items) : 0;
    return;
  }
  columns_.assign(items, absent);
  const auto need = [&](std::size_t item) {
    if (columns_[item] == absent)
      columns_[item] = first_observer_++;
  };
  using enum measure_step::kind;
  for (const measure& wanted : model.measures) {
    for (const measure_step& step : wanted.steps) {
      if (step.does == place_mean)
        need(step.index);
      else if (step.does == count || step.does == throughput)
        need(places_ + step.index);
      else if (step.does == monitor_mean)
        need(nodes_ + step.index);
    }
  }
}

sample_row row_layout::row_of(const tally& totals, ticks clock) const {
  sample_row row{.clock = clock, .totals = std::vector<double>(size())};
  const auto set = [&](std::uint32_t column, auto total) {
    if (column != absent)
      row.totals[column] = static_cast<double>(total);
  };
  for (const tally::place_total& total : totals.places)
    set(of_place(index_of(total.place)), total.area);
  for (const tally::transition_total& total : totals.transitions)
    set(of_transition(index_of(total.transition)), total.firings);
  for (const tally::monitor_total& total : totals.monitors)
    set(of_monitor(total.monitor), total.area);
  for (std::uint32_t observer = 0; observer < totals.observed.size(); ++observer) {
    const distribution& seen = totals.observed[observer];
    set(of_observer(observer), seen.count());
    set(of_observer(observer) + 1, seen.mean().value_or(0) * static_cast<double>(seen.count()));
  }
  return row;
}

std::vector<double> row_layout::select(std::span<const double> all) const {
  std::vector<double> some(size());
  for (std::size_t item = 0; item < columns_.size(); ++item)
    if (columns_[item] != absent)
      some[columns_[item]] = all[item];
  std::ranges::copy(all.last(size() - first_observer_), some.begin() + first_observer_);
  return some;
}

warmup_totals row_layout::as_warmup(const sample_row& row) const {
  if (row.clock == 0)
    return {};
  if (!covers_all_)
    throw run_error("the saved statistics do not fit the net");
  const std::span<const double> all = row.totals;
  return {row.clock, all.first(places_), all.subspan(places_, nodes_ - places_),
          all.subspan(nodes_, model_->monitors.size()), row.observed};
}

std::optional<double> row_layout::between(const measure& wanted, const sample_row& from,
                                          const sample_row& to) const {
  const auto total_of = [&](std::uint32_t column) { return to.total_at(column) - from.total_at(column); };
  const auto span = static_cast<double>(to.clock - from.clock);
  return evaluate_measure(wanted, [&](const measure_step& step) { return operand(step, span, total_of); });
}

std::vector<word> run_record::pack() const {
  std::vector<word> words = room_for(*this);
  packing::writer{words}.put(*this);
  return words;
}

std::vector<word> run_record::drain() {
  std::vector<word> words = room_for(*this);
  packing::writer out{words};
  std::apply([&](auto&... field) { (put_and_release(out, field), ...); }, fields(*this));
  return words;
}

run_record run_record::unpack(std::span<const word> words, const net& model) {
  run_record record;
  if (words.empty()) {
    record.covers_all = record.is_whole = false;
    return record;
  }
  packing::reader{words}.get(record);
  if (!rows_fit(record.rows, model, record.covers_all) || !rows_fit(record.series, model, false) ||
      record.reason > end_reason::limit || record.last_point < -1 || record.last_point > last_tick ||
      !(record.stopped_at == never || is_clock(record.stopped_at)))
    throw run_error("the saved statistics do not fit the net");
  return record;
}

run_record run_record::of(const tally& totals, const net& model) {
  if (!totals_fit(totals, model))
    throw run_error("the saved totals do not fit the net");
  return unpack(totals.record, model);
}

} // namespace tokenwarp
