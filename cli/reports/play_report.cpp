#include "cli/reports/play_report.hpp"

#include "cli/reports/phase_words.hpp"
#include "cli/system/output.hpp"
#include "driver/report/json_writer.hpp"
#include "driver/report/text.hpp"

#include <fmt/core.h>

namespace tokenwarp::cli {
namespace {

/// By transition. A colour goes by the name of the transition that it was unfolded from.
std::vector<name_ref> folded_transition_names(const net& model) {
  std::vector<name_ref> names;
  names.reserve(model.transitions.size());
  for (const transition& t : model.transitions)
    names.push_back(t.name);
  for (const colour_group& group : model.transition_groups)
    for (const std::uint32_t member : group.members)
      names[member] = group.name;
  return names;
}

void write_moves_json(json_writer& json, const play_report& report) {
  json.open_list(json_writer::layout::line_each);
  for (const played_move& move : report.moves) {
    json.element().open_object(json_writer::layout::one_line);
    json.key("transition").value(report.model.name_of(report.model[move.transition].name));
    json.key("phase").value(word_for(move.what));
    json.key("binding").value(move.binding);
    json.close();
  }
  json.close();
}

void write_play_json(output& out, const play_report& report) {
  const net& model = report.model;
  json_writer json(out);
  json.open_result(model.name);
  json.key("seed").value(report.seed);
  const std::vector<name_ref> names = folded_transition_names(model);
  json.key("sequence").open_list(json_writer::layout::one_line);
  for (const played_move& move : report.moves)
    if (move.what != phase::start)
      json.element().value(model.name_of(names[index_of(move.transition)]));
  json.close();
  json.key("deadlock").truth(report.is_dead);
  write_moves_json(json.key("moves"), report);
  json.key("marking").open_object(json_writer::layout::one_line);
  for (std::size_t p = 0; p < model.places.size(); ++p)
    if (report.counts[p] != 0)
      json.key(model.name_of(model.places[p].name)).value(report.counts[p]);
  json.close();
  json.key("execution").open_object(json_writer::layout::one_line);
  json.key("workers").value(report.workers);
  json.key("simulate_seconds").value(report.seconds);
  json.close();
  json.close();
}

void write_play_text(output& out, const play_report& report) {
  std::uint64_t fired = 0;
  for (const played_move& move : report.moves)
    out << fmt::format("{:>4}  {}\n", move.what == phase::start ? "" : std::to_string(++fired),
                       move_text(report.model, move));
  out << fmt::format("{} after {}; marking: {}\n", report.is_dead ? "deadlock" : "stopped",
                     counted(fired, "firing"), marking_text(report.model, report.counts));
}

} // namespace

std::string move_text(const net& model, const played_move& move) {
  return printable(fmt::format("{}{}{}{}", model.name_of(model[move.transition].name), verb_for(move.what),
                               move.binding.empty() ? "" : " with ", move.binding));
}

std::string marking_text(const net& model, std::span<const std::int64_t> counts) {
  constexpr std::size_t most_shown = 100;
  std::string text;
  std::size_t marked = 0;
  for (std::size_t p = 0; p < model.places.size(); ++p)
    if (counts[p] != 0 && marked++ < most_shown)
      text +=
          fmt::format("{}{} = {}", text.empty() ? "" : ", ", model.name_of(model.places[p].name), counts[p]);
  if (marked > most_shown)
    text += fmt::format(" and {} more", grouped(marked - most_shown));
  return marked == 0 ? "empty" : printable(text);
}

void print_play(const play_report& report, bool as_json) {
  output out;
  if (as_json)
    write_play_json(out, report);
  else
    write_play_text(out, report);
  out.finish();
}

} // namespace tokenwarp::cli
