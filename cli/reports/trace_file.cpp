#include "cli/reports/trace_file.hpp"

#include "cli/reports/text.hpp"

#include <array>
#include <cassert>

namespace tokenwarp::cli {
namespace {

/// Spreadsheets run such a cell, quoted or not, and some skip blanks first.
bool looks_like_formula(std::string_view text) {
  const std::size_t start = text.find_first_not_of(" \t\r\n");
  return start != std::string_view::npos && text.find_first_of("=+-@", start) == start;
}

void write_cell(output& out, std::string_view text) {
  // Where the comma is the decimal mark, spreadsheets split at semicolons and tabs.
  const std::string_view quote = text.find_first_of(",\"\r\n;\t") == std::string_view::npos ? "" : "\"";
  out << quote << (looks_like_formula(text) ? "'" : "");
  for (std::size_t at = text.find('"'); at != std::string_view::npos; at = text.find('"')) {
    out << text.substr(0, at) << "\"\"";
    text.remove_prefix(at + 1);
  }
  out << text << quote;
}

} // namespace

trace_file::trace_file(const std::string& path, const net& model) : model_(model), out_(path) {
  out_ << "time,transition,phase,binding\n";
}

void trace_file::add(const trace_entry& entry) {
  assert(entry.what != phase::arrival);
  constexpr std::array<std::string_view, 3> phases = {"fire", "start", "end"};
  out_ << exact_time(entry.key.clock, model_.scale) << ",";
  write_cell(out_, model_.name_of(model_[entry.transition].name));
  out_ << "," << phases[static_cast<std::size_t>(entry.what)] << ",";
  write_cell(out_, entry.binding);
  out_ << "\n";
}

} // namespace tokenwarp::cli
