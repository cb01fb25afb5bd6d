#pragma once

#include "cli/system/output.hpp"
#include "runtime/measures/result.hpp"

#include <map>

namespace tokenwarp::cli {

/// What "±" means, without a full stop.
std::string interval_legend(double confidence, std::uint64_t replications);

/// For a table; "-" if there is none.
std::string value_cell(std::optional<double> value);

/// Collects the values in some tables that have no interval, to say why below them.
class missing_intervals {
public:
  /// The half-width to two digits, or "-".
  std::string cell(std::string_view name, const interval& error);

  /// One line for each reason.
  void write(output& out) const;

private:
  std::map<no_interval, std::vector<std::string>> names_;
};

} // namespace tokenwarp::cli
