#include "model/formats/bpmn/definitions.hpp"

#include "model/base/errors.hpp"
#include "model/formats/bpmn/net_writer.hpp"
#include "model/formats/bpmn/prosimos.hpp"
#include "model/formats/decode.hpp"

#include <filesystem>

namespace tokenwarp::formats::bpmn {
namespace {

/// The one that `--scenario` names, or else the one with the diagram's name.
std::optional<json_file> find_scenario(const xml_file& file, const companion_files& companions,
                                       std::string_view named, std::vector<std::string>& notes) {
  if (named == "none")
    return std::nullopt;
  const std::filesystem::path beside = std::filesystem::path(file.name()).replace_extension(".json");
  const std::string name = named.empty() ? beside.string() : std::string(named);
  const std::string* bytes =
      named.empty() ? companions.beside(beside.filename().string()) : companions.named(named);
  if (bytes == nullptr && !named.empty())
    throw model_error(fmt::format("--scenario {}: no such file; check the path, or write `none`", named));
  if (bytes == nullptr)
    return std::nullopt;
  decoded_text decoded = decode_text(name, *bytes);
  if (!decoded.note.empty())
    notes.push_back(std::move(decoded.note));
  json_file scenario(name, decoded.text);
  if (is_prosimos(scenario)) {
    if (named.empty())
      notes.push_back(fmt::format(
          "{}: the parameters are those of {}; --scenario takes another file, or `none`", file.name(), name));
    return scenario;
  }
  if (!named.empty())
    scenario.refuse(scenario.root(), "this is no Prosimos scenario: it has no `resource_profiles`");
  notes.push_back(fmt::format("{}: ignored, since it is no Prosimos scenario", name));
  return std::nullopt;
}

} // namespace

translation read_definitions(const xml_file& file, const companion_files& companions,
                             const load_options& options) {
  expect_assumptions(file.name(), options, {"scenario"});
  process_model model = read_diagram(file);
  const element info = find_qbp(file);
  read_qbp_extent(file, info, model);
  if (const auto scenario = find_scenario(file, companions, options.assumed("scenario"), model.notes))
    read_prosimos(*scenario, model);
  else if (info)
    read_qbp(file, info, model);
  complete(file, model, options.net_name);
  return {net_writer(file, model).write(), std::move(model.notes)};
}

} // namespace tokenwarp::formats::bpmn
