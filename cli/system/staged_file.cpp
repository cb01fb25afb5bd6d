#include "cli/system/staged_file.hpp"

#include "model/base/file_errors.hpp"

#include <fmt/core.h>

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <random>
#include <utility>

namespace tokenwarp::cli {
namespace {

/// Not by the process id, which containers that share a folder have in common.
std::filesystem::path hidden_name_beside(const std::filesystem::path& file) {
  std::random_device chance;
  return file.parent_path() / fmt::format(".tokenwarp-{:08x}{:08x}.partial", chance(), chance());
}

} // namespace

staged_file::staged_file(const std::string& path)
    : target_(path), out_(path, target_.is_stream() ? target_.open_stream() : open_stage()) {
  try {
    require_writable(path, out_.descriptor());
  } catch (const write_error&) {
    ::unlink(hidden_name_.c_str());
    throw;
  }
}

staged_file::~staged_file() {
  if (!hidden_name_.empty())
    ::unlink(hidden_name_.c_str());
}

int staged_file::open_stage() {
  // A nameless file gets its name through /proc.
  int descriptor = ::access("/proc/self/fd", X_OK) == 0
                       ? ::open(target_.file().parent_path().c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666)
                       : -1;
  if (descriptor < 0) {
    hidden_name_ = hidden_name_beside(target_.file());
    descriptor = ::open(hidden_name_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  }
  if (descriptor < 0)
    refuse_output(target_.path(), errno);
  target_.pass_rights_to(descriptor);
  return descriptor;
}

std::string staged_file::folder() const {
  if (!target_.is_stream())
    return target_.file().parent_path();
  const char* temporary = std::getenv("TMPDIR");
  return temporary != nullptr && *temporary != '\0' ? temporary : "/tmp";
}

void staged_file::commit() {
  if (target_.is_stream()) {
    out_.finish();
    return;
  }
  out_.make_durable();
  if (hidden_name_.empty()) {
    const std::string nameless = fmt::format("/proc/self/fd/{}", out_.descriptor());
    hidden_name_ = hidden_name_beside(target_.file());
    if (::linkat(AT_FDCWD, nameless.c_str(), AT_FDCWD, hidden_name_.c_str(), AT_SYMLINK_FOLLOW) != 0)
      throw write_error(cannot_write(target_.path(), errno));
  }
  out_.finish();
  target_.replace_with(std::exchange(hidden_name_, {}));
}

} // namespace tokenwarp::cli
