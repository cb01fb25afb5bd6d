#include "model/formats/decode.hpp"

#include "model/base/errors.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>

namespace tokenwarp::formats {
namespace {

using namespace std::string_view_literals;

enum class byte_order : std::uint8_t { little, big };

/// UTF-16 or UTF-32.
struct wide_encoding {
  std::size_t unit_bytes = 2;
  byte_order order = byte_order::little;
};

unsigned byte_at(std::string_view bytes, std::size_t at) {
  return static_cast<unsigned char>(bytes[at]);
}

void append_utf8(std::string& out, std::uint32_t code) {
  if (code < 0x80) {
    out += static_cast<char>(code);
    return;
  }
  const int trailing = 1 + (code >= 0x800 ? 1 : 0) + (code >= 0x10000 ? 1 : 0);
  out += static_cast<char>((0xff80U >> trailing) | (code >> (6 * trailing)));
  for (int shift = 6 * (trailing - 1); shift >= 0; shift -= 6)
    out += static_cast<char>(0x80U | ((code >> shift) & 0x3fU));
}

bool is_character(std::uint32_t code) {
  return code < 0xd800 || (code > 0xdfff && code <= 0x10ffff);
}

/// The length of the longest prefix that is valid UTF-8.
std::size_t utf8_prefix(std::string_view bytes) {
  constexpr std::array<std::uint32_t, 4> least = {0, 0x80, 0x800, 0x10000};
  std::size_t at = 0;
  while (at < bytes.size()) {
    const unsigned lead = byte_at(bytes, at);
    if (lead < 0x80) {
      ++at;
      continue;
    }
    const std::size_t trailing = 1 + (lead >= 0xe0 ? 1 : 0) + (lead >= 0xf0 ? 1 : 0);
    if (lead < 0xc2 || lead > 0xf4 || at + trailing >= bytes.size())
      return at;
    std::uint32_t code = lead & (0x3fU >> trailing);
    for (std::size_t i = 1; i <= trailing; ++i) {
      if ((byte_at(bytes, at + i) & 0xc0U) != 0x80)
        return at;
      code = (code << 6) | (byte_at(bytes, at + i) & 0x3fU);
    }
    if (code < least[trailing] || !is_character(code))
      return at;
    at += trailing + 1;
  }
  return at;
}

std::optional<wide_encoding> wide_encoding_of(std::string_view bytes) {
  if (bytes.starts_with("\xff\xfe\0\0"sv))
    return wide_encoding{4, byte_order::little};
  if (bytes.starts_with("\0\0\xfe\xff"sv))
    return wide_encoding{4, byte_order::big};
  if (bytes.starts_with("\xff\xfe"))
    return wide_encoding{2, byte_order::little};
  if (bytes.starts_with("\xfe\xff"))
    return wide_encoding{2, byte_order::big};

  // Without a mark: models are largely ASCII, whose UTF-16 has its zeros all on one side.
  const std::string_view head = bytes.substr(0, 4096);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t at = 0; at < head.size(); ++at)
    zeros[at % 2] += head[at] == '\0' ? 1 : 0;
  const auto [fewer, more] = std::minmax(zeros[0], zeros[1]);
  if (more <= head.size() / 8 || fewer > more / 8)
    return std::nullopt;
  return wide_encoding{2, zeros[1] > zeros[0] ? byte_order::little : byte_order::big};
}

[[noreturn]] void refuse_binary(std::string_view file, std::string_view bytes) {
  const bool packed = bytes.starts_with("PK\3\4") || bytes.starts_with("\x1f\x8b");
  throw model_error(fmt::format("{}: this is {}", file,
                                packed ? "a compressed archive; unpack it and name the model inside"
                                       : "a binary file, not a model (or text that was damaged)"));
}

std::string from_wide(std::string_view file, std::string_view bytes, wide_encoding encoding) {
  const std::size_t width = encoding.unit_bytes;
  if (bytes.size() % width != 0)
    refuse_binary(file, bytes);
  const auto unit_at = [&](std::size_t at) {
    std::uint32_t unit = 0;
    for (std::size_t i = 0; i < width; ++i)
      unit = (unit << 8) | byte_at(bytes, at + (encoding.order == byte_order::big ? i : width - 1 - i));
    return unit;
  };
  std::string out;
  out.reserve(bytes.size() / width);
  for (std::size_t at = 0; at < bytes.size(); at += width) {
    std::uint32_t code = unit_at(at);
    if (code >> 10 == 0xd800 >> 10 && at + width < bytes.size() &&
        unit_at(at + width) >> 10 == 0xdc00 >> 10) {
      at += width;
      code = 0x10000 + ((code & 0x3ffU) << 10) + (unit_at(at) & 0x3ffU);
    }
    if (!is_character(code))
      refuse_binary(file, bytes);
    append_utf8(out, code);
  }
  return out;
}

/// Latin-1 differs only in having control codes where this has letters, so one table serves both.
std::string from_windows_1252(std::string_view bytes) {
  constexpr std::array<std::uint16_t, 32> from_0x80 = {
      0x20ac, 0x0081, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160,
      0x2039, 0x0152, 0x008d, 0x017d, 0x008f, 0x0090, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
      0x2013, 0x2014, 0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0x009d, 0x017e, 0x0178};
  std::string out;
  out.reserve(bytes.size());
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    const unsigned code = byte_at(bytes, at);
    append_utf8(out, code >= 0x80 && code < 0xa0 ? from_0x80[code - 0x80] : code);
  }
  return out;
}

