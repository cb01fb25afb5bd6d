#pragma once

#include "model/net/net.hpp"
#include "runtime/measures/tally.hpp"

#include <optional>
#include <vector>

namespace tokenwarp {

enum class end_reason : std::uint8_t { until, deadlock };

/// The answer of a run: the same on every engine. Its lists are in the net's order.
struct run_result {
  struct place_result {
    double mean = 0;
    std::int64_t max = 0;
    std::int64_t final_count = 0;

    bool operator==(const place_result&) const = default;
  };

  struct transition_result {
    std::uint64_t firings = 0;
    double throughput = 0;

    bool operator==(const transition_result&) const = default;
  };

  /// Without observations only `count` is set, and `sd` needs two.
  struct spread {
    std::uint64_t count = 0;
    std::optional<double> sd, min, max, p50, p90, p95, p99;

    bool operator==(const spread&) const = default;
  };

  struct measure_result {
    std::optional<double> value;
    /// Set for a plain `observe`.
    std::optional<spread> observed;

    bool operator==(const measure_result&) const = default;
  };

  double end_time = 0;
  end_reason reason = end_reason::until;
  std::uint64_t firings = 0;
  word digest = 0;
  std::vector<place_result> places;
  std::vector<transition_result> transitions;
  std::vector<measure_result> measures;

  bool operator==(const run_result&) const = default;
};

/// `totals` covers every unit. Throws `run_error` if an `at_end` cannot be evaluated.
run_result summarise(const net& model, const tally& totals, ticks horizon);

} // namespace tokenwarp
