#include "cli/reports/structure_report.hpp"

#include "driver/report/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>

namespace tokenwarp::cli {
namespace {

using analysis::invariant;
using analysis::net_structure;

constexpr std::size_t most_lines_in_text = 10;
constexpr std::size_t most_terms_in_line = 12;
/// Of a list that the search could not finish.
constexpr std::size_t most_partial_entries = 1000;

using element_namer = std::function<std::string_view(std::uint32_t)>;

element_namer place_namer(const net& model) {
  return [&model](std::uint32_t p) { return model.name_of(model.places[p].name); };
}

element_namer transition_namer(const net& model) {
  return [&model](std::uint32_t t) { return model.name_of(model.transitions[t].name); };
}

void write_name_list(json_writer& json, const std::vector<std::uint32_t>& elements,
                     const element_namer& name_of) {
  json.open_list(json_writer::layout::one_line);
  for (const std::uint32_t element : elements)
    json.element().value(name_of(element));
  json.close();
}

/// A list that is not complete is `null`, and what is known of it follows under another key.
template <class Found, class Writer>
void write_minimal_list(json_writer& json, const std::string& key, const Found& found, Writer write_entry) {
  if (!found.is_complete) {
    json.key(key).value(std::nullopt);
    json.key(key + "_reason").value("the net is too large, or there are too many, to list them all");
  }
  json.key(found.is_complete ? key : key + "_found").open_list(json_writer::layout::line_each);
  for (std::size_t i = 0; i < found.minimal.size() && (found.is_complete || i < most_partial_entries); ++i) {
    json.element();
    write_entry(i);
  }
  json.close();
}

void write_invariants(json_writer& json, const std::string& key, const analysis::invariant_set& found,
                      const element_namer& name_of) {
  write_minimal_list(json, key, found, [&](std::size_t i) {
    json.open_object(json_writer::layout::one_line);
    for (const auto& [element, weight] : found.minimal[i])
      json.key(name_of(element)).digits(weight.get_str());
    json.close();
  });
}

void write_place_sets(json_writer& json, const std::string& key, const analysis::place_sets& found,
                      const element_namer& name_of) {
  write_minimal_list(json, key, found,
                     [&](std::size_t i) { write_name_list(json, found.minimal[i], name_of); });
}

void write_structure_lists(json_writer& json, const net& model, const net_structure& found) {
  const element_namer places = place_namer(model);
  write_invariants(json, "place_invariants", found.place_invariants, places);
  write_invariants(json, "transition_invariants", found.transition_invariants, transition_namer(model));
  json.key("structural_bounds").open_object(json_writer::layout::line_each);
  for (std::uint32_t p = 0; p < found.bounds.size(); ++p)
    if (found.bounds[p])
      json.key(places(p)).digits(found.bounds[p]->get_str());
  json.close();
  write_place_sets(json, "siphons", found.siphons, places);
  write_place_sets(json, "traps", found.traps, places);
  analysis::place_sets unguarded{{}, found.siphons.is_complete};
  for (std::size_t i = 0; i < found.siphons.minimal.size(); ++i)
    if (!found.siphon_stays_marked[i])
      unguarded.minimal.push_back(found.siphons.minimal[i]);
  write_place_sets(json, "siphons_without_marked_trap", unguarded, places);
}

template <class Terms, class Speller>
std::string joined_terms(const Terms& terms, std::string_view joint, const Speller& spell) {
  std::string text;
  for (std::size_t i = 0; i < std::min(terms.size(), most_terms_in_line); ++i)
    text.append(i == 0 ? "" : joint).append(spell(terms[i]));
  if (terms.size() > most_terms_in_line)
    text += fmt::format("{}... ({} in all)", joint, grouped(terms.size()));
  return printable(text);
}

std::string weighted_sum(const invariant& terms, const element_namer& name_of) {
  return joined_terms(terms, " + ", [&](const analysis::weighted_element& term) {
    return fmt::format("{}{}", term.weight == 1 ? "" : term.weight.get_str() + ' ', name_of(term.index));
  });
}

template <class Found, class Speller>
void write_minimal_lines(output& out, std::string_view noun, const Found& found, Speller spell) {
  out << fmt::format("\n{}{}{}\n", found.is_complete ? "" : "at least ", counted(found.minimal.size(), noun),
                     found.is_complete ? "" : "; the search reached its limit");
  for (std::size_t i = 0; i < std::min(found.minimal.size(), most_lines_in_text); ++i)
    out << "  " << spell(i) << "\n";
  if (found.minimal.size() > most_lines_in_text)
    out << "  ... (--json has more)\n";
}

void write_structure_lines(output& out, const net& model, const net_structure& found) {
  const element_namer places = place_namer(model);
  write_minimal_lines(out, "place invariant", found.place_invariants, [&](std::size_t i) {
    return weighted_sum(found.place_invariants.minimal[i], places) + " = " +
           found.invariant_sums[i].get_str();
  });
  write_minimal_lines(out, "transition invariant", found.transition_invariants, [&](std::size_t i) {
    return weighted_sum(found.transition_invariants.minimal[i], transition_namer(model));
  });
  write_minimal_lines(out, "minimal siphon", found.siphons, [&](std::size_t i) {
    return joined_terms(found.siphons.minimal[i], ", ", places) +
           (found.siphon_stays_marked[i] ? "" : "  (has no marked trap)");
  });
  write_minimal_lines(out, "minimal trap", found.traps,
                      [&](std::size_t i) { return joined_terms(found.traps.minimal[i], ", ", places); });
}

std::string class_names(const net_structure& found, std::optional<bool> verdict) {
  std::string names;
  for (const analysis::class_verdict& each : found.classes)
    if (each.holds == verdict)
      names.append(names.empty() ? "" : ", ").append(each.name);
  std::ranges::replace(names, '_', ' ');
  return names;
}

} // namespace

void write_structure_members(json_writer& json, const analysis_setting& setting, const net_structure& found) {
  json.key("classes").open_list(json_writer::layout::one_line);
  for (const analysis::class_verdict& each : found.classes)
    if (each.holds == true)
      json.element().value(std::string_view{each.name});
  json.close();
  for (const auto& [key, verdict] :
       {std::pair{"not_in_classes", std::optional{false}}, {"undecided_classes", std::nullopt}}) {
    json.key(key).open_object(json_writer::layout::line_each);
    for (const analysis::class_verdict& each : found.classes)
      if (each.holds == verdict)
        json.key(each.name).value(each.reason);
    json.close();
  }
  if (!setting.brief)
    write_structure_lists(json, setting.model, found);
  write_finding(json, "cycle_time", analysis::finding<double>{found.cycle.exact, found.cycle.reason});
  if (found.cycle.at_least)
    json.key("cycle_time_at_least").value(found.cycle.at_least);
  if (!found.cycle.critical_transitions.empty())
    write_name_list(json.key("critical_circuit"), found.cycle.critical_transitions,
                    transition_namer(setting.model));
}

void write_structure_text(output& out, const analysis_setting& setting, const net_structure& found) {
  const std::string classes = class_names(found, true);
  out << fmt::format("\n{:<18}{}\n", "classes", classes.empty() ? "none" : classes);
  if (const std::string undecided = class_names(found, std::nullopt); !undecided.empty())
    out << fmt::format("{:<18}{}\n", "undecided", undecided);
  const analysis::cycle_time_result& cycle = found.cycle;
  if (cycle.exact || cycle.at_least)
    out << fmt::format("{:<18}{}{:.9g}, set by {}\n", "cycle time", cycle.exact ? "" : "at least ",
                       cycle.exact ? *cycle.exact : *cycle.at_least,
                       joined_terms(cycle.critical_transitions, " -> ", transition_namer(setting.model)));
  else if (classes.find("marked graph") != std::string::npos)
    out << fmt::format("{:<18}unknown: {}\n", "cycle time", printable(cycle.reason));
  if (!setting.brief)
    write_structure_lines(out, setting.model, found);
}

} // namespace tokenwarp::cli
