#pragma once

#include "model/formats/open.hpp"
#include "runtime/kernel/settings.hpp"

#include <optional>

namespace tokenwarp {

/// All that decides a run's firings. The horizon, the engine and the name of the model's file do not.
struct run_fingerprint {
  word model_hash = 0;
  /// Each is "NAME=VALUE", in the order of the names.
  std::vector<std::string> settings;
  std::vector<std::string> measures;
  std::string net_name;
  word seed = 0;
  word replication = 0;
  std::uint32_t max_instant_firings = 0;

  bool operator==(const run_fingerprint&) const = default;
};

run_fingerprint fingerprint_of(const model_file& file, const load_options& options,
                               const run_settings& settings);

/// How the `saved` run differs, such as "with --seed 3, not --seed 1". Empty if it does not.
std::optional<std::string> difference_of(const run_fingerprint& saved, const run_fingerprint& wanted);

} // namespace tokenwarp
