#pragma once

#include "analysis/behaviour/behaviour.hpp"
#include "analysis/common/solution.hpp"
#include "cli/system/output.hpp"
#include "driver/report/json_writer.hpp"

namespace tokenwarp::cli {

/// What every report of `analyse` and `solve` needs besides its answers.
struct analysis_setting {
  const net& model;
  /// Without the lists by place and by transition.
  bool brief = false;
  std::uint32_t workers = 1;
  double seconds = 0;
};

/// Writes `name` with its value, or with `null` and then `name_reason`.
template <class Value>
void write_finding(json_writer& json, std::string_view name, const analysis::finding<Value>& found) {
  json.key(name);
  if (!found.value) {
    json.value(std::nullopt);
    json.key(std::string(name) + "_reason").value(found.reason);
  } else if constexpr (std::is_same_v<Value, bool>) {
    json.truth(*found.value);
  } else if constexpr (std::is_floating_point_v<Value>) {
    json.value(found.value);
  } else if constexpr (std::is_integral_v<Value>) {
    json.value(*found.value);
  } else {
    json.open_list(json_writer::layout::one_line);
    for (const auto& item : *found.value)
      json.element().value(item);
    json.close();
  }
}

/// Members of an object that is open; the last is `execution`.
void write_behaviour_members(json_writer& json, const analysis_setting& setting,
                             const analysis::behaviour& found);
void write_behaviour_text(output& out, const analysis_setting& setting, const analysis::behaviour& found);

void write_solution_json(output& out, const analysis_setting& setting, const analysis::solution& found);
void write_solution_text(output& out, const analysis_setting& setting, const analysis::solution& found);

} // namespace tokenwarp::cli
