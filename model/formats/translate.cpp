#include "model/formats/translate.hpp"

#include "model/base/errors.hpp"
#include "model/base/limit.hpp"
#include "model/formats/bpmn/definitions.hpp"
#include "model/formats/decode.hpp"
#include "model/formats/file_size.hpp"
#include "model/formats/greatspn/legacy.hpp"
#include "model/formats/greatspn/project.hpp"
#include "model/formats/pnml/document.hpp"
#include "model/formats/timenet/net.hpp"
#include "model/formats/tw_writer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <memory>

namespace tokenwarp::formats {
namespace {

constexpr std::string_view readable =
    "the formats are .tw, GreatSPN (.PNPRO, .net), PIPE, PNML, TimeNET and BPMN";

struct xml_format {
  std::string_view root;
  std::string_view name;
  /// Both are null for a format that is only recognised. A coloured one writes its own text.
  net_description (*read)(const xml_file&, const load_options&);
  translation (*write)(const xml_file&, const companion_files&, const load_options&) = nullptr;
  std::string_view objection{};
};

constexpr auto xml_formats = std::to_array<xml_format>({
    {"project", "GreatSPN", greatspn::read_project},
    {"pnml", "PNML", pnml::read_document},
    {"net", "TimeNET", nullptr, timenet::read_net},
    {"definitions", "BPMN", nullptr, bpmn::read_definitions},
    {"workspaceElements", "CPN Tools", nullptr, nullptr,
     "their declarations and inscriptions are Standard ML programs, which only CPN Tools can run"},
    {"Snoopy", "Snoopy", nullptr, nullptr, "export the net to PNML in Snoopy"},
});

/// Other tools have roots of the same names.
bool is_namesake(element root) {
  if (tag_of(root) == "net")
    return attribute_of(root, "netclass").empty();
  if (tag_of(root) == "definitions")
    return !child_of(root, "process") && !child_of(root, "collaboration");
  return false;
}

const xml_format& format_of(const xml_file& file) {
  const element root = file.root();
  const auto* format = std::ranges::find(xml_formats, tag_of(root), &xml_format::root);
  if (format == xml_formats.end() || is_namesake(root))
    file.refuse(root, fmt::format("this XML is not a net in a known format; {}", readable));
  if (format->read == nullptr && format->write == nullptr)
    file.refuse(root,
                fmt::format("{} files are not supported: {}; {}", format->name, format->objection, readable));
  return *format;
}

translation translate_xml(const model_file& file, std::string text, const load_options& options) {
  auto document = std::make_unique<const xml_file>(file.name, std::move(text));
  const xml_format& format = format_of(*document);
  if (format.write != nullptr)
    return format.write(*document, file.companions, options);
  net_description description = format.read(*document, options);
  // The document is freed before the text is written, to keep the peak low.
  document.reset();
  return {write_tw(description, file.name), std::move(description.notes)};
}

/// No `.tw` model starts like any of these.
void refuse_other_text(std::string_view file, std::string_view text) {
  // Tina's transitions look like `tr t1 [0,2] p1 -> p2`.
  const std::string head = fmt::format("\n{}", text.substr(0, 4096));
  if (const std::size_t line = head.find("\ntr ");
      line != std::string::npos && head.find("->", line) < head.find('\n', line + 1))
    throw model_error(fmt::format(
        "{}:1: this is a net in Tina's text format; convert it with `ndrio NAME.net NAME.pnml`", file));
  if (text.starts_with('{') || text.starts_with('['))
    throw model_error(
        fmt::format("{}:1: this is JSON, not a net (a Prosimos file goes with its .bpmn, by --scenario); {}",
                    file, readable));
  if (text.starts_with("version https://git-lfs"))
    throw model_error(fmt::format("{}:1: this is a Git LFS pointer; get the file with `git lfs pull`", file));
}

translation translate_any(const model_file& file, const load_options& options) {
  decoded_text decoded = decode_text(file.name, file.bytes);
  translation result;
  if (!decoded.note.empty())
    result.notes.push_back(std::move(decoded.note));
  const std::string_view text = trimmed(decoded.text);
  translation read;
  if (text.starts_with('<')) {
    read = translate_xml(file, std::move(decoded.text), options);
  } else if (greatspn::is_legacy_file(text)) {
    net_description description = greatspn::read_legacy(file, decoded.text, options);
    read = {write_tw(description, file.name), std::move(description.notes)};
  } else {
    refuse_other_text(file.name, text);
    read.source = {file.name, std::move(decoded.text), {}};
  }
  result.source = std::move(read.source);
  result.notes.insert(result.notes.end(), read.notes.begin(), read.notes.end());
  return result;
}

} // namespace

translation translate(const model_file& file, const load_options& options) {
  translation result;
  with_limits(options.limits, [&] {
    check_file_size(file.name, file.bytes.size(), options.limits);
    result = translate_any(file, options);
  });
  return result;
}

} // namespace tokenwarp::formats
