#include "runtime/kernel/kernel_inline.hpp"

namespace tokenwarp {

std::int64_t kernel::hub_count_after(link to, payload message) const {
  return count_at(base_ + to.unit, hub_code::count_at) + ports_[to.port].changes.front().delta_in(message);
}

void kernel::receive_at_hub(link to, payload message) {
  auto& cell = cell_at<count_cell>(base_ + to.unit, hub_code::count_at);
  changed_hubs_.emplace_back(to.unit, cell.count);
  save(&cell);
  cell.count = hub_count_after(to, message);
}

std::int64_t kernel::hub_count(const word* unit, const feed_code& feed) const {
  return count_at(base_ + code_.hubs[cell_at<feed_link>(unit, feed.link_at).hub].unit, hub_code::count_at);
}

/// Brings a unit's fed mirrors up to date. A change that matters to a transition that is awake has woken
/// the unit at once, so only `apply_generally` can meet one; the others need no second look.
void kernel::read_hubs(word* unit, const unit_shape& shape) {
  for (const feed_code& feed : shape.feeds) {
    auto& cell = cell_at<count_cell>(unit, feed.counter->at);
    const std::int64_t count = hub_count(unit, feed);
    if (count == cell.count)
      continue;
    crowd_changes_.push_back({feed.counter->crowd, cell.count, count});
    save(&cell);
    cell.count = count;
  }
}

void kernel::subscribe(const word* unit, const unit_shape& shape) {
  for (const feed_code& feed : shape.feeds) {
    const auto [hub, reader] = cell_at<feed_link>(unit, feed.link_at);
    hub_audience& audience = audiences_[hub];
    if (!audience.listed[reader]) {
      audience.listed[reader] = true;
      audience.readers.push_back(reader);
    }
  }
}

void kernel::list_readers_to_wake() {
  readers_to_wake_.clear();
  for (const auto& [at, before] : changed_hubs_) {
    const hub_code& hub = code_.hub_at(at);
    const std::int64_t after = count_at(base_ + at, hub_code::count_at);
    if (before == after)
      continue;
    // Returns whether the reader is asleep.
    const auto call = [&](std::uint32_t reader) {
      word* unit = base_ + hub.readers[reader];
      if (!is_here(unit) || code_.shape(unit).awake.empty(unit))
        return true;
      readers_to_wake_.push_back(unit);
      return false;
    };
    const auto crossed = hub.watches.crossed(before, after);
    if (crossed.size() + hub.watches.always.size() <= code_.few_watchers) {
      for (const watch_list::threshold& threshold : crossed)
        call(threshold.watcher);
      std::ranges::for_each(hub.watches.always, call);
      continue;
    }
    hub_audience& audience = audiences_[static_cast<std::size_t>(&hub - code_.hubs.data())];
    std::erase_if(audience.readers, [&](std::uint32_t reader) {
      const bool sleeps = call(reader);
      audience.listed[reader] = !sleeps;
      return sleeps;
    });
  }
  changed_hubs_.clear();
}

bool kernel::lags_its_hubs(const word* unit) const {
  return std::ranges::any_of(code_.shape(unit).feeds, [&](const feed_code& feed) {
    return count_at(unit, feed.counter->at) != hub_count(unit, feed);
  });
}

void kernel::wake(word* unit) {
  apply_generally(unit, ports_[code_.shape(unit).wake_port], {});
}

} // namespace tokenwarp
