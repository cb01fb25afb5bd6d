#pragma once

#include "model/base/limit_flags.hpp"

#include <fmt/core.h>

#include <functional>
#include <string>
#include <utility>

namespace tokenwarp {

/// Those of the model that this thread is loading. Nearly every step of every reader checks one, so they are
/// not handed down; only `with_limits` sets them.
inline constinit thread_local load_limits limits_in_force{};

/// Calls `load` with `limits` in force, on a stack that is deep enough for them: the caller's if it is, else
/// that of a thread which the caller waits for. Throws `model_error` if a limit is out of its range.
void with_limits(const load_limits& limits, const std::function<void()>& load);

/// A bound on something that a model may have, and the flag that raises it.
class limit {
public:
  /// The flag's own value.
  constexpr explicit limit(const limit_flag& flag) : flag_(&flag) {}

  /// One that grows in proportion when the flag is raised above its default, and never falls.
  constexpr limit(const limit_flag& flag, std::int64_t by_default) : flag_(&flag), by_default_(by_default) {}

  [[nodiscard]] std::int64_t value(const load_limits& limits = limits_in_force) const {
    const std::int64_t given = limits.*flag_->value;
    const std::int64_t usual = defaults.*flag_->value;
    if (by_default_ == 0)
      return given;
    return given <= usual ? by_default_ : by_default_ * given / usual;
  }

  template <class Whole>
  [[nodiscard]] bool is_passed_by(Whole amount) const {
    return std::cmp_greater(amount, value());
  }

  /// What a user can do about it.
  [[nodiscard]] std::string advice(const load_limits& limits = limits_in_force) const;

  /// `cause`, whose first argument is the value, and then the advice.
  template <class... More>
  [[nodiscard]] std::string refusal(fmt::format_string<std::int64_t, const More&...> cause,
                                    const More&... more) const {
    return fmt::format(cause, value(), more...) + "; " + advice();
  }

private:
  static constexpr load_limits defaults{};

  const limit_flag* flag_;
  std::int64_t by_default_ = 0;
};

inline constexpr limit max_nesting{nesting_flag};

} // namespace tokenwarp
