#pragma once

#include "runtime/history/journal.hpp"
#include "runtime/kernel/news.hpp"
#include "runtime/measures/distribution.hpp"

#include <deque>
#include <optional>
#include <vector>

namespace tokenwarp {

/// Keeps what speculative events have to tell until they commit. Each piece hangs on a record, and is
/// dropped if that has been undone.
class held_news {
public:
  held_news(const journal& history, std::uint32_t observers) : history_(history), observed_(observers) {}

  void start_from(const std::vector<distribution>& saved) {
    std::copy_n(saved.begin(), std::min(saved.size(), observed_.size()), observed_.begin());
  }

  void hold(journal_position record, observed_value seen) { observations_.emplace_back(record, seen); }
  void hold(journal_position record, trace_entry entry) { trace_.emplace_back(record, std::move(entry)); }
  void hold(journal_position record, census_entry entry) { census_.emplace_back(record, std::move(entry)); }
  void hold(journal_position record, fault error);

  /// The least error that stands.
  [[nodiscard]] const std::optional<fault>& first_fault() const { return first_fault_; }
  void review_faults();

  /// Before the journal drops what lies below `kept`.
  void commit(const event_key& gvt, journal_position kept, committed_news& out);

  [[nodiscard]] const std::vector<distribution>& observed() const { return observed_; }
  /// With the observations that stand up to `clock`. None after it has been committed.
  [[nodiscard]] std::vector<distribution> observed_until(ticks clock) const;

private:
  [[nodiscard]] bool is_undone(journal_position record) const {
    return record >= history_.begin() && item_tag{*history_.at(record)}.undone();
  }

  template <class Entry>
  void let_out(const event_key& gvt, std::vector<std::pair<journal_position, Entry>>& held,
               std::vector<Entry>& out) const;

  const journal& history_;
  std::deque<std::pair<journal_position, observed_value>> observations_;
  std::vector<std::pair<journal_position, trace_entry>> trace_;
  std::vector<std::pair<journal_position, census_entry>> census_;
  std::vector<std::pair<journal_position, fault>> faults_;
  std::optional<fault> first_fault_;
  std::vector<distribution> observed_;
};

} // namespace tokenwarp
