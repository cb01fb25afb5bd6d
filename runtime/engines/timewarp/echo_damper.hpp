#pragma once

#include "runtime/order/event_key.hpp"

namespace tokenwarp {

/// Ends a chase. Two workers can answer each other's stale messages at one instant for ever, each
/// anti-message just one step behind. Such an echo holds the GVT's clock, keeps anti-messages coming for it,
/// and repeats a turn in its keys. Its events then wait for the GVT, and the anti-messages catch up.
class echo_damper {
public:
  void note_anti_message(key_view key, const event_key& gvt) {
    if (key.clock != gvt.clock)
      return;
    anti_messages_ = clock_ == gvt.clock ? anti_messages_ + 1 : 1;
    clock_ = gvt.clock;
  }

  [[nodiscard]] bool holds_back(const event_key& key, const event_key& gvt) const {
    const auto is_long = [](word run) { return static_cast<std::uint32_t>(run) > patience; };
    return key.clock == clock_ && anti_messages_ > patience && gvt < key &&
           std::ranges::any_of(key.path, is_long);
  }

private:
  static constexpr std::uint32_t patience = 4;

  ticks clock_ = never;
  std::uint64_t anti_messages_ = 0;
};

} // namespace tokenwarp
