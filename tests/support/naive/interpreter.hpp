#pragma once

#include "model/net/net.hpp"
#include "runtime/kernel/settings.hpp"
#include "runtime/measures/tally.hpp"
#include "runtime/measures/trace.hpp"

/// The loop that defines a model's meaning, written to be read and not to be fast: one global marking, and
/// every transition tested again after every firing. It shares no code with the kernel, which is held against
/// it.
namespace tokenwarp::naive {

struct firing {
  ticks clock = 0;
  std::string transition;
  phase what = phase::fire;
  std::string binding;

  bool operator==(const firing&) const = default;
};

struct failure {
  ticks clock = 0;
  std::string transition;
  std::string cause;
};

struct outcome {
  std::vector<firing> trace;
  /// Without a digest, and empty after a failure.
  tally totals;
  std::optional<failure> error;
};

outcome interpret(const net& model, const run_settings& settings);

/// The unit of each transition.
std::vector<std::uint32_t> units_of(const net& model);

} // namespace tokenwarp::naive
