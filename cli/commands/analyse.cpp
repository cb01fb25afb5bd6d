#include "cli/commands/analysis_flags.hpp"
#include "cli/commands/commands.hpp"
#include "cli/reports/structure_report.hpp"
#include "driver/report/text.hpp"
#include "runtime/measures/listing.hpp"

#include <fmt/core.h>

namespace tokenwarp::cli {
namespace {

constexpr const char* analyse_examples = R"(Examples:
  tokenwarp analyse examples/shared-resource.tw
  tokenwarp analyse bench/models/kanban.tw --set cards=3 --json)";

/// Fills in what a search that ended early left open.
void settle_bounds(const net& model, const analysis::net_structure& structure, analysis::behaviour& found) {
  if (!found.bounded.value && structure.proves_bounded)
    found.bounded.value = true;
  const std::vector<listed_part> places = list_places(model);
  for (std::size_t i = 0; i < places.size(); ++i) {
    mpz_class sum;
    const bool is_proved = std::ranges::all_of(places[i].members(), [&](std::uint32_t p) {
      sum += structure.bounds[p].value_or(0);
      return structure.bounds[p].has_value();
    });
    if (!found.bounds.at(i).most && is_proved && sum.fits_slong_p())
      found.bounds[i].most = sum.get_si();
  }
}

void analyse(const analysis_request& request) {
  require_standard_output();
  const net model = open_model(request.source).model;
  const stopwatch working;
  const analysis::net_structure structure = analysis::find_structure(model);
  analysis::behaviour found = analysis::analyse_behaviour(model, analysis_session(request).job());
  settle_bounds(model, structure, found);
  const analysis_setting setting{model, request.brief, workers_of(request), working.seconds()};

  output out;
  if (request.source.json) {
    json_writer json(out);
    json.open_result(model.name);
    write_structure_members(json, setting, structure);
    write_behaviour_members(json, setting, found);
    json.close();
  } else {
    out << fmt::format("{}: {}, {}\n", printable(model.name), counted(model.places.size(), "place"),
                       counted(model.transitions.size(), "transition"));
    write_structure_text(out, setting, structure);
    write_behaviour_text(out, setting, found);
  }
  out.finish();
}

} // namespace

command analyse_command() {
  command made{"analyse", "Find a net's structure, bounds and deadlocks", analyse_examples, "analyze"};
  add_analysis_flags(made, made.carries_out<analysis_request>(analyse));
  return made;
}

} // namespace tokenwarp::cli
