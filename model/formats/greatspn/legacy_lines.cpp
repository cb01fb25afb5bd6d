#include "model/formats/greatspn/legacy_lines.hpp"

#include "model/formats/decode.hpp"
#include "model/formats/names.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tokenwarp::formats::greatspn {
namespace {

constexpr std::int64_t end_of_rates = 256;

void append_line(std::string& text, std::string_view line) {
  text.append(text.empty() ? "" : " ").append(line);
}

/// `|N`, and the lines of transition N's rate. The end looks like the rate of transition 256, but has `%`
/// next.
void read_rates(legacy_lines& in, legacy_definitions& out) {
  std::optional<std::int64_t> number;
  while (!in.at_end()) {
    const std::string_view line = in.next_line("a rate");
    if (number == end_of_rates && line.starts_with('%'))
      return;
    if (line.starts_with('|') && parse_whole(line.substr(1)))
      number = parse_whole(line.substr(1));
    else if (number)
      append_line(out.rates[*number], line);
    else
      in.here().refuse("a .def file starts with `|` and a number");
  }
}

/// `|NAME X Y : EXPRESSION;` up to a bar alone.
void read_results(legacy_lines& in, legacy_definitions& out) {
  while (!in.at_end()) {
    std::string_view line = in.next_line("a result");
    if (line == "|")
      break;
    if (line.starts_with('|')) {
      const std::string_view name = in.field().substr(1);
      in.describe("result " + shown(name));
      out.measures.push_back({std::string(name), {}, in.here()});
      line.remove_prefix(std::min(line.find(':'), line.size() - 1) + 1);
    }
    if (!out.measures.empty())
      append_line(out.measures.back().text, trimmed(line.substr(0, line.find(';'))));
  }
}

} // namespace

bool legacy_lines::at_end() {
  return rest_.find_first_not_of(" \t\n") == std::string_view::npos;
}

std::string_view legacy_lines::next_line(std::string_view what) {
  what_ = what;
  if (at_end())
    here().refuse("the file ends before it; is it cut short?");
  do {
    const std::size_t end = std::min(rest_.find('\n'), rest_.size());
    line_ = trimmed(rest_.substr(0, end));
    rest_.remove_prefix(std::min(end + 1, rest_.size()));
    ++number_;
  } while (line_.empty() && !rest_.empty());
  return line_;
}

std::string_view legacy_lines::field() {
  if (line_.empty())
    here().refuse("its line ends too soon");
  const std::string_view found = line_.substr(0, line_.find_first_of(" \t"));
  line_ = trimmed(line_.substr(found.size()));
  return found;
}

std::int64_t legacy_lines::whole() {
  const std::string_view text = field();
  const std::optional<std::int64_t> value = parse_whole(text);
  if (!value || *value < -max_count || *value > max_count)
    here().refuse(fmt::format("{} is not a whole number", shown(text)));
  return *value;
}

double legacy_lines::real() {
  const std::string_view text = field();
  const std::optional<double> value = parse_real(text);
  if (!value)
    here().refuse(fmt::format("{} is not a number", shown(text)));
  return *value;
}

page::source legacy_lines::here() const {
  return {fmt::format("{}:{}: {}: ", file_, number_, what_), number_};
}

legacy_definitions read_definitions(legacy_lines in) {
  legacy_definitions out;
  read_rates(in, out);
  read_results(in, out);
  // `(NAME TYPE X Y (@TYPE`, the text, and `))`.
  while (!in.at_end()) {
    if (!in.next_line("a definition").starts_with('('))
      in.here().refuse("it must start with `(`");
    const std::string_view name = in.field().substr(1);
    const std::string what = "definition " + shown(name);
    in.describe(what);
    out.colours.push_back({std::string(name), std::string(in.field()), {}, in.here()});
    for (std::string_view line = in.next_line(what); line != "))"; line = in.next_line(what))
      append_line(out.colours.back().text, line);
  }
  return out;
}

} // namespace tokenwarp::formats::greatspn
