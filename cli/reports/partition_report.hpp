#pragma once

#include "cli/system/output.hpp"
#include "driver/report/json_writer.hpp"
#include "runtime/partition/parallel_limits.hpp"

namespace tokenwarp::cli {

struct partition_report {
  time_scale scale;
  partition_facts facts;
  std::vector<parallel_limit> limits;

  /// The member `partition`.
  void write_json(json_writer& json) const;
  void write_text(output& out) const;
};

} // namespace tokenwarp::cli
