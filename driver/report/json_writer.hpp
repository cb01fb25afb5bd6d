#pragma once

#include "driver/report/text_buffer.hpp"

#include <array>
#include <charconv>
#include <concepts>
#include <cstdint>
#include <optional>
#include <vector>

namespace tokenwarp {

/// Writes one JSON document as it goes, since a tree of a million places would cost more than their run.
class json_writer {
public:
  enum class layout : std::uint8_t { one_line, line_each };

  explicit json_writer(text_buffer& out) : out_(out) {}

  void open_object(layout style) { open("{", "}", style); }
  void open_list(layout style) { open("[", "]", style); }

  /// Opens a command's document, which starts with `format`.
  void open_document(layout style);

  /// Opens a document about a model, whose name comes next.
  void open_result(std::string_view model);

  /// Closes the innermost object or list.
  void close();

  /// Starts a member of an object; its value comes next.
  json_writer& key(std::string_view name);

  /// Starts an element of a list; its value comes next.
  json_writer& element();

  /// Bytes that are not UTF-8 become U+FFFD.
  void value(std::string_view text);

  /// The shortest digits that read back as the same double; `null` if there is none or it is not finite.
  void value(std::optional<double> number);

  void value(std::integral auto number) {
    digit_buffer buffer;
    out_ << digits_of(number, buffer);
  }

  void truth(bool holds) { out_ << (holds ? "true" : "false"); }

  /// A whole number of any size.
  void digits(std::string_view number) { out_ << number; }

private:
  using digit_buffer = std::array<char, 32>;

  struct level {
    std::string_view closer;
    layout style = layout::one_line;
    bool is_empty = true;
  };

  static std::string_view digits_of(auto number, digit_buffer& buffer) {
    return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), number).ptr};
  }

  void open(std::string_view opener, std::string_view closer, layout style);
  void new_line();

  text_buffer& out_;
  std::vector<level> levels_;
};

} // namespace tokenwarp
