#include "cli/reports/analysis_report.hpp"
#include "cli/reports/phase_words.hpp"
#include "cli/reports/table.hpp"
#include "driver/report/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tokenwarp::cli {
namespace {

using analysis::behaviour;

constexpr std::size_t most_names_listed = 12;

std::string timing_note(const net& model, transition_id culprit) {
  return fmt::format("these verdicts ignore timing: the delay or time guard of `{}` may keep a run from some "
                     "of the markings",
                     model.name_of(model[culprit].name));
}

void write_witness(json_writer& json, const net& model, const behaviour::witness& way) {
  json.key("deadlock_sequence").open_list(json_writer::layout::one_line);
  for (const behaviour::step& step : way.steps)
    json.element().value(model.name_of(model[step.transition].name));
  json.close();
  const auto has_details = [](const behaviour::step& step) {
    return step.what != phase::fire || !step.binding.empty();
  };
  if (std::ranges::any_of(way.steps, has_details)) {
    json.key("deadlock_moves").open_list(json_writer::layout::line_each);
    for (const behaviour::step& step : way.steps) {
      json.element().open_object(json_writer::layout::one_line);
      json.key("transition").value(model.name_of(model[step.transition].name));
      json.key("phase").value(word_for(step.what));
      json.key("binding").value(step.binding);
      json.close();
    }
    json.close();
  }
  json.key("deadlock_marking").open_object(json_writer::layout::one_line);
  for (const auto& [name, count] : way.marking)
    json.key(name).value(count);
  json.close();
}

void write_bounds(json_writer& json, const behaviour& found) {
  json.key("bounds").open_object(json_writer::layout::line_each);
  for (const behaviour::bound& each : found.bounds) {
    if (each.most)
      json.key(each.name).value(*each.most);
    else
      json.key(each.name).value(std::nullopt);
  }
  json.close();
}

std::string some_of(const std::vector<std::string>& names) {
  std::string text;
  for (std::size_t i = 0; i < std::min(names.size(), most_names_listed); ++i)
    text.append(i == 0 ? "" : ", ").append(names[i]);
  if (names.size() > most_names_listed)
    text += fmt::format(" and {} more", grouped(names.size() - most_names_listed));
  return text;
}

/// Lines of a label and an answer. A reason that several share is given once.
class verdict_lines {
public:
  explicit verdict_lines(output& out) : out_(out) {}

  template <class Value, class Words>
  void add(std::string_view label, const analysis::finding<Value>& found, Words words) {
    std::string answer = found.value ? words(*found.value) : "unknown";
    if (!found.value && std::exchange(last_reason_, found.reason) != found.reason)
      answer += ": " + found.reason;
    out_ << fmt::format("{:<18}{}\n", label, printable(answer));
  }

  void add(std::string_view label, const analysis::finding<bool>& found) {
    add(label, found, [](bool holds) { return holds ? "yes" : "no"; });
  }

private:
  output& out_;
  std::string last_reason_;
};

void write_verdicts(output& out, const behaviour& found) {
  const auto number = [](auto count) { return grouped(static_cast<std::uint64_t>(count)); };
  verdict_lines lines(out);
  lines.add("bounded", found.bounded, [&](bool is_bounded) {
    return is_bounded ? "yes" : "no: " + some_of(found.unbounded_places) + " can grow for ever";
  });
  lines.add("states", found.states, [&](std::uint64_t states) {
    const std::uint64_t vanishing = found.vanishing_states.value.value_or(0);
    return grouped(states) + (vanishing == 0 ? ""
                                             : fmt::format(" ({} tangible, {} vanishing)",
                                                           grouped(states - vanishing), grouped(vanishing)));
  });
  lines.add("edges", found.edges, number);
  lines.add("most in a place", found.max_tokens_in_place, number);
  lines.add("most in all", found.max_tokens_in_marking, number);
  lines.add("deadlock", found.deadlock);
  lines.add("dead transitions", found.dead_transitions,
            [](const std::vector<std::string>& names) { return names.empty() ? "none" : some_of(names); });
  lines.add("live", found.live);
  lines.add("reversible", found.reversible);
}

void write_way_to_deadlock(output& out, const net& model, const behaviour::witness& way) {
  std::vector<std::string> counts;
  counts.reserve(way.marking.size());
  for (const auto& [name, count] : way.marking)
    counts.push_back(fmt::format("{} = {}", name, count));
  out << fmt::format("\nThe nearest deadlock is {} away, with {}.\n", counted(way.steps.size(), "step"),
                     counts.empty() ? "no tokens" : printable(some_of(counts)));
  write_table(out, {"firing", "step"}, way.steps.size(), [&](std::size_t i) -> table_row {
    const behaviour::step& step = way.steps[i];
    return {fmt::format("{}{}{}", model.name_of(model[step.transition].name), verb_for(step.what),
                        step.binding.empty() ? "" : " with " + step.binding),
            std::to_string(i + 1)};
  });
}

} // namespace

void write_behaviour_members(json_writer& json, const analysis_setting& setting, const behaviour& found) {
  write_finding(json, "bounded", found.bounded);
  write_finding(
      json, "unbounded_places",
      analysis::finding<std::vector<std::string>>{
          found.bounded.value ? std::optional{found.unbounded_places} : std::nullopt, found.bounded.reason});
  write_finding(json, "states", found.states);
  write_finding(json, "vanishing_states", found.vanishing_states);
  write_finding(json, "edges", found.edges);
  write_finding(json, "max_tokens_in_place", found.max_tokens_in_place);
  write_finding(json, "max_tokens_in_marking", found.max_tokens_in_marking);
  write_finding(json, "deadlock", found.deadlock);
  if (found.to_deadlock)
    write_witness(json, setting.model, *found.to_deadlock);
  write_finding(json, "dead_transitions", found.dead_transitions);
  write_finding(json, "live", found.live);
  write_finding(json, "reversible", found.reversible);
  json.key("ignores_timing").truth(found.ignored_timing.has_value());
  if (found.ignored_timing)
    json.key("ignores_timing_reason").value(timing_note(setting.model, *found.ignored_timing));
  if (!setting.brief)
    write_bounds(json, found);
  json.key("execution").open_object(json_writer::layout::line_each);
  json.key("workers").value(setting.workers);
  json.key("states_seen").value(found.states_seen);
  json.key("edges_seen").value(found.edges_seen);
  json.key("explore_seconds").value(found.explore_seconds);
  json.key("total_seconds").value(setting.seconds);
  json.close();
}

void write_behaviour_text(output& out, const analysis_setting& setting, const behaviour& found) {
  out << "\n";
  write_verdicts(out, found);
  if (found.ignored_timing)
    out << "\nNote: " << printable(timing_note(setting.model, *found.ignored_timing)) << ".\n";
  if (found.to_deadlock)
    write_way_to_deadlock(out, setting.model, *found.to_deadlock);
  write_table(
      out, {"place", "bound"}, setting.brief ? 0 : found.bounds.size(), [&](std::size_t i) -> table_row {
        const behaviour::bound& each = found.bounds[i];
        if (each.most)
          return {each.name, fmt::format("{}{}", *each.most > each.most_seen ? "at most " : "", *each.most)};
        const bool is_unbounded = std::ranges::count(found.unbounded_places, each.name) > 0;
        return {each.name, is_unbounded ? "none" : fmt::format("at least {}", each.most_seen)};
      });
  out << fmt::format("\n{} and {} seen on {} in {:.2f} s\n", counted(found.states_seen, "state"),
                     counted(found.edges_seen, "edge"), counted(setting.workers, "worker"), setting.seconds);
}

} // namespace tokenwarp::cli
