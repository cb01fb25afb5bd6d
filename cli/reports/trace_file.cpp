#include "cli/reports/trace_file.hpp"

#include "cli/reports/csv.hpp"
#include "cli/reports/messages.hpp"
#include "cli/reports/phase_words.hpp"
#include "driver/report/text.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <fstream>
#include <utility>

namespace tokenwarp::cli {
namespace {

constexpr std::string_view heading = "time,transition,phase,binding\n";

/// Whether a row of `file` ends with the `kept` part, and the rows around that point agree with its clock.
/// The trace of another run is then hardly taken for it.
bool holds_kept_part(const std::string& file, trace_file::kept_part kept, time_scale scale) {
  constexpr std::uint64_t longest_row = 1 << 16;
  std::ifstream in{file};
  std::string start(heading.size(), '\0');
  std::string before(std::min(kept.bytes, longest_row), '\0');
  in.read(start.data(), std::ssize(start)).seekg(static_cast<std::streamoff>(kept.bytes - before.size()));
  if (!in.read(before.data(), std::ssize(before)) || start != heading || before.back() != '\n')
    return false;
  before.pop_back();
  const std::size_t last_row = before.rfind('\n');
  const double time = std::stod(exact_time(kept.clock, scale));
  if (last_row != std::string::npos && std::strtod(&before[last_row + 1], nullptr) > time)
    return false;
  double next_time = 0;
  // A run that was killed may have left half a row.
  return !(in >> next_time) || in.get() != ',' || next_time >= time;
}

void copy_start(const std::string& file, std::uint64_t bytes, output& out) {
  std::ifstream in{file};
  std::string chunk(1 << 16, '\0');
  for (std::uint64_t left = bytes; left > 0 && !out.failed(); left -= chunk.size()) {
    chunk.resize(std::min<std::uint64_t>(left, chunk.size()));
    if (!in.read(chunk.data(), std::ssize(chunk)))
      throw model_error(file + ": cannot read the trace to go on with; check the file, or start afresh");
    out << chunk;
  }
}

/// Changes nothing in a file that is there.
int open_partial(const file_target& target, const std::string& partial) {
  const int descriptor =
      ::open(partial.c_str(), O_WRONLY | O_APPEND | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
  if (descriptor < 0)
    refuse_output(partial, errno);
  if (::flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    ::close(descriptor);
    throw model_error("--trace " + target.path() + ": another run is writing it; name another file");
  }
  target.pass_rights_to(descriptor);
  return descriptor;
}

} // namespace

std::string trace_file::partial_name(const file_target& target) {
  std::error_code missing;
  return (std::filesystem::is_symlink(target.path(), missing) ? target.file().string() : target.path()) +
         ".partial";
}

trace_file::trace_file(file_target target, const net& model, kept_part kept)
    : model_(model), target_(std::move(target)), partial_(target_.is_stream() ? "" : partial_name(target_)),
      out_(target_.path(), partial_.empty() ? target_.open_stream() : open_partial(target_, partial_)),
      serves_checkpoint_(kept.bytes > 0) {
  const bool goes_on = serves_checkpoint_ && holds_kept_part(partial_, kept, model.scale);
  try {
    // A run that came to its end has left its trace under the final name.
    if (serves_checkpoint_ && !goes_on && !holds_kept_part(target_.path(), kept, model.scale))
      throw model_error("--trace " + target_.path() + ": the checkpoint follows " +
                        counted(kept.bytes, "byte") +
                        " of trace, which this file does not hold, and nor does " + partial_ +
                        "; name the trace of the run that was stopped");
    if (!partial_.empty() &&
        ::ftruncate(out_.descriptor(), goes_on ? static_cast<off_t>(kept.bytes) : 0) != 0)
      refuse_output(partial_, errno);
    require_writable(target_.path(), out_.descriptor());
  } catch (const std::runtime_error&) {
    if (std::error_code missing; std::filesystem::file_size(partial_, missing) == 0)
      ::unlink(partial_.c_str());
    throw;
  }
  if (!serves_checkpoint_)
    out_ << heading;
  else if (!goes_on)
    copy_start(target_.path(), kept.bytes, out_);
}

trace_file::~trace_file() {
  if (partial_.empty())
    return;
  out_.flush();
  if (!serves_checkpoint_ && (out_.failed() || !has_firings_))
    ::unlink(partial_.c_str());
  else
    tell("note: the trace so far is in " + partial_);
}

void trace_file::add(const trace_entry& entry) {
  has_firings_ = true;
  out_ << exact_time(entry.key.clock, model_.scale) << ",";
  write_csv_cell(out_, model_.name_of(model_[entry.transition].name));
  out_ << "," << word_for(entry.what) << ",";
  write_csv_cell(out_, entry.binding);
  out_ << "\n";
}

std::uint64_t trace_file::make_durable() {
  const std::uint64_t length = out_.make_durable();
  serves_checkpoint_ = true;
  return length;
}

void trace_file::finish() {
  if (!partial_.empty()) {
    out_.make_durable();
    // Before it is closed, while no other run can take it over.
    target_.replace_with(std::exchange(partial_, {}));
  }
  out_.finish();
}

} // namespace tokenwarp::cli
