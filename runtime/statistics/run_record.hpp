#pragma once

#include "runtime/measures/result.hpp"

#include <span>
#include <string>
#include <tuple>
#include <vector>

namespace tokenwarp {

/// What a run had accumulated at one point.
struct sample_row {
  ticks clock = 0;
  /// Its place on the `sample_plan`'s grid.
  ticks offset = 0;
  /// By the columns of a `row_layout`.
  std::vector<double> totals{};
  /// Only where the warm-up may end.
  std::vector<distribution> observed{};
  /// By place; only in a time series.
  std::vector<std::int64_t> counts{};

  /// The row of time 0 has no totals, and stands for zeros.
  [[nodiscard]] double total_at(std::uint32_t column) const { return totals.empty() ? 0 : totals[column]; }

  static auto fields(auto& row) {
    return std::tie(row.clock, row.offset, row.totals, row.observed, row.counts);
  }
};

/// The tokens in each place.
std::vector<std::int64_t> counts_of(const net& model, const tally& totals);

/// Which totals a row has, and where: places' areas, firings, monitors' areas, then each observer's count and
/// sum.
class row_layout {
public:
  static constexpr std::uint32_t absent = ~std::uint32_t{0};

  /// Unless it `covers_all`, it has only what the measures need.
  row_layout(const net& model, bool covers_all);

  [[nodiscard]] bool covers_all() const { return covers_all_; }
  [[nodiscard]] std::size_t size() const { return first_observer_ + 2 * std::size_t{model_->observer_count}; }

  // Each may be `absent`.
  [[nodiscard]] std::uint32_t of_place(std::size_t index) const { return column_of(index); }
  [[nodiscard]] std::uint32_t of_transition(std::size_t index) const { return column_of(places_ + index); }
  [[nodiscard]] std::uint32_t of_monitor(std::size_t index) const { return column_of(nodes_ + index); }
  /// Its count; the sum follows.
  [[nodiscard]] std::uint32_t of_observer(std::uint32_t index) const { return first_observer_ + 2 * index; }

  [[nodiscard]] sample_row row_of(const tally& totals, ticks clock) const;
  /// From the totals of a row that covers all.
  [[nodiscard]] std::vector<double> select(std::span<const double> all) const;
  /// Throws `run_error` unless it covers all, or the row is that of time 0.
  [[nodiscard]] warmup_totals as_warmup(const sample_row& row) const;

  /// The value of a measure that is not transient, from `total_of(column)` over so many ticks.
  template <class Totals>
  std::optional<double> operand(const measure_step& step, double span, Totals total_of) const {
    switch (step.does) {
    case measure_step::kind::place_mean:
      return total_of(of_place(step.index)) / span;
    case measure_step::kind::monitor_mean:
      return total_of(of_monitor(step.index)) / span;
    case measure_step::kind::count:
      return total_of(of_transition(step.index));
    case measure_step::kind::throughput:
      return total_of(of_transition(step.index)) / span * model_->scale.ticks_per_unit;
    case measure_step::kind::observed:
      return total_of(of_observer(step.index) + 1) / total_of(of_observer(step.index));
    case measure_step::kind::deadlock_share:
      return 0;
    default:
      return std::nullopt;
    }
  }

  /// Over the time between two rows.
  [[nodiscard]] std::optional<double> between(const measure& wanted, const sample_row& from,
                                              const sample_row& to) const;

private:
  [[nodiscard]] std::uint32_t column_of(std::size_t item) const {
    if (covers_all_)
      return static_cast<std::uint32_t>(item);
    return columns_.empty() ? absent : columns_[item];
  }

  const net* model_;
  bool covers_all_;
  std::size_t places_;
  std::size_t nodes_;
  std::vector<std::uint32_t> columns_;
  std::uint32_t first_observer_ = 0;
};

/// All that the statistics keep of one run. Its size does not grow with the horizon.
struct run_record {
  /// The flags that shaped it, as a user would write them.
  std::string flags;
  ticks series_step = 0;
  bool covers_all = true;
  /// False if the run went on from a checkpoint that had no record.
  bool is_whole = true;
  ticks last_point = -1;
  /// The ends of the batches, and that of a given warm-up.
  std::vector<sample_row> rows;
  /// Its totals are those that the measures need.
  std::vector<sample_row> series;

  // What the decisions so far have found.
  bool was_precise = false;
  /// The offset from which some queue has been growing at every one.
  ticks growing_since = never;
  ticks stopped_at = never;
  end_reason reason = end_reason::until;

  static auto fields(auto& all) {
    return std::tie(all.flags, all.series_step, all.covers_all, all.is_whole, all.last_point, all.rows,
                    all.series, all.was_precise, all.growing_since, all.stopped_at, all.reason);
  }

  [[nodiscard]] std::vector<word> pack() const;
  /// The same, but it lets go of each row as soon as that is packed, so that a large net's are not held
  /// twice.
  [[nodiscard]] std::vector<word> drain();
  /// No words give a record that is not whole. Throws `run_error` if they do not fit the net.
  static run_record unpack(std::span<const word> words, const net& model);
  /// The one in the totals of a finished run. Those may come from a file, so they must fit the net too.
  static run_record of(const tally& totals, const net& model);
};

} // namespace tokenwarp
