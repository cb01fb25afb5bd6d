#pragma once

#include "model/language/diagnostics.hpp"
#include "model/language/limits.hpp"

namespace tokenwarp::language {

/// Bounds the time and the memory that spelling out a net takes, which a short text can make as large as it
/// likes. A step is one operation that is evaluated or rewritten, or four bytes that are kept.
class work_meter {
public:
  /// The steps that the elements of one declaration took, in all instances.
  struct usage {
    /// How many there are, and how many were made so far.
    std::uint64_t elements = 0;
    std::uint64_t done = 0;
    std::uint64_t steps = 0;
    std::uint64_t dearest = 0;
  };

  [[nodiscard]] std::uint64_t spent() const { return spent_; }

  /// Once it has failed, it always does.
  void spend(std::uint64_t steps, source_span at) {
    spent_ += steps;
    if (spent_ > most_)
      refuse(at, "");
  }

  void keep(std::uint64_t bytes, source_span at) { spend(bytes / 4, at); }

  /// Notes what one more element took. They take about as much each, so a sample tells of a hopeless case
  /// long before the limit is reached. One element is left out of it, since the first is often special.
  /// Where elements get steadily cheaper, the first ones foretell twice the truth; hence the margin.
  void forecast(usage& so_far, std::uint64_t steps, source_span at) const {
    ++so_far.done;
    so_far.steps += steps;
    so_far.dearest = std::max(so_far.dearest, steps);
    const std::uint64_t sample = so_far.steps - so_far.dearest;
    if (sample > most_ / 100 && sample / (so_far.done - 1) * so_far.elements > 2 * most_)
      refuse(at, "to judge by the first elements, ");
  }

private:
  [[noreturn]] static void refuse(source_span at, std::string_view grounds) {
    fail(at, max_work,
         "{1}spelling out the net's arcs, tokens, constants and names takes more than {0} steps", grounds);
  }

  std::uint64_t most_ = max_work.value();
  std::uint64_t spent_ = 0;
};

} // namespace tokenwarp::language
