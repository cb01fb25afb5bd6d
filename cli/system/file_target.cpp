#include "cli/system/file_target.hpp"

#include "cli/system/write_faults.hpp"
#include "model/base/file_errors.hpp"

#include <fmt/core.h>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>

namespace tokenwarp::cli {
namespace {

namespace fs = std::filesystem;

/// N, if `path` is /proc/self/fd/N under any of that folder's names; else -1.
int descriptor_named_by(const fs::path& path) {
  std::error_code missing;
  const std::string name = path.filename();
  int descriptor = -1;
  if (fs::equivalent(path.parent_path(), "/proc/self/fd", missing))
    std::from_chars(name.data(), name.data() + name.size(), descriptor);
  return descriptor;
}

/// Unlike `weakly_canonical`, it follows a link to a file that is yet to be made.
fs::path end_of_links(const std::string& path) {
  constexpr int most_links = 40;
  std::error_code failed;
  fs::path at = fs::absolute(path, failed);
  for (int links = 0; links < most_links && descriptor_named_by(at) < 0 && fs::is_symlink(at, failed);
       ++links)
    at = at.parent_path() / fs::read_symlink(at, failed);
  const fs::path folder = fs::canonical(at.parent_path(), failed);
  return failed ? at : folder / at.filename();
}

/// Opened a second time, such a file would have two positions, and one text would overwrite the other.
int standard_stream_at(const std::string& path) {
  struct stat file{};
  struct stat standard{};
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO})
    if (::stat(path.c_str(), &file) == 0 && !S_ISCHR(file.st_mode) && ::fstat(stream, &standard) == 0 &&
        file.st_dev == standard.st_dev && file.st_ino == standard.st_ino)
      return stream;
  return -1;
}

} // namespace

file_target::file_target(std::string path)
    : path_(std::move(path)), file_(end_of_links(path_)), inherited_(descriptor_named_by(file_)) {
  if (path_ == "-")
    throw model_error("-: to write to standard output, name /dev/stdout");
  if (inherited_ < 0)
    inherited_ = standard_stream_at(path_);
  std::error_code missing;
  is_stream_ = inherited_ >= 0 || fs::is_other(path_, missing);
  if (!is_stream_)
    require_replaceable();
}

void file_target::require_replaceable() const {
  std::error_code missing;
  if (file_.filename().empty() || fs::is_directory(file_, missing))
    refuse_output(path_, EISDIR);
  const bool exists = ::access(file_.c_str(), W_OK) == 0;
  if (!exists && errno != ENOENT)
    refuse_output(path_, errno);
  if (::access(file_.parent_path().c_str(), W_OK) != 0) {
    if (!exists)
      refuse_output(path_, errno);
    throw model_error(path_ + ": cannot write: a new file takes its place, and its folder is not writable; "
                              "change the folder's permissions, or write elsewhere");
  }
  struct statx file{};
  if (::statx(AT_FDCWD, file_.c_str(), 0, 0, &file) == 0 &&
      (file.stx_attributes & STATX_ATTR_MOUNT_ROOT) != 0)
    throw model_error(path_ +
                      ": cannot write: a new file takes its place, and it is a mount point; mount its "
                      "folder instead");
}

int file_target::open_stream() const {
  const int descriptor = inherited_ >= 0 ? ::fcntl(inherited_, F_DUPFD_CLOEXEC, 0)
                                         : ::open(path_.c_str(), O_WRONLY | O_NOCTTY | O_CLOEXEC);
  if (descriptor < 0)
    refuse_output(path_, errno);
  return descriptor;
}

void file_target::pass_rights_to(int descriptor) const {
  struct stat older{};
  if (::stat(file_.c_str(), &older) != 0)
    return;
  // Only root may give a file away, but a member of its group may keep it there.
  for (const uid_t owner : {older.st_uid, ::geteuid()})
    if (::fchown(descriptor, owner, older.st_gid) == 0)
      break;
  ::fchmod(descriptor, older.st_mode & ACCESSPERMS);
}

void file_target::replace_with(const fs::path& whole) const {
  if (::rename(whole.c_str(), file_.c_str()) == 0)
    return;
  const int error = errno;
  throw write_error(
      fmt::format("{}. The new file is kept as {}", cannot_write(path_, error), whole.string()));
}

void refuse_same_file(std::string_view what, const std::string& path, const std::string& other,
                      std::string_view other_role) {
  std::error_code missing;
  if (fs::is_character_file(path, missing))
    return;
  if (fs::equivalent(path, other, missing) || end_of_links(path) == end_of_links(other))
    throw model_error(fmt::format("{} {}: that is {}; name another file", what, path, other_role));
}

} // namespace tokenwarp::cli
