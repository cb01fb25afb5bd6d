#include "runtime/engines/timewarp/held_news.hpp"

#include "runtime/history/records.hpp"

namespace tokenwarp {

void held_news::hold(journal_position record, fault error) {
  if (!first_fault_ || error < *first_fault_)
    first_fault_ = error;
  faults_.emplace_back(record, std::move(error));
}

void held_news::review_faults() {
  if (std::erase_if(faults_, [&](const auto& held) { return is_undone(held.first); }) == 0)
    return;
  first_fault_.reset();
  for (const auto& [record, error] : faults_)
    if (!first_fault_ || error < *first_fault_)
      first_fault_ = error;
}

std::vector<distribution> held_news::observed_until(ticks clock) const {
  std::vector<distribution> all = observed_;
  for (const auto& [record, seen] : observations_)
    if (!is_undone(record) && record_view{history_.at(record)}.key().clock <= clock)
      all[seen.observer].add(seen.value);
  return all;
}

void held_news::commit(const event_key& gvt, journal_position kept, committed_news& out) {
  for (; !observations_.empty() && observations_.front().first < kept; observations_.pop_front())
    if (const auto& [record, seen] = observations_.front(); !is_undone(record))
      observed_[seen.observer].add(seen.value);
  let_out(gvt, trace_, out.trace);
  let_out(gvt, census_, out.census);
}

/// Entries are merged with other workers' by key, so they cannot wait for the journal.
template <class Entry>
void held_news::let_out(const event_key& gvt, std::vector<std::pair<journal_position, Entry>>& held,
                        std::vector<Entry>& out) const {
  std::vector<std::pair<journal_position, Entry>> later;
  for (auto& [record, entry] : held) {
    if (is_undone(record))
      continue;
    if (entry.key < gvt)
      out.push_back(std::move(entry));
    else
      later.emplace_back(record, std::move(entry));
  }
  held = std::move(later);
}

} // namespace tokenwarp
