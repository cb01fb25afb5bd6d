#pragma once

#include "cli/system/output.hpp"
#include "driver/report/run_json.hpp"

namespace tokenwarp::cli {

enum class report_form : std::uint8_t {
  tables,
  json,
  /// Only for a sweep.
  csv,
};

/// To standard output. Throws `run_error`.
void print_run(const run_report& report, report_form form);

void write_execution_line(output& out, const execution_report& execution, std::uint64_t firings);

/// For people: in a large net, the elements of an array share a row.
void write_run_tables(output& out, const run_report& report);

} // namespace tokenwarp::cli
