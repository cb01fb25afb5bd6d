#pragma once

#include "model/formats/formula.hpp"

#include <pugixml.hpp>

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace tokenwarp::formats {

using element = pugi::xml_node;

/// A parsed XML file that can say where each element is. It fetches nothing and expands no entity.
class xml_file {
public:
  /// `text` is decoded. Throws `model_error` if it is not well formed.
  xml_file(std::string name, std::string text);

  // The elements point into `text_`.
  xml_file(const xml_file&) = delete;
  xml_file& operator=(const xml_file&) = delete;

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] element root() const { return document_.document_element(); }
  [[nodiscard]] std::uint32_t line_of(element at) const { return line_at(at.offset_debug()); }

  /// "net.pnml:12: place `p`: TEXT".
  [[nodiscard]] std::string about(element at, std::string_view text) const;

  /// Throws `model_error`.
  [[noreturn]] void refuse(element at, std::string_view cause) const;

  /// Refuses `at` because its `what`, which reads `text`, could not be translated.
  [[noreturn]] void refuse(element at, std::string_view what, std::string_view text,
                           const formula_error& error) const;

private:
  [[nodiscard]] std::uint32_t line_at(std::ptrdiff_t offset) const;
  void check_top_level() const;

  std::string name_;
  std::string text_;
  std::vector<std::uint32_t> line_starts_;
  pugi::xml_document document_;
};

// Elements and attributes are matched by local name, whatever their namespace or prefix.

/// Empty for text and for a null node.
std::string_view tag_of(element at);

/// The first child with this tag, or a null node.
element child_of(element parent, std::string_view tag);

/// Trimmed; `fallback` if it is missing or blank.
std::string_view attribute_of(element at, std::string_view name, std::string_view fallback = {});

/// What a PNML label says, trimmed: its `text` or `value` child, its `value` attribute, or its own text.
std::string_view label_text(element label);

inline std::string_view label_of(element owner, std::string_view tag) {
  return label_text(child_of(owner, tag));
}

/// The name that an editor shows, in an attribute or a label; else the id.
std::string_view display_name(element at);

/// The one of `nets` that `wanted` (`--net`) names, by name or id, or the only one if `wanted` is empty.
element choose_net(const xml_file& file, std::span<const element> nets, std::string_view wanted);

} // namespace tokenwarp::formats