/// The `encoding` of an XML declaration, or "".
std::string_view declared_encoding(std::string_view bytes) {
  std::string_view head = trimmed(bytes.substr(0, 1024));
  if (!head.starts_with("<?xml"))
    return {};
  head = head.substr(0, head.find("?>"));
  const std::size_t open = head.find_first_of("\"'", std::min(head.find("encoding"), head.size()));
  if (open == std::string_view::npos)
    return {};
  head.remove_prefix(open + 1);
  return head.substr(0, head.find_first_of("\"'"));
}

/// `bytes` stop being UTF-8 at `bad_at`.
decoded_text from_code_page(std::string_view file, std::string_view bytes, std::size_t bad_at) {
  const auto line = 1 + std::ranges::count(bytes.substr(0, bad_at), '\n');
  const std::string_view declared = declared_encoding(bytes);
  std::string key = lower_case(declared);
  std::erase_if(key, [](char c) { return c == '-' || c == '_'; });
  if (key == "iso88591" || key == "latin1" || key == "windows1252" || key == "cp1252")
    return {from_windows_1252(bytes), {}};
  if (!key.empty() && !key.starts_with("utf") && !key.ends_with("ascii") && key != "iso885915")
    throw model_error(fmt::format("{}:{}: the encoding `{}` is not supported; save the file as UTF-8", file,
                                  line, from_windows_1252(declared)));
  return {from_windows_1252(bytes),
          fmt::format("{}:{}: this is not UTF-8, so the file was read as Windows-1252", file, line)};
}

/// A stray control code is pointed out; many of them mean that the file is not text at all.
void refuse_control_codes(std::string_view file, std::string_view bytes, std::string_view text) {
  const auto is_control = [](unsigned char c) { return c < '\t' || (c > '\r' && c < ' '); };
  const auto* first = std::ranges::find_if(text, is_control);
  if (first == text.end())
    return;
  if (static_cast<std::size_t>(std::ranges::count_if(text, is_control)) > text.size() / 16)
    refuse_binary(file, bytes);
  throw model_error(fmt::format("{}:{}: the control character U+{:04X} cannot be part of a model; remove it, "
                                "unless this is a binary file",
                                file, 1 + std::count(text.begin(), first, '\n'), static_cast<int>(*first)));
}

void unify_line_ends(std::string& text) {
  std::size_t kept = std::min(text.find('\r'), text.size());
  for (std::size_t at = kept; at < text.size(); ++at) {
    if (text[at] != '\r')
      text[kept++] = text[at];
    else if (text[at + 1] != '\n')
      text[kept++] = '\n';
  }
  text.resize(kept);
}

} // namespace

decoded_text decode_text(std::string_view file, std::string_view bytes) {
  constexpr std::string_view mark = "\xef\xbb\xbf";
  decoded_text decoded;
  if (const auto wide = wide_encoding_of(bytes)) {
    decoded.text = from_wide(file, bytes, *wide);
    if (decoded.text.starts_with(mark))
      decoded.text.erase(0, mark.size());
  } else {
    while (bytes.starts_with(mark))
      bytes.remove_prefix(mark.size());
    // Validity outranks a declaration: tools declare Latin-1 and write UTF-8, and real Latin-1 is
    // almost never valid UTF-8.
    const std::size_t valid = utf8_prefix(bytes);
    decoded =
        valid == bytes.size() ? decoded_text{std::string(bytes), {}} : from_code_page(file, bytes, valid);
  }
  // Old DOS programs end a file with Ctrl-Z.
  if (decoded.text.ends_with('\x1a'))
    decoded.text.pop_back();
  unify_line_ends(decoded.text);
  refuse_control_codes(file, bytes, decoded.text);
  if (trimmed(decoded.text).empty())
    throw model_error(fmt::format("{}: the file is empty; check that it was saved", file));
  return decoded;
}

std::string one_line(std::string_view text) {
  std::string out;
  bool in_gap = false;
  while (!text.empty()) {
    const std::size_t valid = utf8_prefix(text);
    for (const char c : text.substr(0, valid)) {
      if (static_cast<unsigned char>(c) < ' ' || c == '\x7f') {
        out.resize(out.find_last_not_of(' ') + 1);
        in_gap = true;
      } else if (c != ' ' || !in_gap) {
        out.append(in_gap ? 1 : 0, ' ') += c;
        in_gap = false;
      }
    }
    // XML can spell what is no character, such as `&#xD800;`.
    if (valid < text.size())
      append_utf8(out, 0xfffd);
    text.remove_prefix(std::min(valid + 1, text.size()));
  }
  return std::string(trimmed(out));
}

std::string lower_case(std::string_view text) {
  std::string out(text);
  for (char& c : out)
    if (c >= 'A' && c <= 'Z')
      c = static_cast<char>(c - 'A' + 'a');
  return out;
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view space = " \t\n\r\f\v";
  text.remove_prefix(std::min(text.find_first_not_of(space), text.size()));
  return text.substr(0, text.find_last_not_of(space) + 1);
}

} // namespace tokenwarp::formats
