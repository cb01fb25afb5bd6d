#include "cli/reports/run_report.hpp"

namespace tokenwarp::cli {

void print_run(const run_report& report, report_form form) {
  output out;
  if (form == report_form::json)
    write_run_json(out, report);
  else
    write_run_tables(out, report);
  out.finish();
}

} // namespace tokenwarp::cli
