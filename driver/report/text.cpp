#include "driver/report/text.hpp"

#include <fmt/core.h>

#include <array>
#include <bit>
#include <charconv>
#include <clocale>
#include <cmath>
#include <cwchar>

namespace tokenwarp {
namespace {

bool steers_terminal(char32_t code) {
  const bool is_control = code < 0x20 || (code >= 0x7f && code < 0xa0);
  const bool breaks_or_turns_line = (code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);
  return is_control || breaks_or_turns_line;
}

std::size_t columns_of(char32_t code) {
  // `wcwidth` knows nothing beyond ASCII in the "C" locale, and the user's may not be installed.
  static auto* const unicode = ::newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  auto* const before = ::uselocale(unicode);
  const int columns = ::wcwidth(static_cast<wchar_t>(code));
  ::uselocale(before);
  return columns < 0 ? 1 : static_cast<std::size_t>(columns);
}

} // namespace

character first_character(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead < 0x80)
    return {lead, 1};
  const auto bytes = static_cast<std::size_t>(std::countl_one(lead));
  if (bytes < 2 || bytes > 4 || bytes > text.size())
    return {};
  char32_t code = lead & (0x7fU >> bytes);
  for (const char next : text.substr(1, bytes - 1)) {
    if ((next & 0xc0) != 0x80)
      return {};
    code = code << 6 | static_cast<char32_t>(next & 0x3f);
  }
  constexpr std::array<char32_t, 3> least_of_length = {0x80, 0x800, 0x10000};
  const bool is_surrogate = code >= 0xd800 && code < 0xe000;
  if (code < least_of_length[bytes - 2] || code > 0x10ffff || is_surrogate)
    return {};
  return {code, bytes};
}

std::string printable(std::string_view text, std::string_view kept) {
  std::string shown;
  while (!text.empty()) {
    const auto [code, bytes] = first_character(text);
    if (code && (!steers_terminal(*code) || kept.find(text.front()) != std::string_view::npos))
      shown += text.substr(0, bytes);
    else if (bytes == 1)
      shown += fmt::format("\\x{:02x}", static_cast<unsigned char>(text.front()));
    else
      shown += fmt::format("\\u{:04x}", static_cast<std::uint32_t>(*code));
    text.remove_prefix(bytes);
  }
  return shown;
}

std::size_t display_width(std::string_view text) {
  std::size_t width = 0;
  while (!text.empty()) {
    const auto [code, bytes] = first_character(text);
    width += bytes == 1 ? 1 : columns_of(*code);
    text.remove_prefix(bytes);
  }
  return width;
}

std::string rounded(double value) {
  const double size = std::abs(value);
  return size >= 1e5 && size < 1e15 ? fmt::format("{:.0f}", value) : fmt::format("{:.6g}", value);
}

std::optional<double> finite_number(std::string_view text) {
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  const bool is_whole = error == std::errc{} && end == text.data() + text.size();
  return is_whole && std::isfinite(number) ? std::optional{number} : std::nullopt;
}

std::string grouped(std::uint64_t value) {
  return value < 1000 ? std::to_string(value) : fmt::format("{},{:03}", grouped(value / 1000), value % 1000);
}

std::string counted(std::uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", grouped(count), noun, count == 1 ? "" : "s");
}

std::string exact_time(ticks clock, time_scale scale) {
  std::string digits = std::to_string(clock);
  if (clock == 0)
    return digits;
  const long exponent = std::lround(std::log10(scale.ticks_per_unit));
  if (exponent <= 0)
    return digits.append(static_cast<std::size_t>(-exponent), '0');
  const auto decimals = static_cast<std::size_t>(exponent);
  if (digits.size() <= decimals)
    digits.insert(0, decimals + 1 - digits.size(), '0');
  digits.insert(digits.size() - decimals, 1, '.');
  digits.erase(digits.find_last_not_of('0') + 1);
  if (digits.ends_with('.'))
    digits.pop_back();
  return digits;
}

} // namespace tokenwarp
