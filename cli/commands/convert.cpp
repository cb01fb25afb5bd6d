#include "cli/commands/commands.hpp"
#include "cli/commands/common_flags.hpp"
#include "cli/commands/written_file.hpp"
#include "cli/exports/conversion/writers.hpp"
#include "cli/reports/messages.hpp"
#include "cli/settings/choices.hpp"
#include "cli/system/output.hpp"
#include "driver/report/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tokenwarp::cli {
namespace {

constexpr const char* convert_examples = R"(Examples:
  tokenwarp convert examples/machine-shop.PNPRO shop.tw --set machines=6
  tokenwarp convert examples/finite-buffer.tw buffer.PNPRO
  tokenwarp convert examples/repair.tw repair.pnml --untimed

A .tw file holds any net, and runs to the same result. The others hold nets of plain tokens.)";

enum class net_format : std::uint8_t { tw, pnml, pnpro };

struct convert_request {
  model_request source;
  std::string path;
  std::optional<net_format> format;
  bool is_untimed = false;
};

net_format to_net_format(std::string_view text) {
  return to_choice<net_format>(text, {"tw", "pnml", "pnpro"});
}

net_format target_of(const convert_request& request) {
  try {
    return request.format ? *request.format : to_net_format(extension_of(request.path));
  } catch (const std::invalid_argument&) {
    throw model_error(
        fmt::format("{}: name a .tw, .pnml or .PNPRO file, or add --to tw|pnml|pnpro", request.path));
  }
}

void write_plain(output& out, const net& model, net_format format, bool is_untimed) {
  pt_net plain{model, is_untimed};
  find_positions(plain);
  (format == net_format::pnml ? write_pnml : write_greatspn)(out, plain);
  if (!model.place_groups.empty() || !model.transition_groups.empty())
    plain.notes.emplace_back("the net is written unfolded, with a node for each colour and binding");
  if (std::ranges::any_of(model.rules, [](const rule& each) { return each.log.has_value(); }))
    plain.notes.emplace_back("the clauses for event logs are left out");
  for (const std::string& note : plain.notes)
    tell("note: " + note);
}

void convert_model(const convert_request& request) {
  const net_format format = target_of(request);
  if (request.is_untimed && format == net_format::tw)
    throw model_error("--untimed: it is for .pnml and .PNPRO files; a .tw file keeps the whole model");
  written_file file("OUT", request.path, request.source);
  const opened_model opened = open_model(request.source);
  refuse_model_file("OUT", request.path, opened.file);
  const net& model = opened.model;
  if (format == net_format::tw)
    file.out() << as_tw_text(opened.file, request.source.options, model, request.path);
  else
    write_plain(file.out(), model, format, request.is_untimed);
  file.commit(model.name,
              counted(model.places.size(), "place") + ", " + counted(model.transitions.size(), "transition"),
              [&](json_writer& json) {
                json.key("places").value(model.places.size());
                json.key("transitions").value(model.transitions.size());
              });
}

} // namespace

command convert_command() {
  command made{"convert", "Write a model as .tw, PNML or a GreatSPN project", convert_examples};
  auto& request = made.carries_out<convert_request>(convert_model);
  add_model_flags(made, request.source);
  made.add_argument("OUT", "A .tw, .pnml or .PNPRO file", request.path);
  add_measure_flag(made, request.source);
  made.add_value("--to", "tw|pnml|pnpro", "The format (default: by the file's extension)",
                 [&](const std::string& text) { request.format = to_net_format(text); });
  made.add_toggle("--untimed", "Leave out delays, servers, priorities and weights", request.is_untimed);
  return made;
}

} // namespace tokenwarp::cli
