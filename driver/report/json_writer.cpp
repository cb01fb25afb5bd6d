#include "driver/report/json_writer.hpp"

#include "driver/report/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace tokenwarp {
namespace {

bool is_plain(char c) {
  return c >= ' ' && c <= '~' && c != '"' && c != '\\';
}

/// Writes the first character, which is not plain, and returns its length.
std::size_t write_special(text_buffer& out, std::string_view text) {
  const auto [code, bytes] = first_character(text);
  if (!code)
    out << "\\ufffd";
  else if (*code == '"' || *code == '\\')
    out << "\\" << text.substr(0, 1);
  else if (*code < 0xa0)
    out << fmt::format("\\u{:04x}", static_cast<std::uint32_t>(*code));
  else
    out << text.substr(0, bytes);
  return bytes;
}

} // namespace

void json_writer::open(std::string_view opener, std::string_view closer, layout style) {
  out_ << opener;
  levels_.push_back({.closer = closer, .style = style});
}

void json_writer::open_document(layout style) {
  open_object(style);
  key("format").value(1);
}

void json_writer::open_result(std::string_view model) {
  open_document(layout::line_each);
  key("model").value(model);
}

void json_writer::close() {
  const level closed = levels_.back();
  levels_.pop_back();
  if (closed.style == layout::line_each && !closed.is_empty)
    new_line();
  out_ << closed.closer;
  if (levels_.empty())
    new_line();
}

void json_writer::new_line() {
  out_ << "\n";
  for (std::size_t depth = 0; depth < levels_.size(); ++depth)
    out_ << "  ";
}

json_writer& json_writer::element() {
  level& inner = levels_.back();
  if (!inner.is_empty)
    out_ << (inner.style == layout::one_line ? ", " : ",");
  if (inner.style == layout::line_each)
    new_line();
  inner.is_empty = false;
  return *this;
}

json_writer& json_writer::key(std::string_view name) {
  element().value(name);
  out_ << ": ";
  return *this;
}

void json_writer::value(std::string_view text) {
  out_ << "\"";
  while (!text.empty()) {
    const auto plain = static_cast<std::size_t>(std::ranges::find_if_not(text, is_plain) - text.begin());
    out_ << text.substr(0, plain);
    text.remove_prefix(plain > 0 ? plain : write_special(out_, text));
  }
  out_ << "\"";
}

void json_writer::value(std::optional<double> number) {
  if (!number || !std::isfinite(*number)) {
    out_ << "null";
    return;
  }
  digit_buffer buffer;
  const std::string_view digits = digits_of(*number, buffer);
  out_ << digits;
  // So that a reader gets one type for a key, whatever the value.
  if (digits.find_first_of(".e") == std::string_view::npos)
    out_ << ".0";
}

} // namespace tokenwarp
