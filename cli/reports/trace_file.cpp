#include "cli/reports/trace_file.hpp"

#include "cli/reports/text.hpp"

#include <array>
#include <cassert>
#include <fstream>

namespace tokenwarp::cli {
namespace {

constexpr std::string_view heading = "time,transition,phase,binding\n";

/// What lies beyond `kept_bytes` is about to be cut off, so it must not be some other file.
std::string checked_path(const std::string& path, std::uint64_t kept_bytes) {
  if (kept_bytes == 0)
    return path;
  std::ifstream in{path};
  std::string start(heading.size(), '\0');
  in.read(start.data(), std::ssize(start)).seekg(static_cast<std::streamoff>(kept_bytes - 1));
  if (start != heading || in.get() != '\n')
    throw model_error("--trace " + path + ": the checkpoint follows " + counted(kept_bytes, "byte") +
                      " of trace, which this file does not hold; name the trace of the run that was stopped");
  return path;
}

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

trace_file::trace_file(const std::string& path, const net& model, std::uint64_t kept_bytes)
    : model_(model), out_(checked_path(path, kept_bytes), kept_bytes) {
  if (kept_bytes == 0)
    out_ << heading;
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
