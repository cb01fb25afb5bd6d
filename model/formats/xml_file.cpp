#include "model/formats/xml_file.hpp"

#include "model/base/errors.hpp"
#include "model/base/limit.hpp"
#include "model/formats/decode.hpp"
#include "model/formats/names.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tokenwarp::formats {
namespace {

/// A tag takes far more memory than the four bytes that can write it.
constexpr limit max_tags{file_size_flag, 20'000'000};
/// Some editors write a long sum as pairs within pairs. Readers walk such rows, and pages, without recursion.
constexpr limit max_xml_depth{nesting_flag, 100'000};

struct depth_finder : pugi::xml_tree_walker {
  bool for_each(element& next) override {
    if (next.type() == pugi::node_element && max_xml_depth.is_passed_by(depth() + 1))
      too_deep = next;
    return !too_deep;
  }

  element too_deep;
};

std::string_view local_name(std::string_view name) {
  return name.substr(name.rfind(':') + 1);
}

/// Such as "place `p`", "arc from `p` to `t`" or "<delay> of transition `t`".
std::string describe(element at) {
  const auto is_named = [](element candidate) {
    const std::string_view tag = tag_of(candidate);
    // In these, `name` and `id` label something else.
    return tag == "arc" || tag == "inhibit" ||
           (tag != "toolspecific" && tag != "name" && !display_name(candidate).empty());
  };
  element owner = at;
  while (owner && !is_named(owner))
    owner = owner.parent();
  std::string part = fmt::format("<{}>", one_line(tag_of(at)));
  if (!owner)
    return part;
  const auto end = [&](std::string_view pnml, std::string_view greatspn, std::string_view timenet) {
    return shown(attribute_of(owner, pnml, attribute_of(owner, greatspn, attribute_of(owner, timenet))));
  };
  const std::string whole = tag_of(owner) == "arc" || tag_of(owner) == "inhibit"
                                ? fmt::format("arc from {} to {}", end("source", "tail", "fromNode"),
                                              end("target", "head", "toNode"))
                                : fmt::format("{} {}", one_line(tag_of(owner)), shown(display_name(owner)));
  return owner == at ? whole : fmt::format("{} of {}", part, whole);
}

std::string list_nets(std::span<const element> nets) {
  std::string list;
  for (const element net : nets) {
    list.append(list.empty() ? "" : ", ").append(shown(display_name(net)));
    if (const std::string_view id = attribute_of(net, "id"); !id.empty() && id != display_name(net))
      list += fmt::format(" (id {})", shown(id));
  }
  return list;
}

} // namespace

xml_file::xml_file(std::string name, std::string text) : name_(std::move(name)), text_(std::move(text)) {
  // The parser overwrites line ends, so they are indexed first.
  line_starts_.push_back(0);
  for (std::size_t at = text_.find('\n'); at != std::string::npos; at = text_.find('\n', at + 1))
    line_starts_.push_back(static_cast<std::uint32_t>(at + 1));
  std::size_t tags = 0;
  for (std::size_t at = text_.find('<'); at != std::string::npos; at = text_.find('<', at + 1))
    if (max_tags.is_passed_by(++tags))
      throw model_error(fmt::format("{}:{}: {}", name_, line_at(static_cast<std::ptrdiff_t>(at)),
                                    max_tags.refusal("an XML file may have {} tags")));
  const std::size_t content_end = text_.find_last_not_of(" \t\n");

  const pugi::xml_parse_result parsed = document_.load_buffer_inplace(
      text_.data(), text_.size(), pugi::parse_default | pugi::parse_doctype, pugi::encoding_utf8);
  if (parsed.status == pugi::status_out_of_memory)
    throw std::bad_alloc();
  if (!parsed) {
    const auto offset = std::min(parsed.offset, static_cast<std::ptrdiff_t>(content_end));
    const bool at_end = offset == static_cast<std::ptrdiff_t>(content_end);
    throw model_error(fmt::format("{}:{}: malformed XML: {}{}", name_, line_at(offset),
                                  lower_case(parsed.description()),
                                  at_end ? "; is the file cut short?" : ""));
  }
  check_top_level();
  if (depth_finder finder; max_xml_depth.is_passed_by(tags) && !document_.traverse(finder))
    throw model_error(fmt::format("{}:{}: {}", name_, line_of(finder.too_deep),
                                  max_xml_depth.refusal("XML may nest {} deep")));
}

void xml_file::check_top_level() const {
  for (const element top : document_.children()) {
    // An entity may stand for whole elements, so leaving it unexpanded could drop part of the net.
    if (top.type() == pugi::node_doctype &&
        std::string_view(top.value()).find("<!ENTITY") != std::string::npos)
      throw model_error(fmt::format("{}:{}: the DOCTYPE declares entities, which are never expanded; write "
                                    "their text in place",
                                    name_, line_of(top)));
    if (top.type() == pugi::node_element && top != root())
      throw model_error(fmt::format("{}:{}: malformed XML: a second root element", name_, line_of(top)));
  }
}

std::uint32_t xml_file::line_at(std::ptrdiff_t offset) const {
  const auto at = static_cast<std::uint32_t>(std::max<std::ptrdiff_t>(offset, 0));
  return static_cast<std::uint32_t>(std::ranges::upper_bound(line_starts_, at) - line_starts_.begin());
}

std::string xml_file::about(element at, std::string_view text) const {
  return fmt::format("{}:{}: {}: {}", name_, line_of(at), describe(at), text);
}

void xml_file::refuse(element at, std::string_view cause) const {
  throw model_error(about(at, cause));
}

void xml_file::refuse(element at, std::string_view what, std::string_view text,
                      const formula_error& error) const {
  refuse(at, fmt::format("in its {} {}: {}", what, shown(text), error.what()));
}

std::string_view tag_of(element at) {
  return local_name(at.name());
}

element child_of(element parent, std::string_view tag) {
  for (const element child : parent.children())
    if (tag_of(child) == tag)
      return child;
  return {};
}

std::string_view attribute_of(element at, std::string_view name, std::string_view fallback) {
  std::string_view value;
  for (const pugi::xml_attribute attribute : at.attributes()) {
    const std::string_view full = attribute.name();
    if (full == name) {
      value = attribute.value();
      break;
    }
    // `xsi:type` is about the XML, not about the net.
    if (local_name(full) == name && !full.starts_with("xmlns:") && !full.starts_with("xsi:"))
      value = attribute.value();
  }
  value = trimmed(value);
  return value.empty() ? fallback : value;
}

std::string_view label_text(element label) {
  for (const element child : label.children())
    if (tag_of(child) == "text" || tag_of(child) == "value")
      return trimmed(child.text().get());
  return attribute_of(label, "value", trimmed(label.text().get()));
}

std::string_view display_name(element at) {
  const std::string_view name = attribute_of(at, "name", label_of(at, "name"));
  return name.empty() ? attribute_of(child_of(at, "label"), "text", attribute_of(at, "id")) : name;
}

element choose_net(const xml_file& file, std::span<const element> nets, std::string_view wanted) {
  if (nets.empty())
    file.refuse(file.root(), "the file holds no net");
  if (wanted.empty()) {
    if (nets.size() == 1)
      return nets.front();
    throw model_error(fmt::format("{}: the file holds {} nets; choose one with --net NAME: {}", file.name(),
                                  nets.size(), list_nets(nets)));
  }
  std::vector<element> named;
  for (const element net : nets)
    if (one_line(display_name(net)) == wanted)
      named.push_back(net);
  if (named.size() == 1)
    return named.front();
  for (const element net : nets)
    if (attribute_of(net, "id") == wanted)
      return net;
  throw model_error(fmt::format("{}: {} named {}; --net takes one of: {}", file.name(),
                                named.empty() ? "no net is" : "several nets are", shown(wanted),
                                list_nets(nets)));
}

} // namespace tokenwarp::formats
