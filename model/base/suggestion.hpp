#pragma once

#include <string>
#include <string_view>

namespace tokenwarp {

/// Finds the known name that a wrong one most likely stands for.
class suggestion {
public:
  explicit suggestion(std::string_view wrong) : wrong_(wrong) {}

  void consider(std::string_view candidate);

  template <class Map>
  void consider_keys(const Map& names) {
    for (const auto& entry : names)
      consider(entry.first);
  }

  /// "did you mean `waiting`?", or "" if nothing is close.
  [[nodiscard]] std::string hint() const;

private:
  std::string_view wrong_;
  std::string best_;
  std::size_t distance_ = 0;
};

} // namespace tokenwarp
