#include "cli/settings/values.hpp"

#include "runtime/transport/endpoint.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>
#include <stdexcept>

namespace tokenwarp::cli {
namespace {

constexpr const char* an_address = "HOST:PORT, such as 127.0.0.1:7400";

// CLI11's own conversions take "-1" for a large unsigned number, "010" for 8 and "nan" for a time.
template <class Number>
std::optional<Number> to_number(std::string_view text) {
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc{} && end == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

} // namespace

std::uint64_t to_whole_between(const std::string& text, std::uint64_t least, std::uint64_t most) {
  std::optional<std::uint64_t> whole = to_number<std::uint64_t>(text);
  const double real = to_number<double>(text).value_or(-1);
  if (!whole && real >= 0 && real < 0x1p53 && real == std::floor(real))
    whole = static_cast<std::uint64_t>(real);
  if (!whole || *whole < least || *whole > most)
    throw std::invalid_argument(fmt::format("a whole number from {} to {}", least, most));
  return *whole;
}

double to_time(const std::string& text) {
  const double time = to_number<double>(text).value_or(-1);
  if (!std::isfinite(time) || time < 0)
    throw std::invalid_argument(
        "a time that is not negative, as a bare number in the model's unit, such as 480 or 4e6");
  return time;
}

double to_share(const std::string& text, const char* example) {
  const double share = to_number<double>(text).value_or(-1);
  if (!(share > 0 && share < 1))
    throw std::invalid_argument(fmt::format("a number between 0 and 1, such as {}", example));
  return share;
}

double to_seconds(const std::string& text, double least) {
  constexpr double year = 365 * 86'400;
  const double seconds = to_number<double>(text).value_or(-1);
  if (!(seconds >= least && seconds <= year))
    throw std::invalid_argument(fmt::format("a number of seconds, from {} to a year", least));
  return seconds;
}

std::string to_address(const std::string& text) {
  if (parse_address(text).value_or(host_and_port{}).port == 0)
    throw std::invalid_argument(an_address);
  return text;
}

std::string to_listen_address(const std::string& text) {
  if (!parse_address(text))
    throw std::invalid_argument(an_address);
  return text;
}

std::string to_host(const std::string& text) {
  if (!parse_address(text) && !parse_address(text + ":0"))
    throw std::invalid_argument("HOST or HOST:PORT");
  return text;
}

std::string to_folder(const std::string& text) {
  if (text.empty())
    throw std::invalid_argument("the name of a folder");
  return text;
}

} // namespace tokenwarp::cli
