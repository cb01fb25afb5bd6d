#include "cli/commands/commands.hpp"
#include "cli/commands/common_flags.hpp"
#include "cli/commands/written_file.hpp"
#include "cli/exports/drawing/layout.hpp"
#include "cli/exports/drawing/writers.hpp"
#include "cli/settings/choices.hpp"
#include "cli/settings/values.hpp"
#include "cli/system/output.hpp"
#include "driver/report/text.hpp"
#include "runtime/partition/placement.hpp"

#include <fmt/core.h>

namespace tokenwarp::cli {
namespace {

constexpr const char* draw_examples = R"(Examples:
  tokenwarp draw examples/repair.tw -o repair.svg
  tokenwarp draw bench/models/branches.tw -o branches.svg --colour units
  tokenwarp draw examples/machine-shop.PNPRO -o shop.dot)";

enum class picture_format : std::uint8_t { svg, dot };
enum class colouring : std::uint8_t { none, units, workers };

struct draw_request {
  model_request source;
  std::string path;
  std::optional<picture_format> format;
  std::optional<folding> fold;
  std::optional<layout_source> layout;
  std::optional<colouring> colour;
  std::optional<std::uint32_t> workers;
};

picture_format format_of(const draw_request& request) {
  if (request.format || request.path.empty())
    return request.format.value_or(picture_format::svg);
  const std::string extension = extension_of(request.path);
  if (extension != "svg" && extension != "dot" && extension != "gv")
    throw model_error(
        fmt::format("-o {}: name a .svg or .dot file, or add --to svg|dot; Graphviz's `dot` turns "
                    "the latter into other formats",
                    request.path));
  return extension == "svg" ? picture_format::svg : picture_format::dot;
}

void add_colours(picture& drawing, const draw_request& request, const opened_model& opened) {
  const colouring by = request.colour.value_or(request.workers ? colouring::workers : colouring::none);
  if (request.workers && by != colouring::workers)
    throw model_error("--workers: it serves only `--colour workers`");
  if (by == colouring::none)
    return;
  const std::vector<worker_id> worker_of =
      by == colouring::workers ? place_units(opened.model, opened.units, 1, request.workers.value_or(2))
                               : std::vector<worker_id>{};
  const auto classes_of = [&](const std::vector<unit_id>& units) {
    std::vector<std::uint32_t> classes;
    classes.reserve(units.size());
    for (const unit_id unit : units)
      classes.push_back(by == colouring::workers                     ? index_of(worker_of[index_of(unit)])
                        : index_of(unit) < opened.units.active_count ? index_of(unit)
                                                                     : not_shown);
    return classes;
  };
  colour_by(drawing, classes_of(opened.units.of_place), classes_of(opened.units.of_transition),
            by == colouring::workers ? "worker" : "unit");
}

layout_source layout_for(const picture& drawing, const draw_request& request, picture_format format) {
  const bool has_own = has_own_layout(drawing);
  if (request.layout == layout_source::file && !has_own)
    throw model_error(
        fmt::format("--layout file: {} gives too few of its nodes a position", request.source.path));
  const layout_source source =
      request.layout.value_or(has_own ? layout_source::file : layout_source::graphviz);
  const std::size_t leeway = source == layout_source::file ? 10 : 1;
  if ((format == picture_format::svg || source == layout_source::file) &&
      (drawing.nodes.size() > leeway * most_laid_out_nodes ||
       drawing.links.size() > leeway * most_laid_out_links))
    throw model_error(fmt::format("{}: {} and {} are too many to lay out (the limits are {} and {}); try "
                                  "--fold modules or --fold numbers, "
                                  "or write a .dot file with --layout graphviz",
                                  request.source.path, counted(drawing.nodes.size(), "node"),
                                  counted(drawing.links.size(), "arc"), grouped(leeway * most_laid_out_nodes),
                                  grouped(leeway * most_laid_out_links)));
  return source;
}

void draw(const draw_request& request) {
  const picture_format format = format_of(request);
  if (request.path.empty() && request.source.json)
    throw model_error("--json: add `-o FILE`, or the picture would share standard output with it");
  std::optional<written_file> file;
  if (request.path.empty())
    require_standard_output();
  else
    file.emplace("-o", request.path, request.source);
  const opened_model opened = open_model(request.source);
  if (file)
    refuse_model_file("-o", request.path, opened.file);
  picture drawing = request.fold ? fold_net(opened.model, *request.fold) : fold_to_fit(opened.model);
  add_colours(drawing, request, opened);
  const layout_source source = layout_for(drawing, request, format);
  if (format == picture_format::svg || source == layout_source::file)
    lay_out(drawing, source);

  const auto write = [&](output& out) {
    if (format == picture_format::svg)
      write_svg(out, drawing);
    else
      write_dot(out, drawing, source == layout_source::file);
  };
  if (!file) {
    output out;
    write(out);
    out.finish();
    return;
  }
  write(file->out());
  file->commit(drawing.title,
               counted(drawing.nodes.size(), "shape") + ", " + counted(drawing.links.size(), "arc"),
               [&](json_writer& json) {
                 json.key("shapes").value(drawing.nodes.size());
                 json.key("arcs").value(drawing.links.size());
                 json.key("layout").value(source == layout_source::file ? "file" : "graphviz");
               });
}

} // namespace

command draw_command() {
  command made{"draw", "Draw a model as SVG or DOT", draw_examples};
  auto& request = made.carries_out<draw_request>(draw);
  add_model_flags(made, request.source);
  made.add_value("-o,--out", "FILE", "A .svg or .dot file (default: standard output)",
                 [&](const std::string& text) { request.path = to_file(text); });
  made.add_value(
      "--to", "svg|dot", "The format (default: by the file's extension)",
      [&](const std::string& text) { request.format = to_choice<picture_format>(text, {"svg", "dot"}); });
  made.add_value("--fold", "none|colours|arrays|modules|numbers", "What is drawn as one (default: by size)",
                 [&](const std::string& text) {
                   request.fold =
                       to_choice<folding>(text, {"none", "colours", "arrays", "modules", "numbers"});
                 });
  made.add_value("--layout", "file|graphviz", "Who places the nodes (default: the file, if it does)",
                 [&](const std::string& text) {
                   request.layout = to_choice<layout_source>(text, {"file", "graphviz"});
                 });
  made.add_value("--colour,--color", "none|units|workers",
                 "Colour the units, or the partition over --workers", [&](const std::string& text) {
                   request.colour = to_choice<colouring>(text, {"none", "units", "workers"});
                 });
  made.add_value("--workers", "W", "Parts of that partition (default: 2)",
                 [&](const std::string& text) { request.workers = to_whole(text, 1U, most_workers); });
  return made;
}

} // namespace tokenwarp::cli
