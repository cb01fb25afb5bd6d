#include "cli/reports/trace_file.hpp"

#include "cli/reports/csv.hpp"
#include "driver/report/text.hpp"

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
  write_csv_cell(out_, model_.name_of(model_[entry.transition].name));
  out_ << "," << phases[static_cast<std::size_t>(entry.what)] << ",";
  write_csv_cell(out_, entry.binding);
  out_ << "\n";
}

} // namespace tokenwarp::cli
